//! What the simulated account holds. Times are Unix seconds.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub type Metadata = BTreeMap<String, String>;

#[derive(Clone, Serialize, Deserialize)]
pub struct Product {
    pub id: String,
    pub name: String,
    pub metadata: Metadata,
    pub created: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Price {
    pub id: String,
    pub product: String,
    pub active: bool,
    pub currency: String,
    pub amount: i64,
    /// The unit and the count. `None` for a one-time price.
    pub interval: Option<(String, u32)>,
    pub nickname: Option<String>,
    pub metadata: Metadata,
    pub created: i64,
}

/// It lasts for ever, and takes off either an amount or a percentage.
#[derive(Clone, Serialize, Deserialize)]
pub struct Coupon {
    pub id: String,
    pub amount_off: i64,
    pub percent_off: i64,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Card {
    #[default]
    Succeeds,
    Declines,
    NeedsAuthentication,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Customer {
    pub id: String,
    /// Negative is credit.
    pub balance: i64,
    pub card: Card,
    /// Lines that wait for the next invoice.
    pub pending: Vec<Line>,
    /// Set in the portal. A subscription's own card goes before it.
    #[serde(default)]
    pub default_card: Option<String>,
    /// A card that works, whatever `card` says of the others.
    #[serde(default)]
    pub new_card: Option<String>,
    #[serde(default)]
    pub name: Option<String>,
    #[serde(default)]
    pub email: Option<String>,
}

/// What a subscription is started with.
#[derive(Clone, Serialize, Deserialize)]
pub struct Terms {
    pub prices: Vec<String>,
    pub metadata: Metadata,
    pub trial_end: Option<i64>,
    pub anchor: Option<i64>,
    /// Whether the stretch before the anchor is charged for.
    pub prorates: bool,
    pub coupon: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Session {
    pub id: String,
    pub status: String,
    pub terms: Terms,
    pub customer: Option<String>,
    pub client_reference_id: Option<String>,
    #[serde(default)]
    pub metadata: Metadata,
    pub success_url: String,
    pub cancel_url: Option<String>,
    pub subscription: Option<String>,
    pub expires_at: i64,
    pub created: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Item {
    pub id: String,
    pub price: String,
    /// The price and the whole-period amount at which the rest of this period was really billed.
    pub billed: Option<(String, i64)>,
    pub created: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct PendingUpdate {
    pub items: Vec<Item>,
    pub invoice: String,
    pub expires_at: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Subscription {
    pub id: String,
    pub customer: String,
    pub status: String,
    pub currency: String,
    pub items: Vec<Item>,
    pub metadata: Metadata,
    pub coupon: Option<String>,
    pub anchor: i64,
    pub period: (i64, i64),
    pub trial_end: Option<i64>,
    pub cancel_at_period_end: bool,
    pub ended_at: Option<i64>,
    pub latest_invoice: Option<String>,
    pub pending_update: Option<PendingUpdate>,
    #[serde(default)]
    pub default_card: Option<String>,
    #[serde(default)]
    pub schedule: Option<String>,
    #[serde(default)]
    pub cancellation_reason: Option<String>,
    /// What becomes of its invoices while collection is paused.
    #[serde(default)]
    pub paused: Option<String>,
    pub created: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Line {
    /// While it is pending, the invoices of other subscriptions leave it alone.
    pub subscription: Option<String>,
    pub id: String,
    /// The subscription item, unless this is a one-off invoice item.
    pub item: Option<String>,
    /// The price and its product.
    pub price: Option<(String, String)>,
    pub amount: i64,
    pub discount: i64,
    pub is_proration: bool,
    pub period: (i64, i64),
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Invoice {
    pub id: String,
    pub customer: String,
    /// Empty for a one-off invoice.
    pub subscription: String,
    pub subscription_metadata: Metadata,
    pub status: String,
    pub reason: String,
    pub currency: String,
    pub lines: Vec<Line>,
    pub starting_balance: i64,
    pub amount_due: i64,
    pub amount_paid: i64,
    pub credited_before_payment: i64,
    pub credited_after_payment: i64,
    #[serde(default)]
    pub metadata: Metadata,
    #[serde(default)]
    pub paid_at: Option<i64>,
    /// Stripe neither finalises nor charges it by itself.
    #[serde(default)]
    pub is_left_alone: bool,
    pub created: i64,
}

impl Invoice {
    pub fn total(&self) -> i64 {
        self.lines.iter().map(|line| line.amount - line.discount).sum()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct CreditNote {
    pub id: String,
    pub invoice: String,
    pub customer: String,
    pub currency: String,
    pub was_paid: bool,
    /// Its own id, the invoice line that it credits, and the amount.
    pub lines: Vec<(String, Option<String>, i64)>,
    /// Its id and its amount.
    #[serde(default)]
    pub refund: Option<(String, i64)>,
    pub created: i64,
}

/// A refund or a dispute of an invoice's payment.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reversal {
    pub id: String,
    pub invoice: String,
    pub amount: i64,
    pub currency: String,
    pub status: String,
    pub created: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct PortalSession {
    pub customer: String,
    pub return_url: String,
    /// What its configuration turns on.
    pub features: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Event {
    pub id: String,
    pub kind: String,
    pub object: Value,
    pub created: i64,
}
