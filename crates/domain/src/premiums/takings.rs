//! The money that came in on one day, other than from wallets.

use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::PaymentMethod;
use crate::ids::{EntryId, PolicyId};
use crate::money::Money;
use crate::validation::validate;
use crate::{Problem, calendar};

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct TakingsQuery {
    /// Today unless given.
    #[cfg_attr(feature = "openapi", param(format = Date))]
    pub date: Option<String>,
}

impl TakingsQuery {
    pub fn parse(&self, today: NaiveDate) -> Result<NaiveDate, Problem> {
        validate(|checks| {
            Some(checks.optional("date", &self.date, calendar::parse_date).unwrap_or(today))
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Takings {
    pub date: NaiveDate,
    /// Less what was reversed, and what was paid out in cash.
    pub amount: Money,
    /// One for each person and way of paying.
    pub totals: Vec<TakingsTotal>,
    /// The first 5,000 of the day, oldest first.
    pub rows: Vec<PolicyTaking>,
    /// How many such rows the day has.
    pub row_count: i64,
    /// The first 5,000 that concern no policy. The totals have them too.
    pub unapplied: Vec<Taking>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PolicyTaking {
    pub policy_id: PolicyId,
    #[serde(flatten)]
    pub taking: Taking,
}

impl Takings {
    pub fn by_method(&self) -> BTreeMap<PaymentMethod, Money> {
        let mut sums = BTreeMap::new();
        for total in &self.totals {
            *sums.entry(total.method).or_default() += total.amount;
        }
        sums
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct TakingsTotal {
    /// Who recorded or confirmed the payments. Null for those made online.
    pub taken_by: Option<EntryId>,
    pub taken_by_name: Option<String>,
    pub method: PaymentMethod,
    pub payments: i64,
    pub reversals: i64,
    /// How many times cash was paid out.
    pub payouts: i64,
    pub amount: Money,
}

text_enum! {
    TakingKind as "snake_case" {
        Payment = "payment", t!("payment");
        /// The part of a receipt that was not shared out.
        Unapplied = "unapplied", t!("unapplied");
        Reversal = "reversal", t!("reversal");
        /// Cash that went back.
        Payout = "payout", t!("paid-out");
    }
}

/// Money that went out is negative. A reversal counts against whoever took the payment.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Taking {
    pub id: EntryId,
    /// What it was.
    pub kind: TakingKind,

    pub member_name: String,
    pub taken_by_name: Option<String>,
    pub method: PaymentMethod,
    pub amount: Money,
    pub reference: Option<String>,
    pub receipt_number: String,
    pub received_on: NaiveDate,
    pub created_at: DateTime<Utc>,
}
