//! CSV with any usual separator, in UTF-8, or in UTF-16 with its mark.

use std::io::Read;

use domain::imports::{Place, RowError};

use super::limits::{LONG_ROW, MAX_ROW_BYTES};
use super::merges::put;
use super::{Cell, Row, Sheet, Visit, at_the_top, format};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const NOT_UNICODE: &str = "This row has a character that is not UTF-8. Save the file as “CSV UTF-8” or as XLSX, and upload it again.";
const ROWS_TO_FIND_SEPARATOR: usize = 50;
/// Added as a last line. It ends up inside a cell if a quotation mark is never closed.
pub const END_MARK: &str = "\u{FFFF}";

pub fn read(
    bytes: &[u8],
    is_split_rightly: &dyn Fn(&[Cell]) -> bool,
    visit: &mut Visit,
) -> Result<(), RowError> {
    let (decoded, _, has_bad_bytes) = encoding_rs::UTF_8.decode(bytes);
    format::check_text(&decoded).map_err(at_the_top)?;
    let text = with_plain_line_ends(&decoded);
    drop(decoded);
    // UTF-16 without its mark is full of zeros.
    if let Some(at) = text.find(|c| c == '\0' || (has_bad_bytes && c == '\u{FFFD}')) {
        let row = text[..at].matches('\n').count() as u32 + 1;
        return Err(RowError { place: Place::row(row), message: NOT_UNICODE.to_owned() });
    }
    let splits = |separator: &u8| {
        rows_of(&text, *separator)
            .take(ROWS_TO_FIND_SEPARATOR)
            .map_while(|(_, cells)| cells)
            .any(|cells| is_split_rightly(&cells))
    };
    let separator = SEPARATORS.into_iter().find(splits).unwrap_or(b',');
    let sheet = Sheet { is_text: true, ..Sheet::default() };
    for (number, cells) in rows_of(&text, separator) {
        let cells = cells
            .ok_or_else(|| RowError { place: Place::row(number), message: LONG_ROW.to_owned() })?;
        if visit(Row { sheet: &sheet, number, is_hidden: false, cells: &cells }).is_break() {
            break;
        }
    }
    Ok(())
}

/// In one pass, because a file can be 20 MiB. Also adds [`END_MARK`].
fn with_plain_line_ends(text: &str) -> String {
    let mut plain = String::with_capacity(text.len() + 2 + END_MARK.len());
    plain
        .extend(text.split("\r\n").flat_map(|part| part.split('\r')).flat_map(|line| [line, "\n"]));
    plain + END_MARK
}

/// A row that is far too long has no cells.
fn rows_of(text: &str, separator: u8) -> impl Iterator<Item = (u32, Option<Vec<Cell>>)> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes().take(0));
    let (mut record, mut number) = (csv::StringRecord::new(), 0u32);
    std::iter::from_fn(move || {
        // The reader passes over blank lines, but they count as rows.
        let rest = text.as_bytes().get(reader.position().byte() as usize..)?;
        let blank_lines = rest.iter().take_while(|byte| **byte == b'\n').count();
        number += 1 + blank_lines as u32;
        // The reader would hold a record of any length, so it is given only enough to pass the limit.
        reader.get_mut().set_limit((blank_lines + 2 * MAX_ROW_BYTES) as u64);
        let read = reader.read_record(&mut record);
        if reader.get_ref().limit() == 0 {
            return Some((number, None));
        }
        read.ok().filter(|is_record| *is_record && record.as_slice() != END_MARK)?;
        let mut cells = Vec::new();
        record.iter().enumerate().for_each(|(column, field)| put(&mut cells, column, cell(field)));
        Some((number, Some(cells)))
    })
}

/// After a space, a quotation mark does not open a value, though it was meant to.
fn cell(field: &str) -> Cell {
    let quoted = field.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    Cell::from_text(quoted.filter(|_| field.starts_with([' ', '\t'])).unwrap_or(field))
}
