//! When a payment link is made, checked and withdrawn.

use chrono::{NaiveDate, TimeDelta};
use language::t;

use super::Account;
use crate::money::{Money, rupees};
use crate::{Code, Problem};

/// The gateway's own limit, in paise.
pub const SMALLEST_ONLINE_AMOUNT: Money = Money(100);
pub const LINK_LIFETIME: TimeDelta = TimeDelta::days(1);
/// A link with less time left is replaced, so that it does not expire under the payer.
pub const TIME_TO_PAY: TimeDelta = TimeDelta::minutes(30);

/// Most links are paid within minutes, or never.
pub fn pause_between_checks(age: TimeDelta) -> TimeDelta {
    (age / 2).clamp(TimeDelta::minutes(1), TimeDelta::hours(1))
}

impl Account {
    pub fn payable_online(&self, today: NaiveDate) -> Result<Money, Problem> {
        match self.debit_of_all_due(today)?.amount {
            amount if amount >= SMALLEST_ONLINE_AMOUNT => Ok(amount),
            amount => Err(Code::Conflict.because(t!(
                "online-below-minimum",
                amount = rupees(amount),
                least = rupees(SMALLEST_ONLINE_AMOUNT)
            ))),
        }
    }

    pub fn has_stale_link(&self, today: NaiveDate) -> bool {
        self.linked_amount.is_some_and(|amount| amount != self.payable(today))
    }
}
