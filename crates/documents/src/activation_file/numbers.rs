//! A policy number in an insurer's cell.

use chrono::Month;
use domain::policies::{number, policy_number};
use domain::typed;
use domain::validation::Fault;

use super::words;
use crate::table::Cell;

/// Refuses a word in place of a number, and what a spreadsheet or a wrong encoding has left of one.
pub fn read(cell: &Cell) -> Result<String, Fault> {
    const RETYPE: &str = "Format the column as text, and type it again";
    let shown = cell.shown();
    let plain = typed::plain(&shown);
    let text = plain.strip_prefix('\'').unwrap_or(&plain);
    let text = &undressed(text);
    match text {
        _ if is_part_of_a_date(text) => Err(format!("is part of a date. {RETYPE}")),
        _ if words::is_a_date(text) && (text.len() >= 8 || matches!(cell, Cell::Date(_))) => {
            Err(format!(
                "is a date. The row may have slipped to one side. If not: {}",
                RETYPE.to_lowercase()
            ))
        }
        _ if text.to_lowercase().contains("e+")
            && text.replace(',', ".").parse::<f64>().is_ok() =>
        {
            Err(format!("has been rounded by a spreadsheet. {RETYPE}"))
        }
        _ if (text.starts_with('#') && text.ends_with(['!', '?'])) || text.starts_with("Err:") => {
            Err("is a spreadsheet's error, not a number".to_owned())
        }
        _ if text.starts_with('=') => Err("is a formula, not a number".to_owned()),
        _ if text.contains('\u{FFFD}') => {
            Err("has a character that could not be read. Save the file as UTF-8".to_owned())
        }
        _ if text.contains('"') => Err("has a stray quotation mark".to_owned()),
        _ => match number::check(text) {
            Ok(()) => policy_number(text),
            Err(fault) if fault == number::NOT_A_NUMBER => {
                Err(format!("{fault}. To decline or hold a policy, add a column named status"))
            }
            Err(fault) => Err(fault),
        },
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A spreadsheet or a data frame may write a whole number with decimals, or in groups.
fn undressed(text: &str) -> String {
    let whole = match text.split_once('.') {
        Some((whole, "0" | "00")) => whole,
        _ => text,
    };
    let is_grouped = whole.rsplit_once(',').is_none_or(|(before, last)| {
        last.len() == 3 && before.split(',').all(|group| group.len() <= 3)
    });
    if is_grouped && whole.split(',').all(is_digits) {
        whole.replace(',', "")
    } else {
        text.to_owned()
    }
}

/// As in 15-Jun and Jun-27, which is what a spreadsheet makes of 15/6 and 6/27.
fn is_part_of_a_date(text: &str) -> bool {
    let fits = |month: &str, number: &str| {
        let is_a_year = number.len() == 4 && number.starts_with("20");
        month.parse::<Month>().is_ok() && (number.len() <= 2 || is_a_year) && is_digits(number)
    };
    text.split_once(['-', ' ']).is_some_and(|(one, other)| fits(one, other) || fits(other, one))
}
