//! Whether a cell in a column that is not read could change the result.

use domain::typed_date::{self, DateOrder};

use super::columns::Column;
use super::words::{self, has_any, words_of};
use super::{numbers, rows};
use crate::table::Cell;

pub const OF_A_DECISION: [&str; 4] = ["status", "decision", "outcome", "result"];
pub const OF_A_LENGTH: [&str; 3] = ["tenure", "term", "duration"];
const OF_A_REMARK: [&str; 6] = ["remark", "remarks", "comment", "comments", "uw", "underwriting"];
const OF_MONEY: [&str; 3] = ["payment", "premium", "paid"];
/// Under a heading such as “KYC Status”.
const ALL_IS_WELL: [&str; 8] =
    ["verified", "complete", "completed", "success", "successful", "standard", "cleared", "clear"];
const ONE_YEAR: [&str; 9] =
    ["1", "1year", "1yr", "oneyear", "annual", "12", "12months", "365", "365days"];

/// Completes the sentence that says what the cell holds.
pub fn doubt(column: &Column, cell: &Cell, lacks_a_date: bool) -> Option<&'static str> {
    if says_no(&column.heading, cell) {
        Some("so the policy may not have been issued")
    } else if lacks_a_date && may_give_a_date(column, cell) {
        Some("which could be the start or end date that this row lacks")
    } else {
        None
    }
}

fn says_no(heading: &str, cell: &Cell) -> bool {
    let is_a_decision = has_any(heading, &OF_A_DECISION) || heading.contains("स्थिति");
    match cell {
        Cell::Date(_) => false,
        Cell::Doubtful(_) => is_a_decision || has_any(heading, &OF_A_REMARK),
        // A policy can be issued while its payment is pending.
        Cell::Text(text) if has_any(heading, &OF_MONEY) => words::turns_down(text),
        Cell::Text(text) if is_a_decision => {
            let word = words_of(text).join(" ");
            !(rows::ISSUED.contains(&word.as_str())
                || ALL_IS_WELL.contains(&word.as_str())
                || word.is_empty()
                || (numbers::is_nothing(text) && !["n", "no", "not"].contains(&word.as_str())))
        }
        Cell::Text(text) => words::refuses(text) || words::answer_refuses(heading, text),
    }
}

fn may_give_a_date(column: &Column, cell: &Cell) -> bool {
    let Some(text) = cell.text() else { return true };
    // Under a heading, five digits are likelier an amount than a day's number.
    let is_bare_date = (!column.has_heading() || text.len() == 8)
        && typed_date::parse(text, DateOrder::Dmy).is_ok();
    let is_another_length = has_any(&column.heading, &OF_A_LENGTH)
        && !ONE_YEAR.contains(&words_of(text).concat().as_str());
    is_bare_date || is_another_length || words::dates_in(cell) > 0
}
