//! Phone numbers. Only their length and form are checked, since new ranges are opened all the time.

use language::t;
use phonenumber::metadata::{DATABASE, Metadata};

use crate::typed;
use crate::validation::Fault;

const DIGITS: std::ops::RangeInclusive<usize> = 7..=15;

/// Keeps the digits and a leading plus. A number without a country code is not given one.
pub fn parse(raw: &str) -> Result<String, Fault> {
    let number = without_punctuation(raw);
    let digits = number.strip_prefix('+').unwrap_or(&number);
    if !DIGITS.contains(&digits.len()) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(t!("phone-bad-length").into());
    }
    let (code, national) = if number.starts_with('+') { split(digits)? } else { ("", digits) };
    if national.bytes().all(|byte| byte == b'0') {
        return Err(t!("phone-only-zeros").into());
    }
    Ok(if code.is_empty() { number.clone() } else { format!("+{code}{national}") })
}

/// The country code and the rest, without the prefix that is dialled only inside the country.
fn split(digits: &str) -> Result<(&str, &str), Fault> {
    let with_code = |length: usize| {
        let (code, rest) = digits.split_at_checked(length).filter(|_| !digits.starts_with('0'))?;
        Some((code, rest, DATABASE.by_code(&code.parse::<u16>().ok()?)?))
    };
    let (code, rest, countries) = (1..=3).find_map(with_code).ok_or(t!("phone-unknown-country"))?;
    let mut lengths: Vec<usize> =
        countries.iter().flat_map(|country| lengths_in(country)).collect();
    lengths.sort_unstable();
    lengths.dedup();
    let fits = |national: &str| lengths.is_empty() || lengths.contains(&national.len());
    let national = match countries.first().and_then(|country| country.national_prefix()) {
        Some(prefix) if prefix == "0" || !fits(rest) => rest.strip_prefix(prefix).unwrap_or(rest),
        _ => rest,
    };
    match lengths.as_slice() {
        _ if fits(national) => Ok((code, national)),
        [only] => {
            Err(t!("phone-wrong-digit-count", count = national.len(), only = only, code = code))
        }
        _ => Err(t!("phone-impossible-length", count = national.len(), code = code)),
    }
}

fn lengths_in(country: &Metadata) -> impl Iterator<Item = usize> {
    let kinds = [country.descriptors().mobile(), country.descriptors().fixed_line()];
    kinds
        .into_iter()
        .flatten()
        .flat_map(|kind| kind.possible_length())
        .map(|length| usize::from(*length))
}

/// A mobile number of that country, for a hint.
pub fn example(country: &str) -> Option<String> {
    let country = DATABASE.by_id(country)?;
    Some(format!("+{} {}", country.country_code(), country.descriptors().mobile()?.example()?))
}

/// A number to show, kept as it is written. Toll-free and short numbers have no country code.
pub fn helpline(typed: &str) -> Result<String, Fault> {
    let written = crate::text::code(typed, 40)?;
    let digits = written.bytes().filter(u8::is_ascii_digit).count();
    let is_plain = written.bytes().all(|byte| byte.is_ascii_digit() || b"+-(). ".contains(&byte));
    if is_plain && (3..=15).contains(&digits) {
        Ok(written)
    } else {
        Err("must be one phone number, like 1800 123 4567".into())
    }
}

pub fn without_punctuation(raw: &str) -> String {
    let plain = typed::plain(raw);
    // A data frame writes a whole number with a decimal zero, which is no digit of it.
    let number = match plain.split_once('.') {
        Some((whole, "0" | "00")) if whole.parse::<u64>().is_ok() => whole,
        _ => &plain,
    };
    number.chars().filter(|c| !matches!(c, ' ' | '-' | '(' | ')' | '.')).collect()
}

/// The last ten digits, because a number is written with or without its country code.
pub fn national_digits(number: &str) -> String {
    let digits: String = number.chars().filter(char::is_ascii_digit).collect();
    digits[digits.len().saturating_sub(10)..].to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_writing_a_number_gives_the_same_one() {
        for typed in [
            "+91 (555) 010-0303",
            "+91 (0) 55501 00303",
            "+915550100303.0",
            "+91.555.010.0303",
            "+९१ ५५५०१ ००३०३",
            "\u{202A}+91 55501‑00303\u{202C}",
        ] {
            assert_eq!(parse(typed).as_deref(), Ok("+915550100303"), "{typed}");
        }
        for kept in ["5550100303", "+12135550100", "+390655501000", "+78005550100"] {
            assert_eq!(parse(kept).as_deref(), Ok(kept));
        }
    }

    #[test]
    fn a_wrong_length_or_form_is_refused() {
        for bad in [
            "12345",
            "98765x43210",
            "91+9876543210",
            "1234567890123456",
            "+91555010030",
            "+9155501003031",
            "+910555010030",
            "0000000000",
            "+999555010030",
        ] {
            assert!(parse(bad).is_err(), "{bad:?}");
        }
    }
}
