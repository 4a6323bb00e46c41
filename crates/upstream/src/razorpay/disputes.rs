use chrono::{DateTime, Utc};
use domain::money::Money;
use serde::Deserialize;

use super::{Answer, Collection, RazorpayClient};

#[derive(Clone, Debug, Deserialize)]
pub struct Dispute {
    pub id: String,
    pub payment_id: String,
    /// Nothing until the dispute is lost.
    pub amount_deducted: Money,
    #[serde(with = "chrono::serde::ts_seconds")]
    pub created_at: DateTime<Utc>,
    status: String,
}

impl Dispute {
    pub fn is_open(&self) -> bool {
        matches!(self.status.as_str(), "open" | "under_review")
    }
}

impl RazorpayClient {
    pub async fn disputes_since(&self, since: DateTime<Utc>) -> Answer<Vec<Dispute>> {
        self.all_since(
            "disputes",
            since,
            |page: Collection<Dispute>| page.items,
            |dispute| &dispute.id,
        )
        .await
    }
}
