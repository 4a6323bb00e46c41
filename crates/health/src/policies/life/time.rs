//! Moves policies into grace, lapse and expiry as the days pass, and reminds members to renew.

use std::sync::atomic::{AtomicI32, Ordering};

use chrono::{DateTime, Datelike, NaiveDate, TimeDelta, Utc};
use domain::ids::PolicyId;
use domain::policies::{PolicyNews, REMINDER_DAYS};
use platform::{Caller, Result};
use sqlx::types::Json;
use tokio::sync::Mutex;

use super::transitions;
use crate::Health;
use crate::policies::rows::policies;

const BATCH: i64 = 500;

/// The last day for which this server knows that no status is overdue.
#[derive(Default)]
pub(crate) struct Watch {
    current_through: AtomicI32,
    catching_up: Mutex<()>,
}

fn is_current(health: &Health) -> bool {
    health.0.status_watch.current_through.load(Ordering::Relaxed)
        == health.clock().today().num_days_from_ce()
}

/// Keeps a use case from seeing a stale status while the job is late. It does work only for the
/// first requests of a day. Use cases reach it through [`crate::access`].
pub(crate) async fn ensure_current(health: &Health, caller: &Caller) -> Result<()> {
    if is_current(health) || health.is_on_hold() {
        Ok(())
    } else {
        Box::pin(catch_up(health, caller)).await
    }
}

async fn catch_up(health: &Health, caller: &Caller) -> Result<()> {
    let (watch, today) = (&health.0.status_watch, health.clock().today());
    // Thousands can be due on one day, and a member sees only their own.
    if let Ok(member_id) = caller.member_id() {
        let due = sqlx::query!(
            r#"SELECT coalesce(
                   (SELECT min(status_changes_on) FROM insurance_policies) <= $1, false
               ) AS "is_any!",
                   ARRAY(
                       SELECT id
                       FROM insurance_policies
                       WHERE primary_user_id = $2 AND status_changes_on <= $1) AS "own!: Vec<PolicyId>""#,
            today,
            member_id as _
        )
        .fetch_one(health.pool())
        .await?;
        if due.is_any {
            return advance_these(health, &due.own).await.map(|_| ());
        }
    }
    let _alone = watch.catching_up.lock().await;
    while !is_current(health) && advance_batch(health).await? {}
    note_current(health, today);
    Ok(())
}

fn note_current(health: &Health, day: NaiveDate) {
    if !health.is_on_hold() {
        health.0.status_watch.current_through.store(day.num_days_from_ce(), Ordering::Relaxed);
    }
}

/// The job. Gives the time of its next run.
pub async fn advance(health: &Health) -> Result<DateTime<Utc>> {
    let clock = health.clock();
    let (now, today) = (clock.now(), clock.today());
    if advance_batch(health).await? {
        return Ok(now);
    }
    note_current(health, today);
    remind(health).await?;
    Ok(clock.start_of(domain::calendar::plus_days(today, 1)).min(now + TimeDelta::hours(1)))
}

/// False if nothing was due. Another server's batch is waited for, and then has left nothing to do.
async fn advance_batch(health: &Health) -> Result<bool> {
    let due: Vec<PolicyId> = sqlx::query_scalar!(
        "SELECT id
         FROM insurance_policies
         WHERE status_changes_on <= $1
         ORDER BY status_changes_on LIMIT $2",
        health.clock().today(),
        BATCH
    )
    .fetch_all(health.pool())
    .await?;
    advance_these(health, &due).await
}

async fn advance_these(health: &Health, due: &[PolicyId]) -> Result<bool> {
    if due.is_empty() || health.is_on_hold() {
        return Ok(false);
    }
    let mut transaction = health.pool().begin().await?;
    // Requests wait for this, so it must not wait out an import.
    sqlx::query!("SET LOCAL lock_timeout = '15s'").execute(&mut *transaction).await?;
    policies::lock_members_of(&mut transaction, due).await?;
    transitions::bring_up_to_date(&mut transaction, health, due).await?;
    transaction.commit().await?;
    Ok(true)
}

/// After downtime only the latest reminder is sent.
async fn remind(health: &Health) -> Result<()> {
    if !health.has_mail() {
        return Ok(());
    }
    sqlx::query!(
        "INSERT INTO outbox (
             id, channel, kind, subject_id, recipient, payload, once_key, due_at, created_at)
         SELECT gen_random_uuid(), 'mail', $3::jsonb ->> 'kind', p.id,
             u.address, $3,
             concat_ws(
                 ':', p.id, p.end_date,
                 (SELECT min(d)
                  FROM unnest($2::int[]) d
                  WHERE p.end_date - $1::date BETWEEN 0 AND d)),
             $4, $4
         FROM insurance_policies p
         JOIN records.addressees u ON u.id = p.primary_user_id
         WHERE is_open(p.status) AND p.status <> 'pending' AND p.end_date <= $1 + ($2::int[])[1]
             AND u.address IS NOT NULL
             AND NOT EXISTS (SELECT FROM waiting_cancellations WHERE policy_id = p.id)
             AND NOT EXISTS (SELECT FROM live_renewals n WHERE n.renewal_of = p.id)
         ON CONFLICT (once_key) DO NOTHING",
        health.clock().today(),
        &REMINDER_DAYS[..],
        Json(PolicyNews::RenewalDue) as _,
        health.clock().now()
    )
    .execute(health.pool())
    .await?;
    Ok(())
}
