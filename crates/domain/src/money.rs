//! Money is a whole number of minor units: paise or cents.

use derive_more::{Add, AddAssign, From, Mul, Neg, Sub, SubAssign, Sum};
use language::t;

use crate::text::with_commas;
use crate::validation::Fault;

/// It can be added to money, multiplied by a count, and compared with either money or a number.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    serde::Serialize,
    serde::Deserialize,
    Add,
    AddAssign,
    Sub,
    SubAssign,
    Neg,
    Sum,
    Mul,
    From,
)]
#[cfg_attr(feature = "sql", derive(sqlx::Type), sqlx(transparent))]
#[serde(transparent)]
pub struct Money(pub i64);

impl Money {
    pub const ZERO: Self = Self(0);

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }
}

impl PartialEq<i64> for Money {
    fn eq(&self, other: &i64) -> bool {
        self.0 == *other
    }
}

impl PartialOrd<i64> for Money {
    fn partial_cmp(&self, other: &i64) -> Option<std::cmp::Ordering> {
        self.0.partial_cmp(other)
    }
}

/// ₹10,000 crore: far above any cover, and small enough that sums stay exact in every JSON reader.
pub const MAX_AMOUNT: Money = Money(10_000_000_000_000);

#[derive(Clone, Debug, serde::Deserialize)]
pub struct InCurrency {
    pub currency: String,
    pub cents: Money,
}

/// Currencies are never added up: “€9 and $12”.
pub fn listed(sums: &[InCurrency], write: fn(Money, &str) -> String) -> String {
    Vec::from_iter(sums.iter().map(|sum| write(sum.cents, &sum.currency))).join(" and ")
}

/// Stripe counts these in whole units.
const WITHOUT_CENTS: [&str; 15] = [
    "BIF", "CLP", "DJF", "GNF", "JPY", "KMF", "KRW", "MGA", "PYG", "RWF", "VND", "VUV", "XAF",
    "XOF", "XPF",
];

/// Writes ₹5,00,000 and $1,200.50.
pub fn format(amount: Money, currency: &str) -> String {
    let mut text = exact(amount, currency);
    text.truncate(text.strip_suffix(".00").map_or(text.len(), str::len));
    text
}

/// Writes ₹5,00,000.00, for PDFs and tables of payments.
pub fn exact(amount: Money, currency: &str) -> String {
    let currency = currency.to_ascii_uppercase();
    let sign = if amount < 0 { "−" } else { "" };
    format!("{sign}{}{}", symbol(&currency), digits(amount.0.unsigned_abs(), &currency))
}

fn symbol(currency: &str) -> String {
    match currency {
        "INR" => "₹".to_owned(),
        "USD" => "$".to_owned(),
        "EUR" => "€".to_owned(),
        "GBP" => "£".to_owned(),
        other => format!("{other} "),
    }
}

pub fn rupees(paise: Money) -> String {
    format(paise, "INR")
}

pub fn exact_rupees(paise: Money) -> String {
    exact(paise, "INR")
}

/// Rupees as an input field shows them: 5,00,000.00.
pub fn rupees_as_typed(paise: Money) -> String {
    digits(paise.0.unsigned_abs(), "INR")
}

fn digits(amount: u64, currency: &str) -> String {
    let has_cents = !WITHOUT_CENTS.contains(&currency);
    let whole = if has_cents { amount / 100 } else { amount };
    let text = with_commas(whole, if currency == "INR" { 2 } else { 3 });
    if has_cents { format!("{text}.{:02}", amount % 100) } else { text }
}

/// Reads rupees as people type them, into paise.
pub fn parse_rupees(typed: &str) -> Result<Money, Fault> {
    let lower = crate::typed::plain(typed).to_lowercase();
    let number = ["₹", "rs.", "rs", "inr", "रुपये", "रु.", "रु"]
        .iter()
        .find_map(|mark| lower.strip_prefix(mark).or_else(|| lower.strip_suffix(mark)))
        .unwrap_or(&lower);
    minor_units(number.strip_suffix("/-").unwrap_or(number), "INR", t!("amount-unreadable"))
}

/// Reads an amount in any currency, with or without its sign.
pub fn parse(typed: &str, currency: &str) -> Result<Money, Fault> {
    let (currency, typed) =
        (currency.to_ascii_uppercase(), crate::typed::plain(typed).to_uppercase());
    let number = typed.replace(symbol(&currency).trim(), "").replace(&currency, "");
    minor_units(&number, &currency, "must be an amount, like 1,200 or 1200.50")
}

fn minor_units(number: &str, currency: &str, unreadable: &str) -> Result<Money, Fault> {
    let (grouped, fraction) = number.trim().split_once('.').unwrap_or((number.trim(), ""));
    let whole = grouped.replace(',', "");
    let places = if WITHOUT_CENTS.contains(&currency) { 0 } else { 2 };

    let all_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    if !all_digits || (whole.is_empty() && fraction.is_empty()) || !is_well_grouped(grouped) {
        return Err(unreadable.into());
    }
    if fraction.len() > places {
        return Err(
            if places == 0 { "must be a whole number" } else { t!("amount-too-precise") }.into()
        );
    }
    format!("{whole}{fraction:0<places$}")
        .parse::<i64>()
        .ok()
        .map(Money)
        .filter(|amount| *amount <= MAX_AMOUNT)
        .ok_or_else(|| t!("amount-too-large", amount = format(MAX_AMOUNT, currency)))
}

/// Accepts Indian and western grouping. `11,50` may mean 11.50, so it is refused.
fn is_well_grouped(whole: &str) -> bool {
    let groups: Vec<usize> = whole.split(',').map(str::len).collect();
    match groups.as_slice() {
        [first, middle @ .., last] => {
            (1..=3).contains(first) && middle.iter().all(|size| matches!(size, 2 | 3)) && *last == 3
        }
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn each_currency_is_grouped_its_own_way() {
        assert_eq!(exact_rupees(Money(50_000_000)), "₹5,00,000.00");
        assert_eq!(rupees(Money(50_000_000)), "₹5,00,000");
        assert_eq!(rupees(Money(1_234_567_890)), "₹1,23,45,678.90");
        assert_eq!(format(Money(1200), "jpy"), "JPY 1,200");
        assert_eq!(rupees(Money(5)), "₹0.05");
        assert_eq!(exact(Money(120_000), "usd"), "$1,200.00");
        assert_eq!(format(Money(-123_456_700), "USD"), "−$1,234,567");
    }

    #[test]
    fn rupees_are_read_as_people_type_them() {
        for typed in ["1150.10", "1,150.10", "₹ 1,150.1", "Rs. 1150.1/-", " INR 1150.10 "] {
            assert_eq!(parse_rupees(typed), Ok(Money(115_010)), "{typed}");
        }
        assert_eq!(parse_rupees("5,00,000"), parse_rupees("500,000."));
        assert_eq!(parse_rupees(".5"), Ok(Money(50)));
    }

    #[test]
    fn doubtful_amounts_are_refused() {
        for typed in [
            "1150.105",
            "11,50",
            "1.150,10",
            "-5",
            "1e3",
            "₹",
            ".",
            ",100",
            "1 150",
            "99999999999999999999",
        ] {
            assert!(parse_rupees(typed).is_err(), "{typed}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn what_is_written_reads_back(paise in (0..=MAX_AMOUNT.0).prop_map(Money)) {
            prop_assert_eq!(parse_rupees(&rupees(paise)), Ok(paise));
            prop_assert_eq!(parse_rupees(&rupees_as_typed(paise)), Ok(paise));
        }

        #[test]
        fn whatever_is_accepted_is_in_range(typed in "[0-9,.₹ -]{0,24}|\\PC{0,12}") {
            if let Ok(paise) = parse_rupees(&typed) {
                prop_assert!((Money::ZERO..=MAX_AMOUNT).contains(&paise));
            }
        }
    }
}
