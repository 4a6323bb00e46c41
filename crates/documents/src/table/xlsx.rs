//! Excel's present format. Sheets are streamed.

use std::collections::HashSet;
use std::io::Cursor;
use std::ops::ControlFlow;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Style, Xlsx, XlsxError};

use super::merges::{Merges, put};
use super::{AN_ERROR, Cell, DAMAGED, NO_VALUE, Row, Sheet, Visit, hidden_rows, number_format};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn read(bytes: &[u8], visit: &mut Visit) -> Result<(), &'static str> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|_| DAMAGED)?;
    for sheet in sheets(workbook.sheets_metadata(), workbook.has_1904_epoch()) {
        let hidden = hidden_rows::of_sheet(bytes, &sheet.name)?;
        let merges =
            Merges::of(workbook.merge_cells_by_sheet_name(&sheet.name).map_err(|_| DAMAGED)?)?;
        if read_sheet(&mut workbook, &sheet, &hidden, merges, visit)
            .map_err(|_| DAMAGED)?
            .is_break()
        {
            break;
        }
    }
    Ok(())
}

pub fn sheets(all: &[calamine::Sheet], counts_days_from_1904: bool) -> Vec<Sheet> {
    (all.iter().enumerate().filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet))
        .map(|(index, sheet)| Sheet {
            index,
            name: sheet.name.clone(),
            is_hidden: sheet.visible != SheetVisible::Visible,
            counts_days_from_1904,
            is_text: false,
        })
        .collect()
}

fn read_sheet(
    workbook: &mut Workbook,
    sheet: &Sheet,
    hidden: &HashSet<u32>,
    mut merges: Merges,
    visit: &mut Visit,
) -> Result<ControlFlow<()>, XlsxError> {
    let uncomputed = formulas_without_value(workbook, &sheet.name)?;
    let mut reader = workbook.worksheet_cells_reader(&sheet.name)?;
    let (mut row, mut cells) = (0, Vec::new());
    loop {
        let next = reader.next_cell_with_style_id()?;
        if next.as_ref().is_none_or(|(cell, _)| cell.get_position().0 != row) {
            merges.fill(row, &mut cells);
            let number = row.saturating_add(1);
            if visit(Row { sheet, number, is_hidden: hidden.contains(&number), cells: &cells })
                .is_break()
            {
                return Ok(ControlFlow::Break(()));
            }
            cells.clear();
        }
        let Some((cell, style_id)) = next else { return Ok(ControlFlow::Continue(())) };
        let (place, style) = (cell.get_position(), reader.styles().get(style_id));
        row = place.0;
        let shown = if uncomputed.contains(&place) {
            Cell::Doubtful(NO_VALUE)
        } else {
            styled(cell.get_value(), style)
        };
        if !shown.is_empty() {
            put(&mut cells, place.1 as usize, shown);
        }
    }
}

/// A program that writes formulas leaves their results out, or writes zero for each.
fn formulas_without_value(
    workbook: &mut Workbook,
    name: &str,
) -> Result<HashSet<(u32, u32)>, XlsxError> {
    let (mut reader, mut places) = (workbook.worksheet_cells_reader(name)?, HashSet::new());
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        let is_blank = match cell.value {
            DataRef::Empty => true,
            DataRef::Float(number) => number == 0.0,
            DataRef::DateTime(time) => time.as_f64() == 0.0,
            _ => false,
        };
        if is_blank && cell.formula.is_some() {
            places.insert(cell.pos);
        }
    }
    Ok(places)
}

fn styled(value: &DataRef, style: Option<&Style>) -> Cell {
    let format = style
        .and_then(|style| style.number_format.as_ref())
        .map_or("", |format| &format.format_code);
    let is_struck =
        style.and_then(|style| style.font.as_ref()).is_some_and(|font| font.strikethrough);
    cell(value, format).struck_if(is_struck)
}

pub fn cell(value: &DataRef, format: &str) -> Cell {
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            number_format::shown_text(text, format)
        }
        DataRef::SharedString(text) => number_format::shown_text(text, format),
        DataRef::DateTime(time) => {
            time.as_datetime().map_or(Cell::Doubtful(AN_ERROR), |time| Cell::Date(time.date()))
        }
        DataRef::Float(number) => number_format::shown(*number, format),
        DataRef::Int(number) => number_format::shown(*number as f64, format),
        DataRef::Bool(yes) => Cell::from_text(if *yes { "TRUE" } else { "FALSE" }),
        DataRef::Error(_) => Cell::Doubtful(AN_ERROR),
        DataRef::Empty => Cell::EMPTY,
    }
}
