//! CSV, with any usual separator and encoding.

use std::io::Read;

use domain::policies::{Place, RowError};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits::{LONG_ROW, MAX_ROW_BYTES};
use super::merges::put;
use super::{Cell, Row, Sheet, Visit, at_the_top, format};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const ROWS_TO_FIND_SEPARATOR: usize = 50;
/// Added as a last line. It ends up inside a cell if a quotation mark is never closed.
pub const END_MARK: &str = "\u{FFFF}";

pub fn read(
    bytes: &[u8],
    is_telling: &dyn Fn(&[Cell]) -> bool,
    visit: &mut Visit,
) -> Result<(), RowError> {
    let decoded = decode(bytes);
    format::check_text(&decoded).map_err(at_the_top)?;
    let text = with_plain_line_ends(&decoded);
    drop(decoded);
    let splits = |separator: &u8| {
        rows_of(&text, *separator)
            .take(ROWS_TO_FIND_SEPARATOR)
            .map_while(|(_, cells)| cells)
            .any(|cells| is_telling(&cells))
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
