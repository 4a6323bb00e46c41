//! The jobs that keep failing, as admins see and retry them.

use domain::Code;
use domain::operations::jobs::{FAILURES_BEFORE_ALERT, FailingJob};

use super::Job;
use super::attempt::{attempt, lease};
use crate::{Background, Caller, Platform, Result};

const MAX_LISTED: i64 = 100;

pub async fn count_failing(platform: &Platform) -> Result<i64> {
    let found = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM jobs WHERE failures > 0 AND failures >= $1"#,
        FAILURES_BEFORE_ALERT
    );
    Ok(found.fetch_one(platform.pool()).await?)
}

/// Whether a job of this type waits for a retry.
pub async fn is_failing<J: Job>(platform: &Platform) -> Result<bool> {
    let found = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM jobs WHERE failures > 0 AND kind = $1) AS "exists!""#,
        J::KIND
    );
    Ok(found.fetch_one(platform.pool()).await?)
}

/// The worst first.
pub async fn failing(
    platform: &Platform,
    background: &Background,
    caller: &Caller,
) -> Result<Vec<FailingJob>> {
    caller.require_admin()?;
    let found = sqlx::query!(
        "SELECT key, kind, due_at, failures, last_failure FROM jobs
         WHERE failures > 0 AND failures >= $1 ORDER BY failures DESC, key LIMIT $2",
        FAILURES_BEFORE_ALERT,
        MAX_LISTED
    )
    .map(|job| FailingJob {
        label: background.label_of(&job.kind),
        key: job.key,
        due_at: job.due_at,
        failures: job.failures,
        last_failure: job.last_failure,
    });
    Ok(found.fetch_all(platform.pool()).await?)
}

/// Runs a queued job now. Gives the cause if it fails again.
pub async fn retry(
    platform: &Platform,
    background: &Background,
    caller: &Caller,
    key: &str,
) -> Result<Option<String>> {
    caller.require_admin()?;
    platform.check_not_on_hold()?;
    let job = lease(platform, &key.replace('\0', "")).await?;
    let job =
        job.ok_or_else(|| Code::NotFound.because("This job has finished, or is running now."))?;
    attempt(platform, background, job).await
}
