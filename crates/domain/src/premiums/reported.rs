//! Payments that a member says they have made.

use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::{Account, PaymentMethod, is_utr, reference_key};
use crate::ids::{EntryId, PolicyId, UserId};
use crate::money::{Money, rupees};
use crate::paging::MAX_LIMIT;
use crate::{Code, Problem};

/// Keeps one member from filling the queue.
pub const MAX_WAITING_REPORTS: i64 = 5;

/// One that waits for an admin.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PaymentReport {
    /// Of its entry in the account.
    pub id: EntryId,
    pub policy_id: PolicyId,
    pub user_id: UserId,
    pub holder_name: String,
    pub benefit_name: String,
    /// The policy's, without this payment.
    pub due_amount: Money,
    pub method: PaymentMethod,
    pub amount: Money,
    /// In paise: of the whole transfer, which may be for several policies.
    pub transfer_amount: Money,
    pub reference: String,
    /// The day that the member gave, or else the day of the report.
    pub received_on: NaiveDate,
    pub created_at: DateTime<Utc>,
}

impl PaymentMethod {
    /// Apps also show an id of their own, which no bank statement has.
    pub fn doubt_about(self, reference: &str) -> Option<String> {
        (self == Self::Upi && !is_utr(&reference_key(reference)))
            .then(|| t!("report-odd-reference", reference = reference))
    }
}

impl Account {
    /// For a report that may repeat one which waits.
    pub fn doubt_about_report(&self, amount: Money, today: NaiveDate) -> Option<String> {
        let is_too_much = self.reported_amount > 0
            && self.reported_amount + amount > self.balance(today).unpaid_amount();
        is_too_much.then(|| t!("report-may-repeat", amount = rupees(self.reported_amount)))
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct PaymentReportFilter {
    /// Any part of it, in any case or spacing.
    pub reference: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChosenReports {
    /// From 1 to 100.
    #[serde(default)]
    pub ids: Vec<EntryId>,
}

impl ChosenReports {
    pub fn parse(&self) -> Result<&[EntryId], Problem> {
        match self.ids.len() {
            0 => Err(Code::Validation.at("ids", "Choose at least one payment.")),
            count if count > MAX_LIMIT as usize => {
                Err(Code::Validation.at("ids", format!("Choose at most {MAX_LIMIT} payments.")))
            }
            _ => Ok(&self.ids),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct DecidedReports {
    pub decided: Vec<EntryId>,
    /// Their sum.
    pub amount: Money,
    /// What they paid too much. It waits as payouts.
    pub surplus_amount: Money,
    /// These were not waiting, so nothing was done with them.
    pub skipped: Vec<EntryId>,
}
