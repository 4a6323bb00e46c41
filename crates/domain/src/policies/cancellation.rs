//! What cancelling refunds.

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{Policy, PolicyStatus};
use crate::calendar::{plus_days, written};
use crate::catalogue::BenefitDetails;
use crate::ids::PolicyRequestId;
use crate::money::{Money, exact_rupees};
use crate::premiums::{Account, RefundWays, total_of};
use crate::text::sentences;
use crate::{Code, Problem, TextEnum};

const DEFAULT_FREE_LOOK_DAYS: i64 = 30;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RefundQuote {
    pub refund_amount: Money,
    pub currency: String,
    /// Whether everything that was paid comes back.
    pub free_look: bool,
    /// What is still due for the days that were covered. Left out if nothing is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_amount: Option<Money>,
    #[serde(skip)]
    pub ways: RefundWays,
    /// `None` for an application.
    #[serde(skip)]
    pub last_day: Option<NaiveDate>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Cancellation {
    #[serde(flatten)]
    pub quote: RefundQuote,
    /// The policy's status now.
    pub status: PolicyStatus,
    /// The request that waits for an admin. Null if the policy was cancelled at once.
    pub policy_request_id: Option<PolicyRequestId>,
}

impl RefundQuote {
    /// What is confirmed.
    pub fn in_words(&self) -> String {
        let amount = exact_rupees(self.refund_amount);
        let outcome = match self.last_day {
            Some(day) => t!("cancelling-outcome", date = written(day), amount = amount),
            None => t!("cancelling-outcome-undated", amount = amount),
        };
        sentences([
            Some(outcome),
            self.due_amount.map(|due| t!("due-is-still-due", due = exact_rupees(due))),
        ])
    }
}

impl Policy {
    pub fn check_cancellable(&self) -> Result<(), Problem> {
        if self.status.is_open() {
            return Ok(());
        }
        Err(Code::StatusChangeNotAllowed
            .because(t!("cancelling-already-over", status = self.status.label())))
    }
}

impl Account {
    /// If cover ends with `day`.
    pub fn quote_cancellation(
        &self,
        sold: &BenefitDetails,
        day: NaiveDate,
        today: NaiveDate,
    ) -> RefundQuote {
        let has_not_begun = self.cover.all_terms().next().is_none_or(|term| day < term.start);
        // A free look is for a first purchase only.
        let free_look = has_not_begun
            || self.cover.activated_on.is_none_or(|first| {
                !self.cover.is_renewal
                    && day
                        <= plus_days(first, sold.free_look_days.unwrap_or(DEFAULT_FREE_LOOK_DAYS))
            });
        let mut cancelled = self.clone();
        let refunds = cancelled.cancel(day, free_look);
        RefundQuote {
            refund_amount: total_of(&refunds),
            ways: RefundWays::of(&refunds),
            last_day: self.cover.activated_on.map(|_| day),
            currency: self.currency.clone(),
            free_look,
            due_amount: Some(cancelled.balance(day.max(today)).due_amount).filter(|due| *due > 0),
        }
    }
}
