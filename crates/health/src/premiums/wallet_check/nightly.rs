//! Compares every wallet in use, each night and after a restore, and acts on what it finds.

use std::time::Duration;

use chrono::{DateTime, TimeDelta, Utc};
use domain::Code;
use domain::ids::{EntryId, UserId};
use domain::money::Money;
use domain::premiums::{DifferenceKind, PaymentMethod};
use domain::text::counted;
use futures::{StreamExt, TryStreamExt, future, stream};
use language::t;
use platform::{Caller, Error, Result, hold};
use tokio::time::Instant;

use super::comparing::{Finding, compare};
use super::enter;
use crate::Health;
use crate::premiums::differences::{self, Found};

const WALLETS_AT_ONCE: usize = 8;
const BATCH: i64 = 2000;
/// Well within the time that a job may take.
const RUN_TIME: Duration = Duration::from_secs(20);
/// How far back a wallet's first comparison goes.
const FIRST_REACH: TimeDelta = TimeDelta::days(7);
/// An order that changed during one comparison is in the next.
const OVERLAP: TimeDelta = TimeDelta::hours(1);
const RETRY_INTERVAL: TimeDelta = TimeDelta::hours(1);

struct Due {
    account_id: String,
    user_id: UserId,
    compared_at: Option<DateTime<Utc>>,
}

/// The job. Gives the time of its next run.
pub async fn nightly(health: &Health) -> Result<DateTime<Utc>> {
    let clock = health.clock();
    if !health.has_wallet() {
        return Ok(clock.next_night());
    }
    Ok(if compare_batch(health, hold::backup_to_search(health.pool()).await?).await? {
        clock.now()
    } else if count_unread(health).await? > 0 {
        clock.next_night().min(clock.now() + RETRY_INTERVAL)
    } else {
        clock.next_night()
    })
}

/// Fails unless every wallet has been read.
pub async fn after_restore(health: &Health) -> Result<()> {
    let backup_time = hold::backup_to_search(health.pool()).await?;
    if !health.has_wallet() {
        let is_used =
            sqlx::query_scalar!(r#"SELECT EXISTS (SELECT FROM wallet_checks) AS "exists!""#);
        let unset = || {
            Error::Internal("Members have wallets, but COVERDESK_WALLET_URL is not set.".to_owned())
        };
        return if is_used.fetch_one(health.pool()).await? { Err(unset()) } else { Ok(()) };
    }
    sqlx::query!("UPDATE wallet_checks SET tried_at = '-infinity' WHERE failure IS NOT NULL")
        .execute(health.pool())
        .await?;
    while compare_batch(health, backup_time).await? {}
    match count_unread(health).await? {
        0 => Ok(()),
        unread => Err(Error::Internal(format!(
            "The wallet service did not give the records of {}.",
            counted(unread, "wallet", "wallets")
        ))),
    }
}

/// A wallet that the backup lacked may have paid since. It is searched before anything can be taken from it.
pub async fn before_linking(health: &Health, user_id: UserId, account_id: &str) -> Result<()> {
    let Some(backup_time) = hold::restored_from(health).await?.filter(|_| health.has_wallet())
    else {
        return Ok(());
    };
    let is_known = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM wallet_checks WHERE account_id = $1) AS "exists!""#,
        account_id
    );
    if is_known.fetch_one(health.pool()).await? {
        return Ok(());
    }
    let wallet = Due { account_id: account_id.to_owned(), user_id, compared_at: None };
    match check(health, wallet, backup_time - OVERLAP, true).await? {
        None => Ok(()),
        Some(cause) => {
            Err(Code::UpstreamFailed.because(t!("wallet-service-failed", cause = cause)).into())
        }
    }
}

pub async fn count_unread(health: &Health) -> Result<i64> {
    let found = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM wallet_checks WHERE failure IS NOT NULL AND $1"#,
        health.has_wallet()
    );
    Ok(found.fetch_one(health.pool()).await?)
}

/// False if no wallet was due.
async fn compare_batch(health: &Health, backup_time: Option<DateTime<Utc>>) -> Result<bool> {
    let first_reach =
        backup_time.unwrap_or(health.clock().now()).min(health.clock().now()) - FIRST_REACH;
    let mut wallets = due(health).await?;
    if wallets.is_empty() {
        list_wallets(health, first_reach).await?;
        wallets = due(health).await?;
    }
    let (is_any, stop_at) = (!wallets.is_empty(), Instant::now() + RUN_TIME);
    stream::iter(wallets)
        .take_while(|_| future::ready(Instant::now() < stop_at))
        .map(|wallet| check(health, wallet, first_reach, backup_time.is_some()))
        .buffer_unordered(WALLETS_AT_ONCE)
        .try_for_each(|_| future::ok(()))
        .await?;
    Ok(is_any)
}

async fn due(health: &Health) -> Result<Vec<Due>> {
    let clock = health.clock();
    let found = sqlx::query_as!(
        Due,
        "SELECT account_id, user_id, compared_at FROM wallet_checks
         WHERE tried_at < $1 OR (failure IS NOT NULL AND tried_at <= $2) OR tried_at > $3
         ORDER BY tried_at LIMIT $4",
        clock.now().min(clock.next_night() - TimeDelta::days(1)),
        clock.now() - RETRY_INTERVAL,
        clock.next_night(),
        BATCH
    );
    Ok(found.fetch_all(health.pool()).await?)
}

/// Those that are linked, or have had an order lately.
async fn list_wallets(health: &Health, since: DateTime<Utc>) -> Result<()> {
    sqlx::query!(
        "WITH used AS (
             SELECT wallet_account_id AS account_id, id AS user_id FROM users WHERE wallet_account_id IS NOT NULL
             UNION
             SELECT wallet_account_id, user_id FROM orders WHERE created_at >= $1 AND wallet_account_id <> ''),
         unused AS (
             DELETE FROM wallet_checks c WHERE NOT EXISTS (SELECT FROM used WHERE account_id = c.account_id))
         INSERT INTO wallet_checks (account_id, user_id) SELECT account_id, user_id FROM used
         ON CONFLICT DO NOTHING",
        since
    ).execute(health.pool()).await?;
    Ok(())
}

/// Gives the cause if the wallet could not be read.
async fn check(
    health: &Health,
    wallet: Due,
    first_reach: DateTime<Utc>,
    is_after_restore: bool,
) -> Result<Option<String>> {
    let now = health.clock().now();
    let since = wallet.compared_at.filter(|at| *at <= now).map_or(first_reach, |at| at - OVERLAP);
    let failure = match compare(health, &wallet.account_id, since, is_after_restore).await? {
        Ok((_, findings)) => {
            for finding in findings {
                act_on(health, &wallet, finding).await?;
            }
            None
        }
        Err(cause) => Some(cause.to_string()),
    };
    sqlx::query!(
        "UPDATE wallet_checks
         SET tried_at = $2, failure = $3, compared_at = CASE WHEN $3::text IS NULL THEN $2 ELSE compared_at END
         WHERE account_id = $1",
        wallet.account_id, now, failure ).execute(health.pool()).await?;
    Ok(failure)
}

async fn act_on(health: &Health, wallet: &Due, finding: Finding) -> Result<()> {
    let found = |id: EntryId, kind: DifferenceKind, amount: Money| Found {
        user_id: Some(wallet.user_id),
        wallet_account_id: Some(wallet.account_id.clone()),
        ..Found::new(id, kind, PaymentMethod::Wallet, amount)
    };
    let found = match finding {
        Finding::Unrecorded { order_id, debit } => {
            let policy_id =
                enter(health, &Caller::system(), &wallet.account_id, order_id, &debit, None)
                    .await?;
            let kind = if policy_id.is_some() {
                DifferenceKind::Entered
            } else {
                DifferenceKind::Unplaced
            };
            Found {
                policy_id,
                reference: Some(debit.transaction_id),
                purpose: debit.purpose,
                ..found(order_id, kind, debit.amount)
            }
        }
        Finding::Mismatch { order_id, policy_id, recorded, debited } => Found {
            policy_id: Some(policy_id),
            recorded_amount: recorded,
            ..found(order_id, DifferenceKind::Mismatch, debited)
        },
        Finding::UnknownRefund { id, amount } => found(id, DifferenceKind::UnknownRefund, amount),
    };
    differences::record(health, &found).await
}
