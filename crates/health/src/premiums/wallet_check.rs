//! Compares orders with the wallet's own records. If the wallet fails between moving money and
//! storing our key, a retry pays again, and nothing in its answers shows that.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use platform::{Caller, Result};
use upstream::CallError;
use uuid::Uuid;

use super::wallets;
use crate::Health;

/// The wallet's clock may be behind ours.
const CLOCK_MARGIN: TimeDelta = TimeDelta::hours(1);

#[derive(Default)]
pub struct Comparison {
    pub orders: usize,
    pub differences: Vec<Difference>,
    /// Accounts whose records the wallet did not give.
    pub unread: Vec<(String, CallError)>,
}

pub struct Difference {
    pub order_id: Uuid,
    pub account_id: String,
    /// In paise, as is `debited`.
    pub recorded: i64,
    pub debited: i64,
}

/// Covers the orders that were settled in the last `days`.
pub async fn compare(health: &Health, caller: &Caller, days: u16) -> Result<Comparison> {
    caller.require_admin()?;
    let wallet = wallets::client(health)?;
    let orders = sqlx::query!(
        r#"SELECT id, wallet_account_id, created_at,
               CASE state WHEN 'success' THEN amount ELSE 0 END AS "recorded!"
           FROM orders
           WHERE state <> 'pending' AND last_modified_at >= $1 AND wallet_account_id <> ''
           ORDER BY created_at"#,
        health.clock().now() - TimeDelta::days(days.into())
    )
    .fetch_all(health.pool())
    .await?;

    let mut by_account: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for order in &orders {
        by_account.entry(&order.wallet_account_id).or_default().push(order);
    }
    let mut comparison = Comparison::default();
    for (account_id, orders) in by_account {
        let Some(first) = orders.first() else { continue };
        let debits = match wallet.debits(account_id, first.created_at - CLOCK_MARGIN).await {
            Ok(debits) => debits,
            // An account that the wallet does not know has paid nothing.
            Err(CallError::Status(400 | 404)) if orders.iter().all(|order| order.recorded == 0) => {
                BTreeMap::new()
            }
            Err(cause) => {
                comparison.unread.push((account_id.to_owned(), cause));
                continue;
            }
        };
        comparison.orders += orders.len();
        let all = orders.iter().map(|order| Difference {
            order_id: order.id,
            account_id: account_id.to_owned(),
            recorded: order.recorded,
            debited: debits.get(&order.id).copied().unwrap_or(0),
        });
        comparison.differences.extend(all.filter(|order| order.recorded != order.debited));
    }
    Ok(comparison)
}
