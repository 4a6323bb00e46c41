//! Excel's format of 1997 to 2003. calamine reads its values but not their formats, so those are read here.

use std::collections::{HashMap, HashSet};
use std::io::{Cursor, Read};

use calamine::{Data, DataRef, Reader, Xls, XlsError, XlsOptions};

use super::merges::{Merges, put};
use super::{AN_ERROR, Cell, DAMAGED, NO_VALUE, Row, TOO_LARGE, Visit, number_format, xlsx};

/// The whole workbook is held in memory.
const MAX_CELLS: usize = 2_000_000;
const LOCKED: &str = "This workbook has a password. Save it again without one.";

// The kinds of record that are needed, from Microsoft's specification MS-XLS.
const FORMULA: u16 = 0x0006;
const END_OF_PART: u16 = 0x000A;
const FONT: u16 = 0x0031;
const SHEET: u16 = 0x0085;
const SEVERAL_NUMBERS: u16 = 0x00BD;
const STYLE: u16 = 0x00E0;
const SHARED_TEXT: u16 = 0x00FD;
const NUMBER: u16 = 0x0203;
const ROW: u16 = 0x0208;
const SHORT_NUMBER: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
/// Among a font's flags.
const IS_STRUCK: u16 = 0x08;

pub fn read(bytes: &[u8], visit: &mut Visit) -> Result<(), &'static str> {
    let stream = workbook_stream(bytes)?;
    let mut options = XlsOptions::default();
    options.max_cells = MAX_CELLS;
    let mut workbook =
        Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
            XlsError::Password => LOCKED,
            XlsError::CellLimitExceeded { .. } => TOO_LARGE,
            _ => DAMAGED,
        })?;
    let formats = Formats::read(&stream);
    for sheet in xlsx::sheets(workbook.sheets_metadata(), workbook.has_1904_epoch()) {
        let mut merges =
            Merges::of(workbook.merge_cells_by_sheet_name(&sheet.name).map_err(|_| DAMAGED)?)?;
        let values = workbook.worksheet_range(&sheet.name).map_err(|_| DAMAGED)?;
        let part = formats
            .sheet_starts
            .get(sheet.index)
            .and_then(|start| stream.get(*start..))
            .unwrap_or_default();
        let (looks, hidden) = (formats.of_cells(part), hidden_rows(part));
        let (top, left) = values.start().unwrap_or_default();
        for (row, values) in (top..).zip(values.rows()) {
            let mut cells = Vec::new();
            for (column, value) in (left..).zip(values) {
                put(&mut cells, column as usize, cell(value, looks.get(&(row, column))));
            }
            merges.fill(row, &mut cells);
            if visit(Row {
                sheet: &sheet,
                number: row + 1,
                is_hidden: hidden.contains(&row),
                cells: &cells,
            })
            .is_break()
            {
                return Ok(());
            }
        }
    }
    Ok(())
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, &'static str> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(|_| DAMAGED)?;
    if !file.exists("Workbook") {
        let other = "This is an old Office file, but not a workbook of Excel 97 or later. Save its table as XLSX or CSV.";
        return Err(if file.exists("EncryptedPackage") { LOCKED } else { other });
    }
    let mut stream = Vec::new();
    let part = file.open_stream("Workbook").map_err(|_| DAMAGED)?;
    part.take(bytes.len() as u64).read_to_end(&mut stream).map_err(|_| DAMAGED)?;
    Ok(stream)
}

fn cell(value: &Data, look: Option<&Look>) -> Cell {
    let format = look.map_or("", |look| look.format);
    let shown = match value {
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            number_format::shown_text(text, format)
        }
        Data::DateTime(time) => xlsx::cell(&DataRef::DateTime(*time), format),
        Data::Float(number) => xlsx::cell(&DataRef::Float(*number), format),
        Data::Int(number) => xlsx::cell(&DataRef::Int(*number), format),
        Data::Bool(yes) => xlsx::cell(&DataRef::Bool(*yes), format),
        Data::Error(_) => Cell::Doubtful(AN_ERROR),
        Data::Empty => Cell::EMPTY,
    };
    // This format cannot tell a blank result from none.
    if shown.is_empty() && look.is_some_and(|look| look.is_formula) {
        Cell::Doubtful(NO_VALUE)
    } else {
        shown.struck_if(look.is_some_and(|look| look.is_struck))
    }
}

struct Look<'a> {
    format: &'a str,
    is_formula: bool,
    is_struck: bool,
}

#[derive(Default)]
struct Formats {
    by_id: HashMap<u16, String>,
    /// The ids of each style's font and format.
    styles: Vec<(u16, u16)>,
    struck_fonts: Vec<bool>,
    sheet_starts: Vec<usize>,
}

impl Formats {
    fn read(stream: &[u8]) -> Self {
        let mut formats = Self::default();
        for (kind, data) in records(stream) {
            match kind {
                FORMAT => formats.by_id.extend(word(data, 0).zip(format_text(data))),
                STYLE => formats.styles.push(word(data, 0).zip(word(data, 2)).unwrap_or_default()),
                FONT => formats
                    .struck_fonts
                    .push(word(data, 2).is_some_and(|flags| flags & IS_STRUCK != 0)),
                SHEET => formats
                    .sheet_starts
                    .extend(data.first_chunk().map(|at| u32::from_le_bytes(*at) as usize)),
                _ => {}
            }
        }
        formats
    }

    /// Of the formulas, and of the values whose format matters. No built-in format does.
    fn of_cells(&self, part: &[u8]) -> HashMap<(u32, u32), Look<'_>> {
        let mut looks = HashMap::new();
        for (kind, data) in records(part) {
            let count = match kind {
                FORMULA | NUMBER | SHORT_NUMBER | SHARED_TEXT => 1,
                SEVERAL_NUMBERS => data.len().saturating_sub(6) / 6,
                _ => 0,
            };
            let Some((row, first)) = word(data, 0).zip(word(data, 2)) else { continue };
            for (place, column) in (0..count).zip(u32::from(first)..) {
                let style =
                    word(data, 4 + 6 * place).and_then(|style| self.styles.get(usize::from(style)));
                let format =
                    style.and_then(|(_, id)| self.by_id.get(id)).map_or("", String::as_str);
                // No font has the id 4.
                let font = style.map(|(id, _)| usize::from(id - u16::from(*id > 4)));
                let is_struck = font.and_then(|font| self.struck_fonts.get(font)) == Some(&true);
                if is_struck
                    || kind == FORMULA
                    || !number_format::is_plain(format)
                    || number_format::decimals(format) > 0
                {
                    looks.insert(
                        (u32::from(row), column),
                        Look { format, is_formula: kind == FORMULA, is_struck },
                    );
                }
            }
        }
        looks
    }
}

fn hidden_rows(part: &[u8]) -> HashSet<u32> {
    const HAS_NO_HEIGHT: u16 = 0x20;
    records(part)
        .filter(|(kind, data)| {
            *kind == ROW && word(data, 12).is_some_and(|flags| flags & HAS_NO_HEIGHT != 0)
        })
        .filter_map(|(_, data)| word(data, 0).map(u32::from))
        .collect()
}

/// Up to the end of the workbook's head, or of a sheet.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (word(rest, 0).filter(|kind| *kind != END_OF_PART)?, word(rest, 2)?);
        let data;
        (data, rest) = rest.get(4..)?.split_at_checked(usize::from(length))?;
        Some((kind, data))
    })
}

fn word(data: &[u8], at: usize) -> Option<u16> {
    data.get(at..)?.first_chunk().map(|bytes| u16::from_le_bytes(*bytes))
}

fn format_text(data: &[u8]) -> Option<String> {
    let (flags, text) = data.get(4..)?.split_first()?;
    Some(match flags & 1 {
        0 => text.iter().copied().map(char::from).collect(),
        _ => encoding_rs::UTF_16LE.decode_without_bom_handling(text).0.into_owned(),
    })
}
