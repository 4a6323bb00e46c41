//! Reads CSV and XLSX files as people save them, a row at a time.

use std::io::Cursor;
use std::ops::ControlFlow;

use calamine::{DataRef, Reader, Xlsx};
use chrono::NaiveDate;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
pub const ROWS_ABOVE_HEADER: usize = 50;
const MAX_COLUMNS: usize = 500;
/// The sheets are streamed, but a workbook's other parts are held in memory.
const MAX_UNPACKED_BYTES: u64 = 500 << 20;
const MAX_HELD_BYTES: u64 = 64 << 20;
/// Added as a last line. It ends up inside a cell if a quotation mark is never closed.
const END_MARK: &str = "\u{FFFF}";
const DAMAGED: &str =
    "The workbook is damaged, or is not an Excel workbook. Save it again as XLSX or CSV.";

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Date(NaiveDate),
}

impl Cell {
    fn from_text(text: &str) -> Self {
        let text = text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}')
        });
        // ="007" is how some programs keep leading zeros.
        Self::Text(
            text.strip_prefix("=\"")
                .and_then(|rest| rest.strip_suffix('"'))
                .unwrap_or(text)
                .to_owned(),
        )
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Date(_) => None,
        }
    }

    pub fn lacks_closing_quote(&self) -> bool {
        self.text().is_some_and(|text| text.ends_with(END_MARK))
    }

    pub fn is_empty(&self) -> bool {
        self.text() == Some("")
    }
}

pub struct Row<'a> {
    pub sheet: usize,
    /// As a spreadsheet numbers it.
    pub number: u32,
    pub cells: &'a [Cell],
    /// In a text file, a separator inside a value can push cells into the wrong column.
    pub is_from_text: bool,
}

/// `is_header` tells which separator a text file has. The error says why the file cannot be read at all.
pub fn for_each_row(
    bytes: &[u8],
    is_header: impl Fn(&[Cell]) -> bool,
    mut visit: impl FnMut(Row) -> ControlFlow<()>,
) -> Result<(), &'static str> {
    if bytes.starts_with(b"PK\x03\x04") {
        return read_workbook(bytes, &mut visit);
    }
    if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(
            "This is an old Excel file, or one with a password. Save it as XLSX or CSV, with no password.",
        );
    }
    let text = with_plain_line_ends(&decode(bytes));
    let finds_header = |separator: &u8| {
        rows_of(&text, *separator).take(ROWS_ABOVE_HEADER).any(|(_, cells)| is_header(&cells))
    };
    let separator = SEPARATORS.into_iter().find(finds_header).unwrap_or(b',');
    _ = rows_of(&text, separator).try_for_each(|(number, cells)| {
        visit(Row { sheet: 0, number, cells: &cells, is_from_text: true })
    });
    Ok(())
}

/// In one pass, because a file can be 20 MiB. Also adds [`END_MARK`].
fn with_plain_line_ends(text: &str) -> String {
    let mut plain = String::with_capacity(text.len() + 2 + END_MARK.len());
    plain
        .extend(text.split("\r\n").flat_map(|part| part.split('\r')).flat_map(|line| [line, "\n"]));
    plain + END_MARK
}

fn decode(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    let zeros_from = |first: usize| {
        bytes.iter().take(2000).skip(first).step_by(2).filter(|byte| **byte == 0).count()
    };
    let encoding = match (Encoding::for_bom(bytes), zeros_from(0), zeros_from(1)) {
        (Some((marked, _)), ..) => marked,
        (None, even, odd) if even.max(odd) > 8 => {
            if even > odd {
                UTF_16BE
            } else {
                UTF_16LE
            }
        }
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => WINDOWS_1252,
    };
    encoding.decode(bytes).0
}

fn rows_of(text: &str, separator: u8) -> impl Iterator<Item = (u32, Vec<Cell>)> {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let records = reader.into_records().map_while(Result::ok);
    records.filter(|record| record.as_slice() != END_MARK).scan(0u32, |number, record| {
        // The reader passes over blank lines, but they count as rows.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        *number += 1
            + text.as_bytes().iter().skip(start).take_while(|byte| **byte == b'\n').count() as u32;
        Some((*number, record.iter().take(MAX_COLUMNS).map(Cell::from_text).collect()))
    })
}

fn read_workbook(
    bytes: &[u8],
    visit: &mut impl FnMut(Row) -> ControlFlow<()>,
) -> Result<(), &'static str> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|_| DAMAGED)?;
    for (sheet, name) in workbook.sheet_names().iter().enumerate() {
        let mut reader = match workbook.worksheet_cells_reader(name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            reader => reader.map_err(|_| DAMAGED)?,
        };
        let (mut row, mut cells) = (0, Vec::new());
        loop {
            let next = reader.next_cell().map_err(|_| DAMAGED)?;
            if next.as_ref().is_none_or(|cell| cell.get_position().0 != row) {
                if visit(Row {
                    sheet,
                    number: row.saturating_add(1),
                    cells: &cells,
                    is_from_text: false,
                })
                .is_break()
                {
                    return Ok(());
                }
                cells.clear();
            }
            let Some(cell) = next else { break };
            let column = cell.get_position().1 as usize;
            row = cell.get_position().0;
            if column < MAX_COLUMNS {
                cells.resize(column, Cell::Text(String::new()));
                cells.push(workbook_cell(cell.get_value()));
            }
        }
    }
    Ok(())
}

fn check_unpacked_size(bytes: &[u8]) -> Result<(), &'static str> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|_| DAMAGED)?;
    let (mut total, mut held) = (0u64, 0u64);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(|_| DAMAGED)?;
        total = total.saturating_add(part.size());
        if !part.name_raw().starts_with(b"xl/worksheets/") {
            held = held.saturating_add(part.size());
        }
    }
    if total > MAX_UNPACKED_BYTES || held > MAX_HELD_BYTES {
        return Err(
            "The workbook is too large once it is unpacked. Keep only the needed columns, or save it as CSV.",
        );
    }
    Ok(())
}

fn workbook_cell(value: &DataRef) -> Cell {
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::from_text(text)
        }
        DataRef::SharedString(text) => Cell::from_text(text),
        DataRef::DateTime(time) => time
            .as_datetime()
            .map_or(Cell::Text("#VALUE!".to_owned()), |time| Cell::Date(time.date())),
        // Excel keeps 15 digits. A longer number is written so that it shows as rounded.
        DataRef::Float(number) if number.abs() >= 1e15 => {
            Cell::Text(format!("{number:.2E}").replace('E', "E+"))
        }
        DataRef::Float(number) => Cell::Text(number.to_string()),
        DataRef::Int(number) => Cell::Text(number.to_string()),
        DataRef::Bool(_) | DataRef::Error(_) => Cell::Text("#VALUE!".to_owned()),
        DataRef::Empty => Cell::Text(String::new()),
    }
}
