//! A lockout's invoices, and what is owed on them.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::money::{self, Money};
use crate::validation::{Fault, validate};

/// Stripe takes no more.
const HIGHEST_RENT: Money = Money(99_999_999);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct LockoutInvoice {
    /// Stripe's id.
    pub id: String,
    pub number: Option<String>,
    /// `open`, `paid`, `uncollectible`, or `draft` for one that is owed although Stripe has stopped collecting.
    pub status: String,
    pub currency: String,
    /// Negative for a credit.
    pub total_cents: Money,
    /// The part that the tenant's credit at Stripe paid.
    pub credit_used_cents: Money,
    /// The part that a card paid.
    pub card_cents: Money,
    pub overdue_cents: Money,
    pub refunded_cents: Money,
    /// The sum of its credit notes, refunded or not.
    pub credited_cents: Money,
    pub disputed_cents: Money,
    /// The bank has decided for the tenant, so that money does not come back.
    pub is_dispute_lost: bool,
    pub created_at: DateTime<Utc>,
}

/// A page of Stripe's. Send the tenant there at once, since the address expires.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct HostedPage {
    pub url: String,
}

/// How an invoice is paid, given the customer's balance at Stripe. A negative balance is their credit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Payment {
    pub from_credit: Money,
    pub by_card: Money,
}

impl Payment {
    pub fn of(total: Money, balance: Money) -> Self {
        if total <= 0 {
            return Self { from_credit: Money::ZERO, by_card: Money::ZERO };
        }
        Self {
            from_credit: (-balance).clamp(Money::ZERO, total),
            by_card: (total + balance).max(Money::ZERO),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct RentInput {
    /// For each month, in the lockout's currency.
    #[cfg_attr(feature = "openapi", schema(value_type = i64, minimum = 1, maximum = 99_999_999))]
    pub rent_cents: Option<i64>,
}

impl RentInput {
    pub fn parse(&self, currency: &str) -> Result<Money, Problem> {
        validate(|checks| {
            let rent = Money(checks.present("rentCents", self.rent_cents)?);
            checks.accept("rentCents", check_rent(rent, currency))
        })
    }
}

pub fn check_rent(rent: Money, currency: &str) -> Result<Money, Fault> {
    if rent > 0 && rent <= HIGHEST_RENT {
        return Ok(rent);
    }
    Err(format!("must be more than nothing, and at most {}", money::format(HIGHEST_RENT, currency)))
}
