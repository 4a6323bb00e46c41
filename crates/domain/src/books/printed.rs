//! What a printed receipt says. All but reversals, refunds and later dates are as they were on its day.

use chrono::NaiveDate;
use serde::Deserialize;

use crate::ids::{EntryId, PolicyId};
use crate::money::Money;
use crate::premiums::{PaidFor, PaymentMethod};

#[derive(Clone, Debug, Deserialize)]
pub struct PrintedReceipt {
    pub number: String,
    pub method: PaymentMethod,
    pub reference: Option<String>,
    pub received_on: NaiveDate,
    pub payer_name: Option<String>,
    pub is_test: bool,
    /// `None` on the copy of a member whose share is only a part of someone's receipt.
    pub amount: Option<Money>,
    pub is_reversed: bool,
    pub shares: Vec<PrintedShare>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct PrintedShare {
    pub entry_id: EntryId,
    pub policy_id: PolicyId,
    pub member_name: String,
    pub provider_name: String,
    pub benefit_name: String,
    pub policy_number: Option<String>,
    pub amount: Money,
    pub tax_basis_points: i32,
    /// `None` for a payment from before this was kept.
    pub paid_for: Option<PaidFor>,
    /// The days that it turned out to pay for, if the policy had no dates then.
    pub issued_for: Option<(NaiveDate, NaiveDate)>,
    pub reversed_amount: Money,
    /// What went back to be unapplied.
    pub released_amount: Money,
    pub refunded_amount: Money,
}

impl PrintedReceipt {
    pub fn unapplied_amount(&self) -> Money {
        let shared: Money = self.shares.iter().map(|share| share.amount).sum();
        self.amount.map_or(Money::ZERO, |amount| amount - shared)
    }

    pub fn is_void(&self) -> bool {
        let is_reversed = |share: &PrintedShare| share.reversed_amount == share.amount;
        self.is_reversed || (self.unapplied_amount() == 0 && self.shares.iter().all(is_reversed))
    }
}
