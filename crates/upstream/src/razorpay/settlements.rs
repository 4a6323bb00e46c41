use chrono::{DateTime, Datelike, NaiveDate, Utc};
use domain::money::Money;
use serde::Deserialize;

use super::{Answer, Collection, RazorpayClient, send};

const PAGE: usize = 1000;

/// A payment, a refund or an adjustment, as a settlement has it.
#[derive(Clone, Debug, Deserialize)]
pub struct SettledItem {
    pub entity_id: String,
    pub payment_id: Option<String>,
    pub dispute_id: Option<String>,
    pub settlement_id: Option<String>,
    pub settlement_utr: Option<String>,
    #[serde(default, with = "chrono::serde::ts_seconds_option")]
    pub settled_at: Option<DateTime<Utc>>,
    /// With the tax on it.
    pub fee: Money,
    credit: Money,
    debit: Money,
}

impl SettledItem {
    /// What it adds to the settlement, after the fee.
    pub fn net(&self) -> Money {
        self.credit - self.debit
    }
}

impl RazorpayClient {
    /// All that was settled in the month of this day.
    pub async fn settled_in(&self, month: NaiveDate) -> Answer<Vec<SettledItem>> {
        let mut items = Vec::new();
        loop {
            let request = self.get(&["settlements", "recon", "combined"])?;
            let request = request.query(&[
                ("year", month.year().to_string()),
                ("month", format!("{:02}", month.month())),
            ]);
            let page: Collection<SettledItem> =
                send(request.query(&[("count", PAGE), ("skip", items.len())])).await?;
            let is_last = page.items.len() < PAGE;
            items.extend(page.items);
            if is_last {
                return Ok(items);
            }
        }
    }
}
