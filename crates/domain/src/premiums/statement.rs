//! The insurer's monthly statement, and a member's yearly one.

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

use super::{EntryKind, PaymentMethod, Term};
use crate::Problem;
use crate::catalogue::ProviderSummary;
use crate::ids::{EntryId, PolicyId, ProviderId};
use crate::money::Money;
use crate::studios::reports::{Format, Month, ReportQuery};
use crate::validation::{in_range, validate};

/// A PDF of more rows than this gives each day's totals in their place.
pub const MAX_PRINTED_ROWS: i64 = 5000;
const FIRST_MONTH_OF_TAX_YEAR: u32 = 4;

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct StatementQuery {
    /// A key that acts for one provider may leave it out.
    pub provider_id: Option<ProviderId>,
    #[cfg_attr(feature = "openapi", param(value_type = String, example = "2027-05"))]
    pub month: Option<String>,
    /// `json` unless given.
    #[cfg_attr(feature = "openapi", param(value_type = Option<Format>))]
    pub format: Option<String>,
}

impl StatementQuery {
    pub fn parse(&self) -> Result<(Month, Format), Problem> {
        ReportQuery { month: self.month.clone(), format: self.format.clone(), location_id: None }
            .parse()
    }
}

fn empty_if_null<'de, D: serde::Deserializer<'de>>(value: D) -> Result<String, D::Error> {
    Ok(Option::deserialize(value)?.unwrap_or_default())
}

/// Names and numbers are as they were when it was entered.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct StatementRow {
    pub entry_id: EntryId,
    pub entered_on: NaiveDate,
    pub kind: EntryKind,
    pub method: PaymentMethod,
    /// Of the payment that it is, returns or takes back. Empty if that was made before an import.
    #[serde(deserialize_with = "empty_if_null")]
    pub receipt_number: String,
    pub reference: Option<String>,
    /// The day on which the money came, if an admin gave one.
    pub received_on: Option<NaiveDate>,
    pub policy_id: PolicyId,
    pub policy_number: Option<String>,
    pub member_name: String,
    pub product: String,
    /// In paise. Money that went out is negative, so the rows add up to the net.
    pub amount: Money,
    pub commission_amount: Money,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct StatementTotals {
    /// Less the payments that were reversed in the month.
    pub received_amount: Money,
    pub refunded_amount: Money,
    pub net_amount: Money,
    /// It is not deducted from the net.
    pub commission_amount: Money,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct StatementDay {
    pub day: NaiveDate,
    pub row_count: i64,
    #[serde(flatten)]
    pub totals: StatementTotals,
}

/// All of a statement but its rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct StatementHead {
    pub provider: ProviderSummary,
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2027-05"))]
    pub month: Month,
    /// The month is over, so the statement will never change.
    pub is_final: bool,
    pub currency: String,
    pub totals: StatementTotals,
    /// Those that have rows.
    pub days: Vec<StatementDay>,
}

impl StatementHead {
    pub fn row_count(&self) -> i64 {
        self.days.iter().map(|day| day.row_count).sum()
    }
}

impl StatementTotals {
    pub fn of(days: &[StatementDay]) -> Self {
        let sum = |read: fn(&Self) -> Money| days.iter().map(|day| read(&day.totals)).sum();
        Self {
            received_amount: sum(|day| day.received_amount),
            refunded_amount: sum(|day| day.refunded_amount),
            net_amount: sum(|day| day.net_amount),
            commission_amount: sum(|day| day.commission_amount),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PremiumStatement {
    #[serde(flatten)]
    pub head: StatementHead,
    /// Oldest first.
    pub rows: Vec<StatementRow>,
}

/// April to March, named by the year in which it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TaxYear(pub i32);

impl TaxYear {
    pub fn of(day: NaiveDate) -> Self {
        Self(day.year() - i32::from(day.month() < FIRST_MONTH_OF_TAX_YEAR))
    }

    pub fn days(self) -> Term {
        let start = NaiveDate::from_ymd_opt(self.0, FIRST_MONTH_OF_TAX_YEAR, 1).unwrap_or_default();
        Term { start, end: crate::calendar::last_day_of_term(start) }
    }

    /// "2027–28".
    pub fn written(self) -> String {
        format!("{}–{:02}", self.0, (self.0 + 1) % 100)
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct YearQuery {
    /// 2027 is April 2027 to March 2028. The present year unless given.
    pub year: Option<i64>,
}

impl YearQuery {
    pub fn parse(&self, today: NaiveDate) -> Result<TaxYear, Problem> {
        let Some(year) = self.year else { return Ok(TaxYear::of(today)) };
        validate(|checks| Some(TaxYear(checks.accept("year", in_range(year, 1900..=2999))? as i32)))
    }
}

/// What a member paid in a tax year.
#[derive(Clone, Debug)]
pub struct YearlyStatement {
    pub year: TaxYear,
    pub member_name: String,
    pub made_on: NaiveDate,
    pub policies: Vec<YearOfPolicy>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct YearOfPolicy {
    pub provider_name: String,
    pub benefit_name: String,
    pub policy_number: Option<String>,
    pub people: Vec<String>,
    pub methods: Vec<PaidByMethod>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct PaidByMethod {
    pub method: PaymentMethod,
    pub paid: Money,
    /// Of those payments, in whichever year.
    pub refunded: Money,
}
