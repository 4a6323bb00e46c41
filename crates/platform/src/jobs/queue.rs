use chrono::{DateTime, Utc};
use domain::operations::jobs::{Job, Work};
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::{Platform, Result};

/// The queue knows one kind of task. Its payload says what the work is.
pub(super) const TASK: &str = "work";

/// It takes a transaction so that a change and the job it needs stand or fall together.
pub async fn queue(
    transaction: &mut PgTransaction<'_>,
    platform: &Platform,
    work: Work,
) -> Result<()> {
    queue_at(transaction, platform, work, platform.clock().now()).await
}

/// Replaces a waiting job for the same work.
pub async fn queue_at(
    transaction: &mut PgTransaction<'_>,
    platform: &Platform,
    work: Work,
    due_at: DateTime<Utc>,
) -> Result<()> {
    put(&mut **transaction, platform, &Job { work, due_at, failures: 0, last_failure: None }).await
}

/// For a pass over many things. These give way to other jobs.
pub async fn queue_all(platform: &Platform, all: Vec<Work>) -> Result<()> {
    for batch in all.chunks(200) {
        let due_at = platform.clock().now();
        let jobs: Vec<(String, Job)> = batch
            .iter()
            .map(|work| {
                (work.key(), Job { work: work.clone(), due_at, failures: 0, last_failure: None })
            })
            .collect();
        // A job that is already waiting keeps its place, and its count of failures.
        sqlx::query!(
            "SELECT FROM json_array_elements($2::jsonb::json) job,
                 graphile_worker.add_job(
                     $1, job -> 1, job_key => job ->> 0, job_key_mode => 'unsafe_dedupe',
                     max_attempts => 1000, priority => 1)",
            TASK,
            Json(jobs) as _
        )
        .execute(platform.pool())
        .await?;
    }
    Ok(())
}

pub(super) async fn put(
    executor: impl PgExecutor<'_>,
    platform: &Platform,
    job: &Job,
) -> Result<()> {
    sqlx::query!(
        "SELECT FROM graphile_worker.add_job(
             $1, $2::jsonb::json, run_at => now() + $3, job_key => $4, max_attempts => 1000)",
        TASK,
        Json(job) as _,
        (job.due_at - platform.clock().now()) as _,
        job.work.key()
    )
    .execute(executor)
    .await?;
    Ok(())
}

pub async fn cancel(transaction: &mut PgTransaction<'_>, work: &Work) -> Result<()> {
    sqlx::query!("SELECT FROM graphile_worker.remove_job($1)", work.key())
        .execute(&mut **transaction)
        .await?;
    Ok(())
}
