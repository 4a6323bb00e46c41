//! A lockout's invoices, and what is owed on them.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::money::Money;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct LockoutInvoice {
    /// Stripe's id.
    pub id: String,
    pub number: Option<String>,
    /// `open`, `paid` or `uncollectible`.
    pub status: String,
    pub currency: String,
    /// Negative for a credit.
    pub total_cents: Money,
    pub overdue_cents: Money,
    pub refunded_cents: Money,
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

/// All that is overdue in one currency.
#[derive(Clone, Debug)]
pub struct OverdueSum {
    pub currency: String,
    pub cents: Money,
}
