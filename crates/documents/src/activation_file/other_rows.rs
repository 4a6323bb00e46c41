//! Rows that name no policy: titles, hints, totals and signatures.

use super::words;
use crate::table::{Cell, Row, quoted};

const TERM_WORDS: [&str; 21] = [
    "start",
    "starts",
    "starting",
    "from",
    "valid",
    "validity",
    "effective",
    "period",
    "inception",
    "commence",
    "commences",
    "commencing",
    "commencement",
    "risk",
    "expiry",
    "expires",
    "end",
    "ends",
    "until",
    "till",
    "wef",
];
const LABELS: [&str; 9] =
    ["total", "totals", "subtotal", "count", "example", "eg", "signature", "signatory", "page"];
/// An id that has lost this few of its 32 digits is a damaged one, and not a label.
const DIGITS_OF_A_DAMAGED_ID: usize = 8;

pub fn start_of(row: &Row) -> String {
    Vec::from_iter(row.filled().take(4).map(|(_, cell)| cell.shown())).join(" ")
}

pub fn quote(row: &Row) -> String {
    format!("Passed over, as it names no policy: {}.", quoted(&start_of(row)))
}

fn speaks_of_a_term(text: &str) -> bool {
    words::has_any(text, &TERM_WORDS) || text.to_lowercase().contains("w.e.f")
}

pub fn names_a_term(row: &Row) -> bool {
    row.cells.iter().filter_map(Cell::text).any(speaks_of_a_term)
}

/// The labels may be in the row above.
pub fn gives_dates(row: &Row, is_under_labels: bool) -> bool {
    let has_only_dates = row.filled().all(|(_, cell)| words::is_a_date(&cell.shown()));
    let has_a_date = || row.cells.iter().any(|cell| words::dates_in(cell) > 0);
    (is_under_labels && has_only_dates)
        || (names_a_term(row) && has_a_date())
        || row.cells.iter().any(|cell| words::dates_in(cell) > 1)
}

pub fn is_labelled(row: &Row) -> bool {
    let is_label =
        |text: &str| words::has_any(text, &LABELS) || text.to_lowercase().contains("e.g");
    row.filled().take(2).filter_map(|(_, cell)| cell.text()).any(is_label)
}

pub fn is_a_damaged_id(text: &str) -> bool {
    let digits = text.chars().filter(char::is_ascii_hexdigit).count();
    digits >= DIGITS_OF_A_DAMAGED_ID
        && digits * 10 >= text.chars().filter(|c| *c != '-').count() * 8
}
