//! Rates are whole basis points: hundredths of a percent.

use crate::money::Money;
use crate::validation::{Fault, in_range};

const WHOLE: i32 = 10_000;

pub fn check(basis_points: i64) -> Result<i32, Fault> {
    Ok(in_range(basis_points, 0..=i64::from(WHOLE))? as i32)
}

/// Reads `7.5` or `7.5%`.
pub fn parse(typed: &str) -> Result<i64, Fault> {
    let number = typed.trim().trim_end_matches('%').trim_end();
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let is_number = number.contains(|c: char| c.is_ascii_digit())
        && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    (format!("{whole}{fraction:0<2}").parse::<i64>().ok())
        .filter(|points| is_number && fraction.len() <= 2 && *points <= i64::from(WHOLE))
        .ok_or_else(|| "must be a percentage from 0 to 100, like 7.5".into())
}

/// `7.5`, without the sign.
pub fn written(basis_points: i32) -> String {
    let text = format!("{}.{:02}", basis_points / 100, basis_points % 100);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// The tax in a price that includes it, to the nearest minor unit.
pub fn included_in(amount: Money, basis_points: i32) -> Money {
    let (rate, gross) = (i128::from(basis_points), i128::from(WHOLE + basis_points));
    Money(((2 * i128::from(amount.0) * rate + gross) / (2 * gross)) as i64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rate_reads_back_and_nothing_else_is_one() {
        for points in 0..=WHOLE {
            assert_eq!(parse(&format!("{} %", written(points))), Ok(i64::from(points)));
        }
        for typed in ["100.01", "-1", "7,5", "7.505", ".", "%", "+5", "1e1"] {
            assert!(parse(typed).is_err(), "{typed}");
        }
    }

    #[test]
    fn tax_is_a_part_of_the_price() {
        assert_eq!(included_in(Money(118_000), 1800), 18_000);
        assert_eq!(included_in(Money(1100), 1800), 168);
        assert_eq!(included_in(Money(1100), 0), 0);
    }
}
