//! What cancelling refunds.

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{Policy, PolicyStatus};
use crate::calendar::plus_days;
use crate::catalogue::BenefitDetails;
use crate::ids::PolicyRequestId;
use crate::money::Money;
use crate::premiums::{Account, total_of};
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
        let free_look = (self.cover.activated_on).is_none_or(|first| {
            day <= plus_days(first, sold.free_look_days.unwrap_or(DEFAULT_FREE_LOOK_DAYS))
        });
        let mut cancelled = self.clone();
        RefundQuote {
            refund_amount: total_of(&cancelled.cancel(day, free_look)),
            currency: self.currency.clone(),
            free_look,
            due_amount: Some(cancelled.balance(day.max(today)).due_amount).filter(|due| *due > 0),
        }
    }
}
