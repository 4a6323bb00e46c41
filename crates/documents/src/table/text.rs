//! CSV, with any usual separator and encoding.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Cell, MAX_COLUMNS, Row, Sheet, Visit, format};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const ROWS_TO_FIND_SEPARATOR: usize = 50;
/// Added as a last line. It ends up inside a cell if a quotation mark is never closed.
pub const END_MARK: &str = "\u{FFFF}";

pub fn read(
    bytes: &[u8],
    is_telling: &dyn Fn(&[Cell]) -> bool,
    visit: &mut Visit,
) -> Result<(), &'static str> {
    let decoded = decode(bytes);
    format::check_text(&decoded)?;
    let text = with_plain_line_ends(&decoded);
    drop(decoded);
    let splits = |separator: &u8| {
        rows_of(&text, *separator).take(ROWS_TO_FIND_SEPARATOR).any(|(_, cells)| is_telling(&cells))
    };
    let separator = SEPARATORS.into_iter().find(splits).unwrap_or(b',');
    let sheet = Sheet { is_text: true, ..Sheet::default() };
    _ = rows_of(&text, separator).try_for_each(|(number, cells)| {
        visit(Row { sheet: &sheet, number, is_hidden: false, cells: &cells })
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
        Some((*number, record.iter().take(MAX_COLUMNS).map(cell).collect()))
    })
}

/// After a space, a quotation mark does not open a value, though it was meant to.
fn cell(field: &str) -> Cell {
    let quoted = field.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    Cell::from_text(quoted.filter(|_| field.starts_with([' ', '\t'])).unwrap_or(field))
}
