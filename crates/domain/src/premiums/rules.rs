//! When a premium may be taken.

use chrono::NaiveDate;

use super::{Instalment, Order, PaymentState, PremiumPeriod};
use crate::calendar::{plus_days, written};
use crate::policies::Policy;
use crate::{Code, Problem, TextEnum};

/// Before a policy has dates, a daily premium may be for a day up to this far from today.
const UNDATED_REACH_DAYS: i64 = 366;

impl Order {
    /// While it does, no difference for a change can be worked out.
    pub fn leaves_the_year_unsettled(&self) -> bool {
        matches!(
            (self.premium_period, self.state()),
            (PremiumPeriod::Annual | PremiumPeriod::Adjustment, PaymentState::Pending)
                | (PremiumPeriod::Adjustment, PaymentState::Failed)
        )
    }

    /// A difference stays as it was quoted. A premium is whatever is `due` now.
    pub fn amount_to_retry(&self, due: i64) -> i64 {
        if self.premium_period == PremiumPeriod::Adjustment { self.amount } else { due }
    }
    pub fn instalment(&self) -> Instalment {
        Instalment {
            policy_id: self.policy_id(),
            period: self.premium_period,
            for_date: self.for_date,
        }
    }
}

impl Instalment {
    /// The amount to take. `paid_by` is the period of the policy's orders that have not failed.
    pub fn amount_due(
        &self,
        policy: &Policy,
        paid_by: Option<PremiumPeriod>,
        today: NaiveDate,
    ) -> Result<i64, Problem> {
        if policy.status.is_final() {
            return Err(Code::PolicyClosed.because(format!(
                "The policy is {}, so no premium can be paid for it.",
                policy.status.as_str()
            )));
        }
        if let Some(other) = paid_by
            .filter(|other| *other != self.period && self.period != PremiumPeriod::Adjustment)
        {
            return Err(Code::PaidByOtherPeriod.because(format!(
                "This policy is being paid by {} premium, and the two kinds do not mix.",
                other.as_str()
            )));
        }
        let Some(day) = self.for_date else {
            return Ok(policy.annual_amount_due);
        };
        let first = policy.start_date.unwrap_or_else(|| plus_days(today, -UNDATED_REACH_DAYS));
        let last = policy.end_date.unwrap_or_else(|| plus_days(today, UNDATED_REACH_DAYS));
        if !(first..=last).contains(&day) {
            return Err(Code::Validation.at(
                "for_date",
                format!(
                    "A daily premium must be for a day from {} to {}.",
                    written(first),
                    written(last)
                ),
            ));
        }
        Ok(policy.premium_amounts.daily)
    }
}

text_enum! {
    /// How far a policy has been paid for.
    PaymentStanding as "snake_case" {
        Unpaid = "unpaid", "Not paid";
        Failed = "failed", "Payment failed";
        Confirming = "confirming", "Being confirmed";
        Daily = "daily", "Paying daily";
        Paid = "paid", "Paid";
    }
}

impl PaymentStanding {
    /// From the latest order of each period. A difference that is unpaid outweighs a year that is paid.
    pub fn of(orders: Vec<(PremiumPeriod, PaymentState)>) -> Self {
        let standing = |order| match order {
            (PremiumPeriod::Daily, PaymentState::Success) => Self::Daily,
            (_, PaymentState::Success) => Self::Paid,
            (_, PaymentState::Pending) => Self::Confirming,
            (_, PaymentState::Failed) => Self::Failed,
        };
        let difference =
            orders.iter().copied().find(|(period, _)| *period == PremiumPeriod::Adjustment);
        difference.map(standing).or(orders.into_iter().map(standing).max()).unwrap_or(Self::Unpaid)
    }
}
