//! The wallet's own list of what it has moved.

use std::collections::BTreeMap;

use chrono::{DateTime, SecondsFormat, Utc};
use domain::ids::EntryId;
use domain::money::Money;
use serde::Deserialize;

use super::{PREMIUM, REFUND, WalletClient};
use crate::CallError;
use crate::http::read_json;

const PAGE_SIZE: usize = 100;

#[derive(Default)]
pub struct Records {
    /// By the order's id.
    pub debits: BTreeMap<EntryId, Debit>,
    /// The amounts, by the refund's id.
    pub refunds: BTreeMap<EntryId, Money>,
}

/// All that was taken for one order.
#[derive(Clone)]
pub struct Debit {
    pub amount: Money,
    pub transaction_id: String,
    pub merchant_id: Option<String>,
    /// `None` unless it was described as a premium.
    pub purpose: Option<String>,
}

/// A payment that was split over both pools is two of these.
#[derive(Deserialize)]
struct Transaction {
    id: String,
    r#type: String,
    status: String,
    direction: String,
    amount: Money,
    gateway_ref: Option<String>,
    description: Option<String>,
    merchant_id: Option<String>,
}

impl Records {
    fn add(&mut self, moved: Transaction) {
        let after = |start: &str| {
            Some(moved.description.as_deref()?.strip_prefix(start)?.trim_start_matches([':', ' ']))
        };
        let id_in = |text: Option<&str>| text?.parse::<EntryId>().ok();
        if moved.status == "voided" {
            return;
        }
        if moved.direction != "outbound" {
            if let Some(refund_id) = id_in(after(REFUND)) {
                *self.refunds.entry(refund_id).or_default() += moved.amount;
            }
        } else if let Some(order_id) =
            id_in(moved.gateway_ref.as_deref()).filter(|_| moved.r#type == "payment")
        {
            let purpose = after(PREMIUM).map(str::to_owned);
            let first = Debit {
                amount: Money::ZERO,
                transaction_id: moved.id,
                merchant_id: moved.merchant_id,
                purpose,
            };
            self.debits.entry(order_id).or_insert(first).amount += moved.amount;
        }
    }
}

impl WalletClient {
    /// What it has paid for orders, and what it was refunded.
    pub async fn records(
        &self,
        account_id: &str,
        since: DateTime<Utc>,
    ) -> Result<Records, CallError> {
        #[derive(Deserialize)]
        struct Listing {
            transactions: Vec<Transaction>,
            total: usize,
        }

        let url = self.endpoint.url(&["pb-accounts", account_id, "transactions"])?;
        // By id, since a new transaction moves the others to a later page.
        let (mut seen, mut offset) = (BTreeMap::new(), 0);
        loop {
            let request = (self.client.get(url.clone()))
                .query(&[("from_date", since.to_rfc3339_opts(SecondsFormat::Secs, true))])
                .query(&[("offset", offset), ("limit", PAGE_SIZE)]);
            let page: Listing = read_json(request.send().await?).await?;
            let known = seen.len();
            offset += page.transactions.len();
            seen.extend(page.transactions.into_iter().map(|one| (one.id.clone(), one)));
            if offset >= page.total {
                break;
            } else if seen.len() == known {
                return Err(CallError::Unreadable);
            }
        }
        let mut records = Records::default();
        seen.into_values().for_each(|transaction| records.add(transaction));
        Ok(records)
    }
}
