//! The monthly report to the insurance carrier, and the figures of the dashboard.

use std::collections::BTreeMap;

use chrono::{DateTime, Datelike, Months, NaiveDate, Utc};
use language::{Language, t};
use serde::{Deserialize, Serialize};

use crate::ids::{FilingId, LocationId, ReservationId};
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
    /// Those that have rows, by name.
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
    pub coverage_limit_cents: Option<Money>,
    pub deductible_cents: Option<Money>,
    pub currency: String,
    pub premium_cents: Money,
    pub credit_cents: Money,
    pub paid_cents: Money,
    pub due_cents: Money,
    /// The part of the credit that was refunded with no credit note.
    pub refunded_cents: Money,
    /// The part of what is due that was paid, and then taken back in a dispute.
    pub disputed_cents: Money,
    /// The operator's share of what is paid.
    pub commission_cents: Money,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Totals {
    pub units: i64,
    pub premium_cents: Money,
    pub credit_cents: Money,
    pub paid_cents: Money,
    pub due_cents: Money,
}

/// A row that is no longer as it was filed. Either side may be missing.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub filed: Option<CoverageRow>,
    pub now: Option<CoverageRow>,
}

impl CoverageReport {
    pub fn totals(&self) -> Totals {
        self.locations.iter().map(|location| location.totals).fold(
            Totals::default(),
            |sum, totals| Totals {
                units: sum.units + totals.units,
                premium_cents: sum.premium_cents + totals.premium_cents,
                credit_cents: sum.credit_cents + totals.credit_cents,
                paid_cents: sum.paid_cents + totals.paid_cents,
                due_cents: sum.due_cents + totals.due_cents,
            },
        )
    }

    pub fn net_due_cents(&self) -> Money {
        self.settlement().net_due_cents
    }

    pub fn settlement(&self) -> Settlement {
        let parts = self.locations.iter().map(|location| location.settlement);
        parts.fold(Settlement::default(), |sum, part| Settlement {
            refunded_cents: sum.refunded_cents + part.refunded_cents,
            disputed_cents: sum.disputed_cents + part.disputed_cents,
            commission_cents: sum.commission_cents + part.commission_cents,
            net_due_cents: sum.net_due_cents + part.net_due_cents,
        })
    }

    /// Of one location only.
    pub fn at(&self, location_id: LocationId) -> Self {
        let own = self.locations.iter().filter(|location| location.id == location_id);
        Self { month: self.month, locations: own.cloned().collect() }
    }

    pub fn currency(&self) -> &str {
        self.locations.first().map_or("usd", LocationReport::currency)
    }

    /// Compares money, tiers and cover within the month. A new name, or an end in a later month, is no difference.
    pub fn differences_from(&self, filed: &Self) -> Vec<Difference> {
        let mut pairs: BTreeMap<ReservationId, Difference> = BTreeMap::new();
        for row in filed.locations.iter().flat_map(|location| &location.rows) {
            pairs.insert(row.reservation_id, Difference { filed: Some(row.clone()), now: None });
        }
        for row in self.locations.iter().flat_map(|location| &location.rows) {
            pairs.entry(row.reservation_id).or_insert(Difference { filed: None, now: None }).now =
                Some(row.clone());
        }
        let substance = |row: &CoverageRow| {
            let money = [row.premium_cents, row.credit_cents, row.paid_cents, row.commission_cents];
            (
                money,
                row.coverage_limit_cents,
                row.deductible_cents,
                row.cover_start,
                row.cover_end.filter(|end| *end <= self.month.last_day()),
            )
        };
        pairs
            .into_values()
            .filter(|pair| pair.filed.as_ref().map(substance) != pair.now.as_ref().map(substance))
            .collect()
    }
}

text_enum! {
    /// Something that would make a report wrong.
    ConcernKind as "snake_case" {
        MonthNotOver = "month_not_over", "The month is not over, so its figures can still change";
        StaleMirror = "stale_mirror", "Stripe’s invoices have not been read in full for over a day and a half, or some are still to be read. If this stays, run coverdesk sync-invoices";
        LostRentals = "lost_rentals", "Rentals that began after a backup have yet to be entered again, under To do";
        MixedCurrencies = "mixed_currencies", "The lockouts are billed in more than one currency, so the totals mean nothing";
        UnpaidInvoice = "unpaid_invoice", "Unpaid invoice";
        CoverWithoutLine = "cover_without_line", "Cover with no invoice line";
        PriceWithoutTier = "price_without_tier", "Its price has no coverage limit or deductible in Stripe";
        UnassignedCreditNote = "unassigned_credit_note", "A credit note that names no line, and so is shared between rent and cover";
        UnassignedRefund = "unassigned_refund", "A refund with no credit note, which is shared between rent and cover";
        OpenDispute = "open_dispute", "A dispute that is not decided. Its money counts as due until it is won";
        LostDispute = "lost_dispute", "A lost dispute. Its money stays due until you write it off with a credit note that is credited outside of Stripe";
    }
}

#[derive(Clone, Debug, Deserialize)]
pub struct Concern {
    pub kind: ConcernKind,
    /// The reservation and its member's name, if it is about one.
    pub lockout: Option<(ReservationId, String)>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Filing {
    pub id: FilingId,
    pub filed_by: Option<String>,
    /// `None` if it covers every location.
    pub location_ids: Option<Vec<LocationId>>,
    pub report: CoverageReport,
    pub created_at: DateTime<Utc>,
}

impl Filing {
    pub fn covers(&self, location_id: LocationId) -> bool {
        self.location_ids.as_ref().is_none_or(|ids| ids.contains(&location_id))
    }
}

/// What was last filed for one location and month.
#[derive(Clone, Debug)]
pub struct Filed {
    pub month: Month,
    pub location_id: LocationId,
    pub on: NaiveDate,
    pub net_due_cents: Money,
}

/// What a PDF says beside its figures.
#[derive(Clone, Debug)]
pub struct Issue {
    pub on: NaiveDate,
    pub commission_basis_points: Option<i32>,
    pub earlier: Vec<Filed>,
}

/// A filed month whose net due is no longer what the carrier was told.
#[derive(Clone, Debug)]
pub struct Correction {
    pub month: Month,
    pub difference_cents: Money,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Dashboard {
    /// The last twelve, oldest first.
    pub months: Vec<MonthFigures>,
    /// Of this month, by coverage limit.
    pub tiers: Vec<Share<Option<Money>>>,
    /// Of this month.
    pub locations: Vec<Share<String>>,
    pub currency: String,
}

#[derive(Clone, Debug, Deserialize)]
pub struct MonthFigures {
    pub month: Month,
    pub mrr_cents: Money,
    pub insured_lockouts: i64,
    pub lockouts: i64,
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
}
