//! A cell that is merged downwards shows its value in every row that it spans.

use std::collections::BTreeMap;

use super::limits::{MAX_CELL_BYTES, MAX_MERGES};
use super::{Cell, MAX_COLUMNS, TOO_LARGE};

/// Rows and columns count from 0.
#[derive(Default)]
pub struct Merges {
    /// From the first row and column, to the last row.
    ahead: BTreeMap<(u32, usize), u32>,
    /// From the column, to the last row and the value.
    running: BTreeMap<usize, (u32, Cell)>,
}

impl Merges {
    pub fn add(
        &mut self,
        first_row: u32,
        last_row: u32,
        column: usize,
    ) -> Result<(), &'static str> {
        if last_row > first_row && column < MAX_COLUMNS {
            self.ahead.insert((first_row, column), last_row);
        }
        if self.ahead.len() > MAX_MERGES { Err(TOO_LARGE) } else { Ok(()) }
    }

    pub fn of(areas: Vec<calamine::Dimensions>) -> Result<Self, &'static str> {
        let mut merges = Self::default();
        for area in areas {
            merges.add(area.start.0, area.end.0, area.start.1 as usize)?;
        }
        Ok(merges)
    }

    /// Call it with the rows in their order. A row that has nothing of its own stays empty.
    pub fn fill(&mut self, row: u32, cells: &mut Vec<Cell>) {
        self.running.retain(|_, (last_row, _)| *last_row >= row);
        if cells.iter().any(|cell| !cell.is_empty()) {
            for (column, (_, value)) in &self.running {
                put(cells, *column, value.clone());
            }
        }
        for ((_, column), last_row) in self.ahead.range((row, 0)..=(row, MAX_COLUMNS)) {
            self.running
                .insert(*column, (*last_row, cells.get(*column).cloned().unwrap_or(Cell::EMPTY)));
        }
    }
}

/// What is past a limit is cut just past it, so that the row stays small until it is refused.
pub fn put(cells: &mut Vec<Cell>, column: usize, mut cell: Cell) {
    if cell.is_empty() && column >= MAX_COLUMNS {
        return;
    }
    if let Cell::Text(text) = &mut cell
        && text.len() > MAX_CELL_BYTES
    {
        *text = text[..text.ceil_char_boundary(MAX_CELL_BYTES + 1)].to_owned();
    }
    let column = column.min(MAX_COLUMNS);
    cells.resize(cells.len().max(column + 1), Cell::EMPTY);
    cells[column] = cell;
}
