//! Takes one job, runs it, and records its next run or its retry.

use std::time::Duration;

use domain::operations::jobs::retry_delay;
use serde_json::Value;
use tokio::time::timeout;

use crate::{Background, Error, Platform, Result};

const JOB_TIMEOUT: Duration = Duration::from_secs(45);
/// Longer than any job may run, so one whose lease has ended belongs to a server that has died.
const LEASE: Duration = Duration::from_secs(50);

pub(super) struct Leased {
    key: String,
    kind: String,
    subject: Value,
    failures: i32,
}

/// The job that is next due.
pub(super) async fn lease_next(platform: &Platform) -> Result<Option<Leased>> {
    if platform.is_on_hold() {
        return Ok(None);
    }
    let leased = sqlx::query_as!(
        Leased,
        "UPDATE jobs SET leased_until = now() + $2, is_requeued = false
         WHERE key = (
             SELECT key FROM jobs
             WHERE can_wait = ANY ('{false,true}') AND due_at <= $1 AND coalesce(leased_until < now(), true)
             ORDER BY can_wait, due_at LIMIT 1 FOR UPDATE SKIP LOCKED)
         RETURNING key, kind, subject, failures",
        platform.clock().now(), LEASE as _
    );
    Ok(leased.fetch_optional(platform.pool()).await?)
}

/// Whether it is due or not.
pub(super) async fn lease(platform: &Platform, key: &str) -> Result<Option<Leased>> {
    let leased = sqlx::query_as!(
        Leased,
        "UPDATE jobs SET leased_until = now() + $2, is_requeued = false
         WHERE key = $1 AND coalesce(leased_until < now(), true)
         RETURNING key, kind, subject, failures",
        key,
        LEASE as _
    );
    Ok(leased.fetch_optional(platform.pool()).await?)
}

/// Gives the cause if it fails.
pub(super) async fn attempt(
    platform: &Platform,
    background: &Background,
    job: Leased,
) -> Result<Option<String>> {
    let outcome = timeout(JOB_TIMEOUT, background.run(&job.kind, job.subject))
        .await
        .unwrap_or_else(|_| Err(Error::Internal("It took too long.".to_owned())));
    let (next_run, failures, cause) = match outcome {
        Ok(next_run) => (next_run, 0, None),
        Err(error) => {
            let cause = match error {
                Error::Refused(problem) if problem.code.status() < 500 => {
                    problem.code.title().to_owned()
                }
                other => other.to_string(),
            };
            let failures = job.failures + 1;
            tracing::warn!(job = job.key, failures, cause, "a job failed");
            (
                Some(platform.clock().now() + retry_delay(failures.unsigned_abs())),
                failures,
                Some(cause),
            )
        }
    };
    if next_run.is_none() {
        let done = sqlx::query!("DELETE FROM jobs WHERE key = $1 AND NOT is_requeued", &job.key);
        if done.execute(platform.pool()).await?.rows_affected() == 1 {
            return Ok(None);
        }
    }
    sqlx::query!(
        "UPDATE jobs
         SET due_at = CASE WHEN is_requeued THEN least(due_at, $2) ELSE $2 END, queued_at = $3,
             failures = $4, last_failure = $5, can_wait = false, leased_until = NULL
         WHERE key = $1",
        job.key,
        next_run,
        platform.clock().now(),
        failures,
        cause
    )
    .execute(platform.pool())
    .await?;
    Ok(cause)
}
