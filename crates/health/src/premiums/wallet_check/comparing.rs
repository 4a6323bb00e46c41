//! Reads one wallet's records, and says where they differ from ours.

use std::collections::BTreeMap;

use chrono::{DateTime, TimeDelta, Utc};
use domain::ids::{EntryId, PolicyId};
use domain::money::Money;
use domain::premiums::Instalment;
use platform::Result;
use upstream::CallError;
use upstream::wallet::{Debit, Records};

use crate::Health;
use crate::premiums::rows::orders;
use crate::premiums::wallets;

/// The wallet's clock may be behind ours.
const CLOCK_MARGIN: TimeDelta = TimeDelta::hours(1);

/// Amounts are in paise.
pub enum Finding {
    /// There is no such order, or it is not known to have been paid.
    Unrecorded {
        order_id: EntryId,
        debit: Debit,
    },
    Mismatch {
        order_id: EntryId,
        policy_id: PolicyId,
        recorded: Money,
        debited: Money,
    },
    UnknownRefund {
        id: EntryId,
        amount: Money,
    },
}

#[derive(PartialEq)]
struct Stored {
    id: EntryId,
    policy_id: PolicyId,
    state: String,
    amount: Money,
    created_at: DateTime<Utc>,
    last_modified_at: DateTime<Utc>,
}

/// Gives the number of orders compared, and the findings. After a restore no call is under way, so a
/// pending order is judged too, and the merchant may be one that was added since the backup.
pub(super) async fn compare(
    health: &Health,
    account_id: &str,
    since: DateTime<Utc>,
    is_after_restore: bool,
) -> Result<Result<(usize, Vec<Finding>), CallError>> {
    let before = stored(health, account_id, since, &[]).await?;
    let from = before.iter().map(|order| order.created_at).fold(since, DateTime::min);
    let records = match read(health, account_id, from - CLOCK_MARGIN).await? {
        Ok(records) => records,
        // An account that the wallet does not know has paid nothing.
        Err(CallError::Status(400 | 404))
            if before.iter().all(|order| order.state != "success") =>
        {
            Records::default()
        }
        Err(cause) => return Ok(Err(cause)),
    };
    if before.is_empty() && records.debits.is_empty() && records.refunds.is_empty() {
        return Ok(Ok((0, Vec::new())));
    }
    let mut debits = by_order(health, records.debits, is_after_restore).await?;
    let ids: Vec<EntryId> = debits.keys().copied().collect();
    let (mut compared, mut findings) = (0, Vec::new());
    for order in stored(health, account_id, since, &ids).await? {
        let (debit, is_recent) = (debits.remove(&order.id), order.last_modified_at >= since);
        // One that changed while the wallet was being read is left to the next comparison.
        if (is_recent && !before.contains(&order))
            || (order.state == "pending" && !is_after_restore)
        {
            continue;
        }
        compared += usize::from(is_recent);
        let debited = debit.as_ref().map_or(Money::ZERO, |debit| debit.amount);
        if order.state != "success" {
            findings.extend(debit.map(|debit| Finding::Unrecorded { order_id: order.id, debit }));
        } else if debited > order.amount || (is_recent && debited < order.amount) {
            findings.push(Finding::Mismatch {
                order_id: order.id,
                policy_id: order.policy_id,
                recorded: order.amount,
                debited,
            });
        }
    }
    findings.extend(
        debits.into_iter().map(|(order_id, debit)| Finding::Unrecorded { order_id, debit }),
    );
    findings.extend(unknown_refunds(health, records.refunds, is_after_restore).await?);
    Ok(Ok((compared, findings)))
}

/// With all the debits of each order that has one since then.
async fn read(
    health: &Health,
    account_id: &str,
    since: DateTime<Utc>,
) -> Result<Result<Records, CallError>> {
    let wallet = wallets::client(health)?;
    let recent = match wallet.records(account_id, since).await {
        Ok(recent) if !recent.debits.is_empty() => recent,
        other => return Ok(other),
    };
    let ids: Vec<EntryId> = recent.debits.keys().copied().collect();
    let earlier = sqlx::query_scalar!(
        "SELECT min(created_at) FROM orders WHERE id = ANY ($1) AND created_at < $2",
        &ids as _,
        since
    );
    let Some(earlier) = earlier.fetch_one(health.pool()).await? else { return Ok(Ok(recent)) };
    Ok(wallet.records(account_id, earlier - CLOCK_MARGIN).await.map(|mut all| {
        all.debits.retain(|id, _| recent.debits.contains_key(id));
        Records { debits: all.debits, ..recent }
    }))
}

/// The account's orders that have changed since then, and those with these ids.
async fn stored(
    health: &Health,
    account_id: &str,
    since: DateTime<Utc>,
    ids: &[EntryId],
) -> Result<Vec<Stored>> {
    let found = sqlx::query_as!(
        Stored,
        "SELECT id, policy_id, state, amount, created_at, last_modified_at FROM orders
         WHERE (wallet_account_id = $1 AND last_modified_at >= $2) OR id = ANY ($3)
         ORDER BY created_at, id",
        account_id,
        since,
        ids as _
    );
    Ok(found.fetch_all(health.pool()).await?)
}

/// Leaves out what others were paid. A lost order's debit counts for the order that the same day or year has now.
async fn by_order(
    health: &Health,
    debits: BTreeMap<EntryId, Debit>,
    takes_any_merchant: bool,
) -> Result<BTreeMap<EntryId, Debit>> {
    let ids: Vec<EntryId> = debits.keys().copied().collect();
    let known = sqlx::query!(
        r#"SELECT ARRAY(SELECT id FROM orders WHERE id = ANY ($1)) AS "orders!: Vec<EntryId>",
               ARRAY(SELECT coalesce(merchant_id, id::text) FROM benefit_providers) AS "merchants!""#,
        &ids as _
    ).fetch_one(health.pool()).await?;
    let mut ours: BTreeMap<EntryId, Debit> = BTreeMap::new();
    for (mut id, debit) in debits {
        if !known.orders.contains(&id) {
            let is_to_us = takes_any_merchant
                || debit.merchant_id.as_ref().is_some_and(|id| known.merchants.contains(id));
            let Some(purpose) = debit.purpose.as_deref().filter(|_| is_to_us) else { continue };
            if let Some(instalment) = Instalment::read(purpose).filter(Instalment::has_one_order)
                && let Some(order) = orders::of_instalment(health.pool(), &instalment).await?
            {
                id = order.id;
            }
        }
        let amount = debit.amount;
        ours.entry(id).or_insert(Debit { amount: Money::ZERO, ..debit }).amount += amount;
    }
    Ok(ours)
}

/// A refund names no merchant, so one is taken for ours only where a restore can have lost it.
async fn unknown_refunds(
    health: &Health,
    mut refunds: BTreeMap<EntryId, Money>,
    is_after_restore: bool,
) -> Result<Vec<Finding>> {
    if refunds.is_empty() || !is_after_restore {
        return Ok(Vec::new());
    }
    let ids: Vec<EntryId> = refunds.keys().copied().collect();
    let known =
        sqlx::query_scalar!("SELECT id FROM premium_entries WHERE id = ANY ($1)", &ids as _);
    for id in known.fetch_all(health.pool()).await? {
        refunds.remove(&id);
    }
    Ok(refunds.into_iter().map(|(id, amount)| Finding::UnknownRefund { id, amount }).collect())
}
