//! Accounts as lists show them.

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{Account, AccountBalance, PaymentState, PremiumPeriod};
use crate::ids::{BenefitId, PolicyId, UserId};
use crate::money::Money;
use crate::policies::PolicyStatus;

/// Less than this is left from rounding, and is not worth a mail.
pub const SMALLEST_REMINDED_AMOUNT: Money = Money(100);
pub const DAYS_TO_FIRST_REMINDER: i32 = 7;
pub const DAYS_BETWEEN_REMINDERS: i32 = 30;
pub const DAYS_BETWEEN_AUTOPAY_MAILS: i32 = 7;

text_enum! {
    /// How far a policy has been paid for.
    PaymentStanding as "snake_case" {
        Unpaid = "unpaid", t!("payment-due");
        Failed = "failed", t!("payment-failed");
        Confirming = "confirming", t!("being-confirmed");
        Daily = "daily", t!("paying-daily");
        Paid = "paid", t!("paid");
        Credit = "credit", t!("in-credit");
        Free = "free", t!("nothing-to-pay");
    }
}

impl Account {
    pub fn is_reported_as_paid(&self, due: Money) -> bool {
        due > 0 && self.reported_amount >= due
    }

    pub fn standing(&self, balance: &AccountBalance, today: NaiveDate) -> PaymentStanding {
        let failed = self.open_orders.iter().rfind(|order| order.state == PaymentState::Failed);

        if self.pending_orders().next().is_some() || self.is_reported_as_paid(balance.due_amount) {
            PaymentStanding::Confirming
        } else if failed.is_some_and(|order| self.debit_to_retry(order, today).is_ok()) {
            PaymentStanding::Failed
        } else if balance.due_amount > 0 {
            PaymentStanding::Unpaid
        } else if balance.credit_amount > 0 {
            PaymentStanding::Credit
        } else if balance.paid_amount == balance.refunded_amount && balance.unpaid_amount() == 0 {
            PaymentStanding::Free
        } else if balance.premium_period == PremiumPeriod::Daily && balance.unpaid_amount() > 0 {
            PaymentStanding::Daily
        } else {
            PaymentStanding::Paid
        }
    }
}

/// For a row of a list of policies.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub standing: PaymentStanding,
    pub due_amount: Money,
    pub credit_amount: Money,
}

text_enum! {
    BalanceKind as "snake_case" {
        Due = "due", "Money due";
        Credit = "credit", t!("in-credit");
    }
}

text_enum! {
    AccountOrder as "snake_case" {
        Newest = "newest", "Newest policy";
        Amount = "amount", "Largest amount";
        DueSince = "due_since", "Longest overdue";
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct AccountFilter {
    /// `due` unless given.
    pub standing: Option<BalanceKind>,
    pub benefit_id: Option<BenefitId>,
    /// Leaves out applications that are still pending.
    pub issued: Option<bool>,
    /// `newest` unless given.
    pub sort: Option<AccountOrder>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ListedAccount {
    pub policy_id: PolicyId,
    pub due_amount: Money,
    pub credit_amount: Money,
    pub due_since: Option<NaiveDate>,
    pub user_id: UserId,
    pub holder_name: String,
    pub benefit_name: String,
    pub status: PolicyStatus,
    pub autopay: bool,
}

/// The refunds of one policy that an admin has to make by hand.
#[derive(Clone, Debug, Deserialize)]
pub struct WaitingPayout {
    pub policy_id: PolicyId,
    pub holder_name: String,
    pub amount: Money,
    pub reason: String,
    pub since: NaiveDate,
}

/// So many policies, with so much in all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Tally {
    pub count: i64,
    pub amount: Money,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct MoneyToDo {
    pub due: Tally,
    pub credits: Tally,
    pub payouts: Tally,
    pub reports: Tally,
}
