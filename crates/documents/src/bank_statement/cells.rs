//! Sums and days as banks write them.

use chrono::NaiveDate;
use domain::money::{Money, parse_rupees};
use domain::typed_date::{self, DateOrder};

use crate::table::{Cell, quoted};

/// The sign of `Dr` or `Cr`.
pub fn direction(text: &str) -> Option<i64> {
    match text.trim_matches(|letter: char| !letter.is_alphabetic()).to_lowercase().as_str() {
        "cr" | "c" | "credit" => Some(1),
        "dr" | "d" | "debit" => Some(-1),
        _ => None,
    }
}

/// With the sign that it is written with: a minus, brackets, or `Dr` after it.
pub fn sum(cell: Option<&Cell>) -> Result<Option<Money>, String> {
    let text = match cell {
        None => return Ok(None),
        Some(Cell::Doubtful(why)) => return Err((*why).to_owned()),
        Some(cell) => domain::typed::plain(&cell.shown()).to_lowercase(),
    };
    if ["-", "–", "—", "na", "n/a", "nil"].contains(&text.as_str()) {
        return Ok(None);
    }
    let marked = ["cr", "dr"].iter().find_map(|mark| {
        Some((text.trim_end_matches(['.', ')']).strip_suffix(mark)?, direction(mark)?))
    });
    let (number, sign) = marked
        .map_or((text.as_str(), 1), |(number, sign)| (number.trim_end_matches([' ', '(']), sign));
    let is_negative = number.contains(['-', '−', '(']) && !number.ends_with("/-");
    let bare =
        number.strip_suffix("/-").unwrap_or(number).trim_matches(['-', '−', '+', '(', ')', ' ']);
    let amount = parse_rupees(&bare.replacen("₹-", "₹", 1))
        .map_err(|fault| format!("{} {fault}", quoted(&text)))?;
    Ok(Some(if is_negative { -amount } else { amount * sign }))
}

/// A year of two digits comes last, as HDFC writes it.
pub fn day(cell: Option<&Cell>, order: DateOrder) -> Result<NaiveDate, String> {
    match cell {
        None => Err("is missing".to_owned()),
        Some(Cell::Date(day)) => Ok(*day),
        Some(Cell::Doubtful(why)) => Err((*why).to_owned()),
        Some(Cell::Text(text)) => typed_date::parse(&with_century(text), order)
            .map_err(|fault| format!("{} {fault}", quoted(text))),
    }
}

pub fn with_century(text: &str) -> String {
    let parts = Vec::from_iter(text.split(' ').next().unwrap_or_default().split(['/', '-', '.']));
    match parts.as_slice() {
        [first, second, year]
            if year.len() == 2
                && parts.iter().all(|part| part.len() <= 2 && part.parse::<u8>().is_ok()) =>
        {
            format!("{first}/{second}/20{year}")
        }
        _ => text.to_owned(),
    }
}
