use chrono::{DateTime, Utc};
use domain::ids::EntryId;
use domain::money::Money;
use serde::Deserialize;
use serde_json::json;

use super::{Answer, Collection, RazorpayClient, send};

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Refund {
    pub id: String,
    pub status: RefundState,
    pub payment_id: String,
    pub amount: Money,
    #[serde(default, with = "chrono::serde::ts_seconds")]
    pub created_at: DateTime<Utc>,
    receipt: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RefundState {
    Processed,
    Failed,
    #[serde(other)]
    Pending,
}

impl Refund {
    /// `None` for one that Coverdesk did not make.
    pub fn key(&self) -> Option<EntryId> {
        self.receipt.as_deref()?.parse().ok()
    }
}

impl RazorpayClient {
    /// A repeat with the same `key` pays nothing more.
    pub async fn refund(&self, payment_id: &str, key: EntryId, amount: Money) -> Answer<Refund> {
        let request = self.post(&["payments", payment_id, "refund"])?;
        let body = json!({ "amount": amount, "receipt": key });
        send(request.header("X-Refund-Idempotency", key.to_string()).json(&body)).await
    }

    pub async fn refunds_since(&self, since: DateTime<Utc>) -> Answer<Vec<Refund>> {
        self.all_since("refunds", since, |page: Collection<Refund>| page.items, |refund| &refund.id)
            .await
    }

    /// Their keys can be read from these, however long Razorpay remembers them as keys.
    pub async fn refunds(&self, payment_id: &str) -> Answer<Vec<Refund>> {
        let request = self.get(&["payments", payment_id, "refunds"])?.query(&[("count", 100)]);
        Ok(send::<Collection<Refund>>(request).await?.items)
    }
}
