//! Calendar days. A birth date or a policy date has no time and no zone.

use chrono::{DateTime, Datelike, Days, NaiveDate, Utc};
use language::t;

use crate::typed;
use crate::validation::Fault;

const YEARS: std::ops::RangeInclusive<i32> = 1900..=2999;

/// Whole years. Someone born on 29 February turns older on 1 March in other years.
pub fn age_on(day: NaiveDate, born: NaiveDate) -> u32 {
    day.years_since(born).unwrap_or(0)
}

/// The last covered day of a one-year term: the day before the first anniversary.
pub fn last_day_of_term(start: NaiveDate) -> NaiveDate {
    plus_days(anniversary(start, 1), -1)
}

/// That of 29 February is 1 March in other years.
pub fn anniversary(day: NaiveDate, years: i32) -> NaiveDate {
    let year = day.year() + years;
    day.with_year(year).or_else(|| NaiveDate::from_ymd_opt(year, 3, 1)).unwrap_or(NaiveDate::MAX)
}

pub fn plus_days(day: NaiveDate, days: i64) -> NaiveDate {
    let distance = Days::new(days.unsigned_abs());
    if days < 0 {
        day.checked_sub_days(distance).unwrap_or(NaiveDate::MIN)
    } else {
        day.checked_add_days(distance).unwrap_or(NaiveDate::MAX)
    }
}

pub fn parse_date(text: &str) -> Result<NaiveDate, Fault> {
    let text = &*typed::plain(text);
    let is_iso = text.len() == 10
        && text.bytes().enumerate().all(|(index, byte)| {
            if matches!(index, 4 | 7) { byte == b'-' } else { byte.is_ascii_digit() }
        });
    if !is_iso {
        return Err(t!("date-not-iso").into());
    }
    match text.parse::<NaiveDate>() {
        Ok(date) if YEARS.contains(&date.year()) => Ok(date),
        Ok(date) if date.year() > *YEARS.end() => Err(t!("date-too-late").into()),
        // A year of fewer digits arrives with zeros in front.
        Ok(date) if date.year() >= 1000 => Err(t!("date-too-early").into()),
        _ => Err(t!("date-unreal").into()),
    }
}

pub fn parse_past_date(text: &str, today: NaiveDate) -> Result<NaiveDate, Fault> {
    let day = parse_date(text)?;
    if day > today { Err(t!("date-in-future").into()) } else { Ok(day) }
}

pub fn parse_instant(text: &str) -> Result<DateTime<Utc>, Fault> {
    // An unescaped `+` in a query string arrives as a space.
    DateTime::parse_from_rfc3339(text)
        .or_else(|_| DateTime::parse_from_rfc3339(&text.replace(' ', "+")))
        .map(|instant| instant.to_utc())
        .map_err(|_| "must be an RFC 3339 time, like 2027-04-01T00:00:00Z".into())
}

/// Joins the three fields of a date form into the text that [`parse_date`] reads.
pub fn join_date(day: &str, month: &str, year: &str) -> String {
    let (day, month, year) = (typed::plain(day), typed::plain(month), typed::plain(year));
    if day.is_empty() && month.is_empty() && year.is_empty() {
        return String::new();
    }
    let month_number = month.parse::<chrono::Month>().map_or_else(
        |_| month.parse().ok().or_else(|| month_named(&month)),
        |month| Some(month.number_from_month()),
    );
    let within =
        |number: Option<u32>, limit: u32| number.filter(|number| *number <= limit).unwrap_or(0);
    format!(
        "{:04}-{:02}-{:02}",
        within(year.parse().ok(), 9999),
        within(month_number, 99),
        within(day.parse().ok(), 99)
    )
}

/// In the current language.
fn month_named(typed: &str) -> Option<u32> {
    (1..=12).find(|month| {
        NaiveDate::from_ymd_opt(2000, *month, 1).is_some_and(|day| month_name(day) == typed)
    })
}

/// "3 Apr 2027", which no one reads as 4 March.
pub fn written(day: NaiveDate) -> String {
    t!("written-date", day = day.day(), month = month_name(day), year = day.year())
}

/// Short, where the language has short forms.
pub fn month_name(day: NaiveDate) -> &'static str {
    match day.month() {
        1 => t!("month-1"),
        2 => t!("month-2"),
        3 => t!("month-3"),
        4 => t!("month-4"),
        5 => t!("month-5"),
        6 => t!("month-6"),
        7 => t!("month-7"),
        8 => t!("month-8"),
        9 => t!("month-9"),
        10 => t!("month-10"),
        11 => t!("month-11"),
        _ => t!("month-12"),
    }
}

#[cfg(test)]
pub(crate) fn day(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn any_day() -> impl Strategy<Value = NaiveDate> {
        prop_oneof![
            (0..50_000_i64).prop_map(|offset| plus_days(day("1940-01-01"), offset)),
            (490..520_i32).prop_map(|quarter| NaiveDate::from_ymd_opt(quarter * 4, 2, 29).unwrap()),
        ]
    }

    #[test]
    fn a_leap_day_birthday_falls_on_the_first_of_march() {
        assert_eq!(age_on(day("2029-02-28"), day("2004-02-29")), 24);
        assert_eq!(age_on(day("2029-03-01"), day("2004-02-29")), 25);
        assert_eq!(age_on(day("2028-02-29"), day("2004-02-29")), 24);
    }

    #[test]
    fn a_refused_date_is_told_its_own_fault() {
        let fault = |year| parse_date(&join_date("28", "2", year)).unwrap_err();
        assert_eq!(fault("1899"), "must not be before 1900");
        assert_eq!(fault("9190"), "is too far in the future");
        assert!(fault("90").ends_with("a four-digit year"));
        assert!(parse_date("1990-02-30").unwrap_err().starts_with("must be a real date"));
    }

    #[test]
    fn a_term_ends_the_day_before_its_anniversary() {
        assert_eq!(last_day_of_term(day("2027-01-01")), day("2027-12-31"));
        assert_eq!(last_day_of_term(day("2027-03-01")), day("2028-02-29"));
        assert_eq!(last_day_of_term(day("2028-02-29")), day("2029-02-28"));
    }

    #[test]
    fn only_real_iso_dates_are_read() {
        for bad in [
            "2027-02-30",
            "27-02-03",
            "03/04/2027",
            "1899-12-31",
            "+2027-1-01",
            "2027-04-01T00:00:00Z",
        ] {
            assert!(parse_date(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn form_fields_join_into_a_date() {
        assert_eq!(join_date(" 3", "apr", "1992"), "1992-04-03");
        assert_eq!(join_date("03", "4", "1992"), "1992-04-03");
        assert_eq!(join_date("", "", ""), "");
        assert!(parse_date(&join_date("3", "4", "92")).is_err());
        assert!(parse_date(&join_date("3", "", "1992")).is_err());
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn age_is_the_number_of_birthdays_lived_through(born in any_day(), days_lived in 0..12_000_i64) {
            let is_birthday = |date: NaiveDate| {
                let stands_in_for_leap_day = (born.month(), born.day(), date.month(), date.day()) == (2, 29, 3, 1) && !date.leap_year();
                (date.month(), date.day()) == (born.month(), born.day()) || stands_in_for_leap_day
            };
            let birthdays = (1..=days_lived).filter(|offset| is_birthday(plus_days(born, *offset))).count();
            prop_assert_eq!(age_on(plus_days(born, days_lived), born) as usize, birthdays);
        }

        #[test]
        fn a_term_is_exactly_one_year_of_age(start in any_day()) {
            let end = last_day_of_term(start);
            prop_assert_eq!((age_on(end, start), age_on(plus_days(end, 1), start)), (0, 1));
            prop_assert!(matches!((end - start).num_days() + 1, 365 | 366));
        }
    }
}
