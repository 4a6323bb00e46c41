//! Keeps the accounts' summaries in step with the days, and reminds members of what is due.

use chrono::{DateTime, TimeDelta, Utc};
use domain::policies::PolicyNews;
use domain::premiums::{DAYS_BETWEEN_REMINDERS, DAYS_TO_FIRST_REMINDER, SMALLEST_REMINDED_AMOUNT};
use platform::Result;

use super::ledger;
use super::rows::{premium_accounts, totals};
use crate::Health;
use crate::policies::announcements::{Announcement, announce};
use crate::policies::rows::policies;

const BATCH: i64 = 200;
const REMINDER_BATCH: i64 = 2000;
const IDLE_INTERVAL: TimeDelta = TimeDelta::minutes(1);

/// The job. Gives the time of its next run.
pub async fn run(health: &Health) -> Result<DateTime<Utc>> {
    let has_more = update_batch(health).await?;
    totals::fold_accounts(health.pool()).await?;
    Ok(health.clock().now() + if has_more { TimeDelta::zero() } else { IDLE_INTERVAL })
}

/// False if no more has fallen due anywhere. What autopay is about to take is left to it.
pub(crate) async fn update_batch(health: &Health) -> Result<bool> {
    let stale = sqlx::query_scalar!(
        "SELECT id
         FROM premium_accounts
         WHERE next_due_on <= $1 AND NOT ($2 AND coalesce(collect_on <= $1, false))
         ORDER BY next_due_on LIMIT $3",
        health.clock().today(),
        health.has_wallet(),
        BATCH
    )
    .fetch_all(health.pool())
    .await?;
    if stale.is_empty() {
        return Ok(false);
    }
    let mut transaction = health.pool().begin().await?;
    // Requests wait for this, so it must not wait out an import.
    sqlx::query!("SET LOCAL lock_timeout = '15s'").execute(&mut *transaction).await?;
    policies::lock_members_of(&mut transaction, &stale).await?;
    let mut accounts =
        premium_accounts::load_all(&mut *transaction, health.clock(), &stale).await?;
    ledger::save_all(&mut transaction, health, &mut accounts).await?;
    transaction.commit().await?;
    Ok(true)
}

/// The hourly job. Gives the time of its next run. Autopay sends its own mail.
pub async fn remind(health: &Health) -> Result<DateTime<Utc>> {
    if update_batch(health).await? {
        return Ok(health.clock().now());
    }
    let mut transaction = health.pool().begin().await?;
    let reminded = sqlx::query_scalar!(
        "UPDATE premium_accounts
         SET mailed_on = $1
         WHERE id = ANY (ARRAY(
             SELECT id FROM premium_accounts a
             WHERE NOT EXISTS (SELECT FROM waiting_cancellations WHERE policy_id = a.id)
                 AND $2 AND due_amount > 0 AND due_amount >= $3 AND NOT autopay
                 AND standing <> 'confirming'
                 AND due_since <= $1::date - $4::integer
                 AND coalesce(mailed_on <= $1::date - $5::integer, true)
             LIMIT $6 FOR UPDATE SKIP LOCKED))
         RETURNING id",
        health.clock().today(),
        health.has_mail(),
        SMALLEST_REMINDED_AMOUNT as _,
        DAYS_TO_FIRST_REMINDER,
        DAYS_BETWEEN_REMINDERS,
        REMINDER_BATCH
    )
    .fetch_all(&mut *transaction)
    .await?;
    let mails: Vec<Announcement> =
        reminded.into_iter().map(|id| Announcement::by_mail(id, PolicyNews::PremiumDue)).collect();
    announce(&mut transaction, health, &mails).await?;
    transaction.commit().await?;
    Ok(health.clock().now() + TimeDelta::hours(i64::from(mails.is_empty())))
}
