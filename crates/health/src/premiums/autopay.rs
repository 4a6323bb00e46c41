//! Takes each daily premium from the wallet of a member who has agreed to it.

use std::time::Duration;

use chrono::{DateTime, TimeDelta, Utc};
use domain::ids::{EntryId, PolicyId, UserId};
use domain::operations::audit::SubjectKind;
use domain::premiums::{AutopayInput, PaymentState, PremiumAccount, PremiumAction, Wallet};
use futures::{StreamExt, future, stream};
use platform::audit::Event;
use platform::{Caller, Result, jobs};
use tokio::time::Instant;

use super::rows::{entries, premium_accounts};
use super::{ledger, ordering, settlement, wallets};
use crate::premiums::background::CollectPremiums;
use crate::{Health, access};

/// A call that hangs keeps only its own place.
const MEMBERS_AT_ONCE: usize = 32;
const BATCH: i64 = 10_000;
/// Well within the time that a job may take.
const RUN_TIME: Duration = Duration::from_secs(20);
const IDLE_INTERVAL: TimeDelta = TimeDelta::minutes(1);

/// Consent is the member's to give, by themselves or through their partner.
pub async fn switch(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    input: &AutopayInput,
) -> Result<PremiumAccount> {
    caller.refuse_admin("Only the member, or their partner, can switch autopay.")?;
    access::member(health, caller, user_id).await?;
    let enabled = input.parse()?;
    let (mut transaction, mut account) = ledger::open(health, user_id, policy_id).await?;
    if enabled != account.autopay {
        account.set_autopay(enabled)?;
        if enabled {
            wallets::client(health)?;
            wallets::account_of(&mut *transaction, user_id)
                .await?
                .ok_or_else(Wallet::not_linked)?;
            jobs::queue(&mut transaction, health, CollectPremiums).await?;
        }
        let action = if enabled {
            PremiumAction::AutopaySwitchedOn
        } else {
            PremiumAction::AutopaySwitchedOff
        };
        Event::new(SubjectKind::Policy, policy_id, action)
            .record(&mut transaction, health, caller)
            .await?;
        ledger::save(&mut transaction, health, &mut account).await?;
    }
    let entries = entries::of_policy(&mut *transaction, policy_id).await?;
    transaction.commit().await?;
    Ok(account.with_entries(entries, health.clock().today()))
}

/// The job. Gives the time of its next run.
pub async fn collect(health: &Health) -> Result<DateTime<Utc>> {
    // A second run would be safe, but would only take a worker from other jobs.
    let Ok(_alone) = health.0.autopay_lock.try_lock() else {
        return Ok(health.clock().now() + IDLE_INTERVAL);
    };
    let due = sqlx::query_scalar!(
        "SELECT id FROM premium_accounts WHERE collect_on <= $1 AND $2 ORDER BY collect_on LIMIT $3",
        health.clock().today(),
        health.has_wallet(),
        BATCH
    )
    .fetch_all(health.pool())
    .await?;
    let stop_at = Instant::now() + RUN_TIME;
    let outcomes: Vec<Result<()>> = stream::iter(due)
        .take_while(|_| future::ready(Instant::now() < stop_at))
        .map(|id| catch_up(health, id, stop_at))
        .buffer_unordered(MEMBERS_AT_ONCE)
        .collect()
        .await;
    // One account's trouble must not put the whole job off.
    if outcomes.iter().any(Result::is_ok) {
        return Ok(health.clock().now());
    }
    outcomes.into_iter().collect::<Result<()>>()?;
    Ok(health.clock().now() + IDLE_INTERVAL)
}

/// Oldest first, and only while the wallet pays.
async fn catch_up(health: &Health, policy_id: PolicyId, stop_at: Instant) -> Result<()> {
    let system = Caller::system();
    while let Some((order_id, is_last)) = order_next(health, &system, policy_id).await? {
        let is_paid =
            settlement::settle(health, &system, order_id).await?.state() == PaymentState::Success;
        if is_last || !is_paid || Instant::now() > stop_at {
            break;
        }
    }
    Ok(())
}

/// Also says whether that order leaves nothing due.
async fn order_next(
    health: &Health,
    system: &Caller,
    policy_id: PolicyId,
) -> Result<Option<(EntryId, bool)>> {
    let today = health.clock().today();
    let mut transaction = health.pool().begin().await?;
    let mut account = premium_accounts::lock(&mut transaction, health.clock(), policy_id).await?;
    let mut placed = None;
    match account.next_autopay(today).filter(|(day, _)| *day <= today) {
        // Its outcome saves the account. If that stays unknown, the next run comes by and saves it.
        Some((_, debit)) => {
            let id =
                ordering::record(&mut transaction, health, system, &mut account, debit).await?;
            placed = Some((id, account.debit_of_all_due(today).is_err()));
        }
        None => ledger::save(&mut transaction, health, &mut account).await?,
    }
    transaction.commit().await?;
    Ok(placed)
}
