//! The monthly report to the insurance carrier.

mod dashboard;
mod filing;

use std::collections::BTreeMap;

use chrono::{Datelike, Months, NaiveDate};
use derive_more::AddAssign;
use language::{Language, t};
use serde::{Deserialize, Serialize};

pub use self::dashboard::*;
pub use self::filing::*;
use crate::ids::{LocationId, ReservationId};
use crate::money::Money;
use crate::validation::{Fault, one_of, validate};
use crate::{Problem, calendar, percent};

/// Written `2027-05`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Month(NaiveDate);

impl Month {
    pub fn of(day: NaiveDate) -> Self {
        Self(day.with_day(1).unwrap_or(day))
    }

    pub fn parse(text: &str) -> Result<Self, Fault> {
        calendar::parse_date(&format!("{}-01", text.trim()))
            .map(Self)
            .map_err(|_| "must be a year and a month, like 2027-05".into())
    }

    pub fn first_day(self) -> NaiveDate {
        self.0
    }

    pub fn last_day(self) -> NaiveDate {
        calendar::plus_days(self.0 + Months::new(1), -1)
    }

    pub fn earlier_by(self, months: u32) -> Self {
        Self(self.0.checked_sub_months(Months::new(months)).unwrap_or(self.0))
    }

    /// "May 2027".
    pub fn written(self) -> String {
        match Language::current() {
            Language::ENGLISH => self.0.format("%B %Y").to_string(),
            _ => t!("month-and-year", month = calendar::month_name(self.0), year = self.0.year()),
        }
    }
}

impl std::fmt::Display for Month {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}", self.0.format("%Y-%m"))
    }
}

serde_as_text!(Month);

text_enum! {
    Format as "snake_case" {
        Json = "json", "JSON";
        Pdf = "pdf", "PDF";
        Csv = "csv", "CSV";
        Xlsx = "xlsx", "Excel";
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct ReportQuery {
    #[cfg_attr(feature = "openapi", param(value_type = String, example = "2027-05"))]
    pub month: Option<String>,
    /// `json` unless given.
    #[cfg_attr(feature = "openapi", param(value_type = Option<Format>))]
    pub format: Option<String>,
    /// All of the caller's locations unless given.
    pub location_id: Option<LocationId>,
}

impl ReportQuery {
    pub fn parse(&self) -> Result<(Month, Format), Problem> {
        validate(|checks| {
            let format = checks.if_given("format", &self.format, one_of).unwrap_or(Format::Json);
            Some((checks.required("month", &self.month, Month::parse)?, format))
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CoverageReport {
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2027-05"))]
    pub month: Month,
    /// Those that have rows, by name. One that bills in two currencies is here once for each.
    pub locations: Vec<LocationReport>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct LocationReport {
    pub id: LocationId,
    pub name: String,
    pub address: String,
    pub rows: Vec<CoverageRow>,
    pub totals: Totals,
    pub settlement: Settlement,
}

impl LocationReport {
    pub fn currency(&self) -> &str {
        self.rows.first().map_or("usd", |row| &row.currency)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CoverageRow {
    pub reservation_id: ReservationId,
    pub member_name: String,
    pub studio: String,
    /// May be before the month. Null if the month has a line but no cover.
    pub cover_start: Option<NaiveDate>,
    /// The day on which cover stops. Null while it goes on.
    pub cover_end: Option<NaiveDate>,
    /// Oldest first. There are several if cover broke, or changed its tier, within the month.
    pub periods: Vec<ReportedPeriod>,
    /// Of the last period.
    pub coverage_limit_cents: Option<Money>,
    pub deductible_cents: Option<Money>,
    pub currency: String,
    pub premium_cents: Money,
    pub credit_cents: Money,
    pub paid_cents: Money,
    pub due_cents: Money,
    /// The part of the credit that went back to the card.
    pub refunded_cents: Money,
    /// The part of what is due that was paid, and then taken back in a dispute.
    pub disputed_cents: Money,
    /// The operator's share of what is paid.
    pub commission_cents: Money,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ReportedPeriod {
    pub from: NaiveDate,
    /// The day on which it stops. Null while it goes on.
    pub to: Option<NaiveDate>,
    pub coverage_limit_cents: Option<Money>,
    pub deductible_cents: Option<Money>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, AddAssign, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Settlement {
    pub refunded_cents: Money,
    pub disputed_cents: Money,
    pub commission_cents: Money,
    /// What goes to the carrier: what is paid, less the commission.
    pub net_due_cents: Money,
}

/// It holds from its month until the next rate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CommissionRate {
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2027-05"))]
    pub from_month: Month,
    /// Hundredths of a percent.
    pub basis_points: i32,
}

impl CommissionRate {
    /// `rates` are oldest first.
    pub fn in_force(rates: &[Self], month: Month) -> i32 {
        rates.iter().rfind(|rate| rate.from_month <= month).map_or(0, |rate| rate.basis_points)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CommissionInput {
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2027-05"))]
    pub from_month: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = i64, minimum = 0, maximum = 10_000))]
    pub basis_points: Option<i64>,
}

impl CommissionInput {
    pub fn parse(&self) -> Result<CommissionRate, Problem> {
        validate(|checks| {
            let from_month = checks.required("from_month", &self.from_month, Month::parse);
            let points = checks.present("basis_points", self.basis_points)?;
            let basis_points = checks.accept("basis_points", percent::check(points))?;
            Some(CommissionRate { from_month: from_month?, basis_points })
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, AddAssign, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Totals {
    /// The rows that had cover in the month.
    pub units: i64,
    pub premium_cents: Money,
    pub credit_cents: Money,
    pub paid_cents: Money,
    pub due_cents: Money,
}

/// All of a report's locations that bill in one currency.
#[derive(Clone, Copy, Debug, Default)]
pub struct Together {
    pub totals: Totals,
    pub settlement: Settlement,
}

impl CoverageReport {
    pub fn by_currency(&self) -> BTreeMap<&str, Together> {
        let mut all: BTreeMap<&str, Together> = BTreeMap::new();
        for location in &self.locations {
            let together = all.entry(location.currency()).or_default();
            together.totals += location.totals;
            together.settlement += location.settlement;
        }
        all
    }
}
