//! A cell that is merged downwards shows its value in every row that it spans.

use std::collections::BTreeMap;

use super::{Cell, MAX_COLUMNS};

/// Rows and columns count from 0.
#[derive(Default)]
pub struct Merges {
    /// From the first row and column, to the last row.
    ahead: BTreeMap<(u32, usize), u32>,
    /// From the column, to the last row and the value.
    running: BTreeMap<usize, (u32, Cell)>,
}

impl Merges {
    pub fn add(&mut self, first_row: u32, last_row: u32, column: usize) {
        if last_row > first_row && column < MAX_COLUMNS {
            self.ahead.insert((first_row, column), last_row);
        }
    }

    pub fn of(areas: Vec<calamine::Dimensions>) -> Self {
        let mut merges = Self::default();
        for area in areas {
            merges.add(area.start.0, area.end.0, area.start.1 as usize);
        }
        merges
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

pub fn put(cells: &mut Vec<Cell>, column: usize, cell: Cell) {
    if column < MAX_COLUMNS {
        cells.resize(cells.len().max(column + 1), Cell::EMPTY);
        cells[column] = cell;
    }
}
