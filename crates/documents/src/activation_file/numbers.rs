//! A policy number in an insurer's cell.

use chrono::Month;
use domain::policies::policy_number;
use domain::typed;
use domain::validation::Fault;

use super::words;
use crate::table::{Cell, words_of};

const NO_NUMBER: [&str; 13] =
    ["n", "na", "nil", "null", "none", "nan", "tba", "tbc", "tbd", "x", "not", "no", "on"];

/// In capitals, only these tell a remark from a number with letters in it.
const OF_A_REMARK: [&str; 14] = [
    "same",
    "see",
    "row",
    "and",
    "or",
    "query",
    "dup",
    "duplicate",
    "refer",
    "error",
    "old",
    "new",
    "under",
    "not",
];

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
        _ if is_placeholder(text) => {
            Err("is not a policy number. To decline or hold a policy, add a column named status"
                .to_owned())
        }
        _ if is_a_remark(text) => Err("has words in it. Give only the policy number".to_owned()),
        _ if is_a_list(text) => Err("looks like two numbers. A policy has one".to_owned()),
        _ => policy_number(text),
    }
}

/// With no digit, only capitals in groups can be a number, such as SH-AB.
fn is_placeholder(text: &str) -> bool {
    let is_group = |group: &str| {
        group.bytes().all(|byte| byte.is_ascii_uppercase()) && !group.trim_matches('X').is_empty()
    };
    if text.contains(|c: char| c.is_ascii_digit()) {
        return words::refuses(text)
            || words::has_any(text, &["tba", "tbc", "tbd"])
            || text.starts_with('-')
            || text.chars().all(|c| c == '0' || !c.is_alphanumeric());
    }
    let groups: Vec<&str> = text.split(['-', '/']).collect();
    let is_code = (text.len() == 1
        || (groups.len() > 1 && groups.iter().any(|group| group.len() > 1)))
        && groups.iter().all(|group| is_group(group));
    !is_code || words::refuses(text) || words::has_any(text, &NO_NUMBER)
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

fn is_a_remark(text: &str) -> bool {
    let is_word = |part: &str| {
        part.len() > 1
            && part.contains(char::is_lowercase)
            && part.chars().all(|c| c.is_alphabetic() || c == '.')
    };
    let is_a_sum = ["₹", "Rs.", "Rs ", "INR "].iter().any(|sign| text.starts_with(sign))
        || text.ends_with("/-");
    let has_a_remark =
        text.split([' ', '(', ')']).any(|part| OF_A_REMARK.contains(&part.to_lowercase().as_str()));
    is_a_sum || has_a_remark || text.split(' ').filter(|part| is_word(part)).count() > 1
}

/// Parts that look alike, as in HX-1 / HX-2.
fn is_a_list(text: &str) -> bool {
    let shape = |part: &str| part.trim().replace(|c: char| c.is_ascii_digit(), "9");
    let prefix = |part: &str| part.trim().trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let is_alike = |(one, other): (&str, &str)| one.len() >= 3 && shape(one) == shape(other);
    // A space or a stroke also parts the groups of one number, so there the letters must repeat.
    let repeats_letters = |(one, other): (&str, &str)| {
        one.len() >= 3 && one.contains(char::is_alphabetic) && prefix(one) == prefix(other)
    };
    let halves = |separators: &'static [&str]| {
        let all = separators.iter().filter_map(|separator| text.split_once(separator));
        all.filter(|(one, _)| one.contains(|c: char| c.is_ascii_digit()))
    };
    halves(&[" / ", ",", ";", "&"]).any(is_alike)
        || halves(&[" ", "/", ",", ";", "&"]).any(repeats_letters)
}

/// As in N/A and Nil.
pub fn is_nothing(text: &str) -> bool {
    NO_NUMBER.contains(&words_of(text).concat().as_str())
}
