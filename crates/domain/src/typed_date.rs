//! Dates as people and spreadsheets write them.

use chrono::{Datelike, Month, NaiveDate};

use crate::calendar::plus_days;
use crate::validation::Fault;

const YEARS: std::ops::RangeInclusive<u32> = 1900..=2199;
/// No policy is older, so an earlier date is a slip.
const FIRST_POLICY_YEAR: i32 = 2000;
/// Excel's day numbers of five digits, up to 2099. A shorter number is likelier a year.
const SERIALS: std::ops::RangeInclusive<i64> = 10_000..=73_050;
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

const HINDI_MONTHS: [(&str, &str); 16] = [
    ("जनवरी", "jan"),
    ("फरवरी", "feb"),
    ("मार्च", "mar"),
    ("अप्रैल", "apr"),
    ("मई", "may"),
    ("जून", "jun"),
    ("जुलाई", "jul"),
    ("अगस्त", "aug"),
    ("सितंबर", "sep"),
    ("सितम्बर", "sep"),
    ("अक्टूबर", "oct"),
    ("अक्तूबर", "oct"),
    ("नवंबर", "nov"),
    ("नवम्बर", "nov"),
    ("दिसंबर", "dec"),
    ("दिसम्बर", "dec"),
];

text_enum! {
    DateOrder as "snake_case" {
        Dmy = "dmy", "Day first: 25/04/2027";
        Mdy = "mdy", "Month first: 04/25/2027";
    }
}

impl DateOrder {
    /// As by `MM/DD/YYYY`, `M/D/YY`, `DDMMYYYY` or `MM/DD` among other words.
    pub fn named_in(text: &str) -> Option<Self> {
        let lower = text.to_ascii_lowercase();
        let words: Vec<&str> =
            lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let is_pattern = |word: &str| word.chars().all(|letter| "dmy".contains(letter));
        words.split(|word| !is_pattern(word)).find_map(|pattern| {
            let mut letters: Vec<u8> = pattern.concat().into_bytes();
            // Two letters alone are likelier someone's initials.
            let is_long = letters.len() > 2;
            letters.dedup();
            match letters.as_slice() {
                [b'd', b'm'] | [b'd', b'm', b'y', ..] if is_long => Some(Self::Dmy),
                [b'm', b'd'] | [b'm', b'd', b'y', ..] if is_long => Some(Self::Mdy),
                _ => None,
            }
        })
    }

    /// What to say of something that has this order, while dates are read in the other.
    pub fn is_not_in_use(self) -> &'static str {
        match self {
            Self::Mdy => {
                "has the month first, but dates are being read day first. If the whole file is so, send it again and choose month first (date_order=mdy)"
            }
            Self::Dmy => {
                "has the day first, but dates are being read month first. If the whole file is so, send it again and choose day first (date_order=dmy)"
            }
        }
    }
}

/// As 03/04/2027 does, and 25/04/2027 does not.
pub fn depends_on_order(typed: &str) -> bool {
    let [one, other] = [DateOrder::Dmy, DateOrder::Mdy].map(|order| any_date(typed, order).ok());
    one.zip(other).is_some_and(|(one, other)| one != other)
}

/// What could be read in two ways is refused.
pub fn parse(typed: &str, order: DateOrder) -> Result<NaiveDate, Fault> {
    Some(any_date(typed, order)?)
        .filter(|date| date.year() >= FIRST_POLICY_YEAR)
        .ok_or_else(unreadable)
}

/// The same for a birth, so 21-Jun-90 is in the last century.
pub fn parse_birth(typed: &str, order: DateOrder, today: NaiveDate) -> Result<NaiveDate, Fault> {
    let born = any_date(typed, order)?;
    let has_short_year = crate::typed::plain(typed)
        .split(|c: char| !c.is_ascii_digit())
        .all(|digits| digits.len() <= 2);
    Ok(born.with_year(born.year() - 100).filter(|_| has_short_year && born > today).unwrap_or(born))
}

fn unreadable() -> Fault {
    "is not a date that can be read. Write it like 2027-04-03 or 3 Apr 2027".to_owned()
}

fn any_date(typed: &str, order: DateOrder) -> Result<NaiveDate, Fault> {
    let lower = crate::typed::plain(typed).to_lowercase();
    let lower = in_english(lower);
    let day_only = without_time(&lower)?;
    let is_weekday = |part: &str| WEEKDAYS.iter().any(|name| part.starts_with(name));
    let parts: Vec<&str> = day_only
        .split(|c: char| !c.is_alphanumeric())
        .flat_map(digits_and_letters_apart)
        .filter(|part| {
            !["midnight", "of", "st", "nd", "rd", "th"].contains(part) && !is_weekday(part)
        })
        .collect();

    let date = match *parts.as_slice() {
        [digits] if digits.len() == 8 && digits.is_ascii() => {
            build(number(&digits[..4]), number(&digits[4..6]), number(&digits[6..]))
        }
        // No spreadsheet pads a day number with zeros.
        [digits] if !digits.starts_with('0') => from_serial(digits),
        [year, month, day] if year.len() == 4 && year.parse::<u32>().is_ok() => {
            build(number(year), month_name(month).or(number(month)), number(day))
        }
        [day, month, year] | [month, day, year] if month_name(month).is_some() => {
            // Excel's own default is 3-Apr-27.
            let century = if year.len() == 2 { 2000 } else { 0 };
            build(
                number(year).and_then(|year| year.checked_add(century)),
                month_name(month),
                number(day),
            )
        }
        [_, _, year] if year.len() == 2 && number(year).is_some() => {
            return Err(
                "has a two-digit year, so its order cannot be told. Write the year in full".into(),
            );
        }
        [first, second, year] => {
            let (day, month) =
                if order == DateOrder::Dmy { (first, second) } else { (second, first) };
            let date = build(number(year), number(month), number(day));
            if date.is_none() && build(number(year), number(day), number(month)).is_some() {
                let other = if order == DateOrder::Dmy { DateOrder::Mdy } else { DateOrder::Dmy };
                return Err(other.is_not_in_use().into());
            }
            date
        }
        _ => None,
    };
    date.ok_or_else(unreadable)
}

fn in_english(text: String) -> String {
    if text.is_ascii() {
        return text;
    }
    // February is written with or without a dot under its first letter.
    let text = text.replace('\u{93C}', "");
    HINDI_MONTHS.iter().fold(text, |text, (hindi, english)| text.replace(hindi, english))
}

/// As in 03APR2027 and 3rd.
fn digits_and_letters_apart(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_digit = rest.chars().next()?.is_ascii_digit();
        let end = rest.find(|c: char| c.is_ascii_digit() != is_digit).unwrap_or(rest.len());
        let part;
        (part, rest) = rest.split_at(end);
        Some(part)
    })
}

/// With a zone, any time but midnight could mean another local day.
fn without_time(text: &str) -> Result<&str, Fault> {
    let Some((before, time)) = text.split_once(':') else {
        return Ok(text);
    };
    let is_a_year = |digits: &str| digits.len() == 4 && digits.starts_with("20");
    if time.contains(" to ") || time.split(|c: char| !c.is_ascii_digit()).any(is_a_year) {
        return Err("has more than one date. Write only one".into());
    }
    let day = before.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_midnight =
        before[day.len()..].bytes().all(|digit| digit == b'0') && time.starts_with("00");
    if !is_midnight && time.contains(['z', '+', '-', 'u', 'g']) {
        return Err("has a time and a zone, so its day is not certain. Write only the day".into());
    }
    Ok(day.trim_end_matches(['t', ' ', ',']))
}

fn number(part: &str) -> Option<u32> {
    part.parse().ok()
}

fn month_name(part: &str) -> Option<u32> {
    Some(if part == "sept" { "sep" } else { part }.parse::<Month>().ok()?.number_from_month())
}

fn from_serial(digits: &str) -> Option<NaiveDate> {
    let serial = digits.parse().ok().filter(|serial| SERIALS.contains(serial))?;
    Some(plus_days(NaiveDate::from_ymd_opt(1899, 12, 30)?, serial))
}

fn build(year: Option<u32>, month: Option<u32>, day: Option<u32>) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(year.filter(|year| YEARS.contains(year))?.cast_signed(), month?, day?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_gives_the_same_day() {
        let spellings = "2027-04-03|2027/4/3|20270403|03/04/2027|3.4.2027|03-04-2027|3 Apr 2027|3-APR-27|April 3, 2027|3rd April 2027|\
                         Saturday, 3 April 2027|46480|2027-04-03 00:00:00|2027-04-03T00:00:00Z|03/04/2027 12:00 AM|2027-Apr-03|03APR2027|03apr27|०३/०४/२०२७|३ अप्रैल २०२७|Midnight of 03/04/2027";
        for typed in spellings.split('|') {
            assert_eq!(
                parse(typed, DateOrder::Dmy).map(|day| day.to_string()),
                Ok("2027-04-03".to_owned()),
                "{typed}"
            );
        }
        assert_eq!(parse("04/03/2027", DateOrder::Mdy), parse("03/04/2027", DateOrder::Dmy));
    }

    #[test]
    fn a_pattern_names_its_order() {
        for (text, order) in [
            ("Start (M/D/YYYY)", Some(DateOrder::Mdy)),
            ("Start MMDDYYYY", Some(DateOrder::Mdy)),
            ("Start (mm/dd)", Some(DateOrder::Mdy)),
            ("DD-MM-YY DD-MM-YY", Some(DateOrder::Dmy)),
            ("YYYY-MM-DD", None),
            ("Dr Rao, MD", None),
        ] {
            assert_eq!(DateOrder::named_in(text), order, "{text}");
        }
    }

    #[test]
    fn doubt_is_refused_with_its_cause() {
        for (typed, cause) in [
            ("04/25/2027", "month first"),
            ("03/04/27", "two-digit"),
            ("2027-04-02T18:30:00Z", "zone"),
            ("20/01/2027 00:00 to 19/07/2027 23:59", "more than one"),
            ("20/01/2027: now 25-01-2027", "more than one"),
            ("31/02/2027", "not a date"),
            ("2027", "not a date"),
            ("Apr 2027", "not a date"),
            ("ééé/é", "not a date"),
        ] {
            assert!(
                parse(typed, DateOrder::Dmy).is_err_and(|fault| fault.contains(cause)),
                "{typed}"
            );
        }
    }
}
