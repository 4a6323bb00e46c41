//! What stands in the way of filing a month, and what has changed since it was filed.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use super::{CoverageRow, Month};
use crate::ids::{FilingId, LocationId, ReservationId};
use crate::money::{self, InCurrency, Money};

text_enum! {
    /// Something that would make a report wrong.
    ConcernKind as "snake_case" {
        MonthNotOver = "month_not_over", "The month is not over, so its figures can still change";
        StaleMirror = "stale_mirror", "Stripe’s invoices have not been read in full for over a day and a half, or some are still to be read. If this stays, run coverdesk sync-invoices";
        LostRentals = "lost_rentals", "Rentals that began after a backup have yet to be entered again, under To do";
        UnpaidInvoice = "unpaid_invoice", "Unpaid invoice";
        WrittenOffInvoice = "written_off_invoice", "An invoice that was written off. Its premium shows as due, and the carrier gets none of it";
        ReturnedTwice = "returned_twice", "The tenant was credited for unused cover, and has had that payment back too. The carrier repays it once. You can take the credit back at Stripe";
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
    pub net_due: Vec<InCurrency>,
    /// The locations for which no later filing has replaced it.
    pub stands_for: Vec<LocationId>,
    pub created_at: DateTime<Utc>,
    #[serde(skip)]
    pub changes: Changes,
}

impl Filing {
    pub fn covers(&self, location_id: LocationId) -> bool {
        self.location_ids.as_ref().is_none_or(|ids| ids.contains(&location_id))
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
pub struct Changes {
    pub count: i64,
    pub first: Vec<Difference>,
}

/// A row that is no longer as it was filed. Either side may be missing.
#[derive(Clone, Debug, Deserialize)]
pub struct Difference {
    pub filed: Option<CoverageRow>,
    pub now: Option<CoverageRow>,
}

/// A location's month in one currency, as it is now and as it was last filed.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Standing {
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2027-05"))]
    pub month: Month,
    pub location_id: LocationId,
    pub location_name: String,
    pub currency: String,
    /// Null if it has not been filed.
    pub filed_on: Option<NaiveDate>,
    /// Whether its money, a tier or a day of cover differs from what was filed.
    pub has_changed: bool,
    pub net_due_cents: Money,
    /// Zero if it has not been filed.
    pub filed_net_due_cents: Money,
    /// Whether the month has ended at the location.
    pub is_over: bool,
    /// Stands for all of its rows.
    #[serde(skip)]
    pub substance: i64,
}

impl Standing {
    pub fn needs_filing(&self) -> bool {
        self.is_over && (self.filed_on.is_none() || self.has_changed)
    }

    pub fn state(&self) -> &'static str {
        match (self.filed_on, self.has_changed) {
            (None, _) => "Not filed",
            (_, true) => "Changed since filing",
            (_, false) => "Filed",
        }
    }

    pub fn who_owes_whom(&self) -> String {
        who_owes_whom(self.net_due_cents - self.filed_net_due_cents, &self.currency)
    }
}

pub fn who_owes_whom(to_the_carrier: Money, currency: &str) -> String {
    let amount = money::exact(to_the_carrier.abs(), currency);
    match to_the_carrier {
        Money::ZERO => "No money is owed".to_owned(),
        Money(1..) => format!("You owe the carrier {amount}"),
        _ => format!("The carrier owes you {amount}"),
    }
}

/// Names the figures that someone was looking at.
pub fn fingerprint(substances: impl IntoIterator<Item = i64>) -> String {
    substances.into_iter().fold(0, |all, one| all ^ one).to_string()
}

/// What a PDF says beside its figures.
#[derive(Clone, Debug)]
pub struct Issue {
    pub on: NaiveDate,
    pub commission_basis_points: Option<i32>,
    /// Those of its month that have been filed.
    pub earlier: Vec<Standing>,
}
