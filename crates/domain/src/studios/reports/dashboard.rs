//! The figures of the dashboard.

use serde::Deserialize;

use super::Month;
use crate::money::{InCurrency, Money};

#[derive(Clone, Debug, Deserialize)]
pub struct Dashboard {
    /// The last twelve, oldest first.
    pub months: Vec<MonthFigures>,
    /// Of this month, by coverage limit.
    pub tiers: Vec<Share<Option<Money>>>,
    /// Of this month.
    pub locations: Vec<Share<String>>,
    /// At least one.
    pub currencies: Vec<String>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct MonthFigures {
    pub month: Month,
    pub revenue: Vec<InCurrency>,
    pub insured_lockouts: i64,
    pub lockouts: i64,
}

impl MonthFigures {
    pub fn revenue_in(&self, currency: &str) -> Money {
        self.revenue.iter().filter(|sum| sum.currency == currency).map(|sum| sum.cents).sum()
    }
}

/// One month of health cover.
#[derive(Clone, Debug)]
pub struct MonthSales {
    pub month: Month,
    pub policies_sold: i64,
    /// In paise, less refunds.
    pub premiums_collected: Money,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Share<Of> {
    pub of: Of,
    pub insured_lockouts: i64,
    pub mrr_cents: Money,
    pub currency: String,
}
