//! Where the wallet's or Razorpay's records differ from Coverdesk's.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::PaymentMethod;
use crate::ids::{EntryId, PolicyId, UserId};
use crate::money::Money;
use crate::validation::validate;
use crate::{Problem, text};

text_enum! {
    DifferenceKind as "snake_case" {
        /// It was not recorded, and has now been entered on its policy.
        Entered = "entered", "Found and entered";
        /// It was paid for a policy that is not known. Its wallet pays no order until this is closed.
        Unplaced = "unplaced", "No known policy";
        Mismatch = "mismatch", "The sums differ";
        /// When it is owed again, it becomes a payout, so that it is not made twice.
        UnknownRefund = "unknown_refund", "Unrecorded refund";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PaymentDifference {
    /// Of the order, the payment link or the refund.
    pub id: EntryId,
    pub kind: DifferenceKind,
    pub method: PaymentMethod,
    pub user_id: Option<UserId>,
    pub member_name: Option<String>,
    pub policy_id: Option<PolicyId>,
    pub wallet_account_id: Option<String>,
    /// In paise, as the wallet or Razorpay has it.
    pub amount: Money,
    /// What Coverdesk had.
    pub recorded_amount: Money,
    /// The wallet's id of the transaction, or Razorpay's of the link.
    pub reference: Option<String>,
    /// The period, the day and the policy that a debit names.
    pub purpose: Option<String>,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct DifferenceFilter {
    /// Only those that have been entered, or only those that need an admin.
    pub entered: Option<bool>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ClosingInput {
    /// Enters an `unplaced` payment on this policy.
    pub policy_id: Option<PolicyId>,
    /// What was done about it. It is needed unless the payment is entered.
    pub note: Option<String>,
}

impl ClosingInput {
    /// Gives the note.
    pub fn parse(&self, kind: DifferenceKind) -> Result<Option<String>, Problem> {
        validate(|checks| {
            if self.policy_id.is_some() && kind != DifferenceKind::Unplaced {
                return checks.accept(
                    "policy_id",
                    Err("is only for a payment that is on no policy".to_owned()),
                );
            }
            Some(if self.policy_id.is_some() || kind == DifferenceKind::Entered {
                checks.optional("note", &self.note, text::paragraph)
            } else {
                Some(checks.required("note", &self.note, text::paragraph)?)
            })
        })
    }
}
