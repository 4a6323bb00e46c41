//! The entries of an account.

use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::PremiumPeriod;
use crate::ids::EntryId;
use crate::money::Money;
use crate::validation::Fault;
use crate::{Code, Problem, TextEnum, calendar};

text_enum! {
    EntryKind as "snake_case" {
        Payment = "payment", t!("payment");
        Refund = "refund", t!("refund");
        WriteOff = "write_off", t!("written-off");
        /// Takes back the entry that `of_entry` names.
        Reversal = "reversal", t!("reversal");
    }
}

text_enum! {
    PaymentMethod as "snake_case" {
        Wallet = "wallet", t!("health-wallet");
        Cash = "cash", t!("cash");
        Upi = "upi", t!("upi");
        BankTransfer = "bank_transfer", t!("bank-transfer");
        Cheque = "cheque", t!("cheque");
        Online = "online", t!("online");
        /// What an imported policy had been paid. It cannot be chosen.
        Opening = "opening", t!("paid-before-the-import");
    }
}

impl PaymentMethod {
    /// Those that an admin records.
    pub const AT_THE_COUNTER: [Self; 4] = [Self::Cash, Self::Upi, Self::BankTransfer, Self::Cheque];

    pub fn by_hand(typed: &str) -> Result<Self, Fault> {
        let found = Self::parse(typed).filter(|method| Self::AT_THE_COUNTER.contains(method));
        found.ok_or_else(|| t!("choice-not-listed", names = "cash, upi, bank_transfer, cheque"))
    }

    /// Whether a member can make it by themselves, and then report it.
    pub fn can_be_reported(self) -> bool {
        matches!(self, Self::Upi | Self::BankTransfer)
    }
}

text_enum! {
    /// A payment counts once it is confirmed. A refund counts from the start.
    EntryState as "snake_case" {
        Pending = "pending", t!("being-confirmed");
        Failed = "failed", t!("failed");
        /// The member says that they have paid, and an admin has yet to check.
        Reported = "reported", t!("being-checked");
        /// A report that an admin has turned down.
        Declined = "declined", t!("turned-down");
        /// A report that its giver has taken back.
Withdrawn = "withdrawn", t!("report-withdrawn");
Confirmed = "confirmed", t!("confirmed");
        Reversed = "reversed", t!("reversed");
        /// A refund that an admin has to make by hand.
        Payout = "payout", t!("to-be-paid-out");
        /// A refund that has been made.
        Paid = "paid", t!("refunded");
    }
}

/// An entry as it is shown. So are a wallet order, a report and a payment link that do not count.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Entry {
    /// For a payment from the wallet, also the id of its order.
    pub id: EntryId,
    pub kind: EntryKind,
    /// Null for a write-off.
    pub method: Option<PaymentMethod>,
    /// In paise, and never negative.
    pub amount: Money,
    pub state: EntryState,
    /// The wallet's, the bank's, the cheque's or the gateway's.
    pub reference: Option<String>,
    pub receipt_number: Option<String>,
    /// The payment that a refund returns, or the entry that a reversal takes back.
    pub of_entry: Option<EntryId>,
    /// Set for a wallet order.
    pub premium_period: Option<PremiumPeriod>,
    pub for_date: Option<NaiveDate>,
    /// Why it failed, was reversed or written off, or has to be paid out.
    pub reason: Option<String>,
    /// The day on which the money came, if it was recorded or reported.
    pub received_on: Option<NaiveDate>,
    pub created_at: DateTime<Utc>,
    /// The gateway's page, while an online payment is `pending`.
    pub url: Option<String>,
    /// Paid with Razorpay's test keys. It is reversed once the keys are live.
    #[serde(default)]
    pub is_test: bool,
}

impl Entry {
    pub fn not_found() -> Problem {
        Code::NotFound.because(t!("entry-not-found"))
    }

    pub fn purpose(&self) -> String {
        match (self.for_date, self.premium_period) {
            (Some(day), _) => t!("premium-for-date", date = calendar::written(day)),
            (None, Some(period)) => period.label().to_owned(),
            (None, None) => self.kind.label().to_owned(),
        }
    }
}

/// An entry as the ledger holds it. One that takes another back has that one's kind, and a negative amount.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Line {
    pub id: EntryId,
    pub kind: EntryKind,
    pub method: Option<PaymentMethod>,
    pub amount: Money,
    /// The payment that it is, returns or takes back.
    pub payment_id: Option<EntryId>,
    pub premium_period: Option<PremiumPeriod>,
    pub for_date: Option<NaiveDate>,
}

impl Line {
    pub fn payment(id: EntryId, method: PaymentMethod, amount: Money) -> Self {
        Self {
            kind: EntryKind::Payment,
            method: Some(method),
            payment_id: Some(id),
            ..Self::write_off(id, amount)
        }
    }

    pub fn write_off(id: EntryId, amount: Money) -> Self {
        Self {
            id,
            kind: EntryKind::WriteOff,
            method: None,
            amount,
            payment_id: None,
            premium_period: None,
            for_date: None,
        }
    }

    pub fn refund(self, id: EntryId, amount: Money) -> Self {
        Self { id, kind: EntryKind::Refund, amount, premium_period: None, for_date: None, ..self }
    }

    pub fn reversal(self, id: EntryId) -> Self {
        Self { id, amount: -self.amount, ..self }
    }
}
