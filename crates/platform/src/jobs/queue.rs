use chrono::{DateTime, Utc};
use serde::Serialize;
use serde_json::Value;
use sqlx::PgTransaction;
use sqlx::types::Json;

use super::{Job, SWEEP};
use crate::{Platform, Result};

#[derive(Serialize)]
pub(crate) struct Queued {
    key: String,
    kind: &'static str,
    subject: Value,
}

impl Queued {
    pub fn of<J: Job>(job: &J) -> Self {
        let subject = serde_json::to_value(job).unwrap_or_default();
        Self {
            key: format!("{}:{}", J::KIND, subject.as_str().unwrap_or_default()),
            kind: J::KIND,
            subject,
        }
    }
}

/// It takes a transaction so that a change and the job it needs stand or fall together.
pub async fn queue(
    transaction: &mut PgTransaction<'_>,
    platform: &Platform,
    job: impl Job,
) -> Result<()> {
    queue_at(transaction, platform, job, platform.clock().now()).await
}

/// Replaces a waiting job for the same work.
pub async fn queue_at(
    transaction: &mut PgTransaction<'_>,
    platform: &Platform,
    job: impl Job,
    due_at: DateTime<Utc>,
) -> Result<()> {
    let Queued { key, kind, subject } = Queued::of(&job);
    sqlx::query!(
        "INSERT INTO jobs (key, kind, subject, due_at, queued_at) VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (key) DO UPDATE
         SET due_at = $4, queued_at = $5, can_wait = false, failures = 0, last_failure = NULL, is_requeued = true",
        key, kind, subject, due_at, platform.clock().now()
    ).execute(&mut **transaction).await?;
    Ok(())
}

/// For a pass over many things. These give way to other jobs.
pub async fn queue_all(
    platform: &Platform,
    jobs: impl IntoIterator<Item = impl Job>,
) -> Result<()> {
    let jobs: Vec<Queued> = jobs.into_iter().map(|job| Queued::of(&job)).collect();
    add_missing(platform, &jobs).await
}

/// A job that is already waiting keeps its place, and its count of failures.
pub(super) async fn add_missing(platform: &Platform, jobs: &[Queued]) -> Result<()> {
    for batch in jobs.chunks(1000) {
        sqlx::query!(
            "INSERT INTO jobs (key, kind, subject, due_at, queued_at, can_wait)
             SELECT job ->> 'key', job ->> 'kind', job -> 'subject', $2, $2, true
             FROM jsonb_array_elements($1) job
             ORDER BY 1
             ON CONFLICT DO NOTHING",
            Json(batch) as _,
            platform.clock().now()
        )
        .execute(platform.pool())
        .await?;
    }
    Ok(())
}

pub async fn cancel(transaction: &mut PgTransaction<'_>, job: impl Job) -> Result<()> {
    sqlx::query!("DELETE FROM jobs WHERE key = $1", Queued::of(&job).key)
        .execute(&mut **transaction)
        .await?;
    Ok(())
}

/// Makes the sweep of every area's records due now. A lower crate cannot name its type.
pub async fn sweep_soon(transaction: &mut PgTransaction<'_>, platform: &Platform) -> Result<()> {
    sqlx::query!(
        "UPDATE jobs SET due_at = least(due_at, $2) WHERE kind = $1",
        SWEEP,
        platform.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
