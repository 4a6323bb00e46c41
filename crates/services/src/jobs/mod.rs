//! Background jobs, queued in PostgreSQL through graphile_worker.
//!
//! The queue knows only the wall clock, and has its own back-off. Each job therefore carries its
//! due time in business time, and queues its own retry. A job may run more than once.

mod runner;

use chrono::{DateTime, Utc};
use const_format::formatcp;
use domain::Code;
use domain::jobs::{FAILURES_BEFORE_ALERT, Job, Work};
pub use runner::Runner;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::{Caller, Result, Services};

const SCHEMA: &str = "graphile_worker";
const TASK: &str = "work";
const MAX_LISTED: i64 = 100;
pub(crate) const FAILING: &str = formatcp!(
    "graphile_worker._private_jobs WHERE key IS NOT NULL AND (payload ->> 'failures')::int >= {FAILURES_BEFORE_ALERT}"
);

/// It takes a transaction so that a change and the job it needs stand or fall together.
pub(crate) async fn queue(
    transaction: &mut PgTransaction<'_>,
    services: &Services,
    work: Work,
) -> Result<()> {
    queue_at(transaction, services, work, services.clock().now()).await
}

/// Replaces a waiting job for the same work.
pub(crate) async fn queue_at(
    transaction: &mut PgTransaction<'_>,
    services: &Services,
    work: Work,
    due_at: DateTime<Utc>,
) -> Result<()> {
    put(&mut **transaction, services, &Job { work, due_at, failures: 0, last_failure: None }).await
}

/// For a pass over many things. These give way to other jobs.
pub(crate) async fn queue_all(services: &Services, all: Vec<Work>) -> Result<()> {
    for batch in all.chunks(200) {
        let due_at = services.clock().now();
        let jobs: Vec<(String, Job)> = batch
            .iter()
            .map(|work| {
                (work.key(), Job { work: work.clone(), due_at, failures: 0, last_failure: None })
            })
            .collect();
        // A job that is already waiting keeps its place, and its count of failures.
        sqlx::query(
            "SELECT FROM json_array_elements($2::json) job, graphile_worker.add_job(
                 $1, job -> 1, job_key => job ->> 0, job_key_mode => 'unsafe_dedupe', max_attempts => 1000, priority => 1)",
        )
        .bind(TASK)
        .bind(Json(jobs))
        .execute(services.pool())
        .await?;
    }
    Ok(())
}

async fn put(executor: impl PgExecutor<'_>, services: &Services, job: &Job) -> Result<()> {
    sqlx::query("SELECT FROM graphile_worker.add_job($1, $2::json, run_at => now() + $3, job_key => $4, max_attempts => 1000)")
        .bind(TASK)
        .bind(Json(job))
        .bind(job.due_at - services.clock().now())
        .bind(job.work.key())
        .execute(executor)
        .await?;
    Ok(())
}

pub(crate) async fn cancel(transaction: &mut PgTransaction<'_>, work: &Work) -> Result<()> {
    sqlx::query("SELECT FROM graphile_worker.remove_job($1)")
        .bind(work.key())
        .execute(&mut **transaction)
        .await?;
    Ok(())
}

/// The jobs that keep failing, the worst first.
pub async fn failing(services: &Services, caller: &Caller) -> Result<Vec<Job>> {
    caller.require_admin()?;
    let jobs: Vec<Json<Job>> = sqlx::query_scalar(
        formatcp!("SELECT payload FROM {FAILING} ORDER BY (payload ->> 'failures')::int DESC, id LIMIT {MAX_LISTED}"),
    )
    .fetch_all(services.pool())
    .await?;
    Ok(jobs.into_iter().map(|json| json.0).collect())
}

/// Runs a queued job now. Gives the cause if it fails again.
pub async fn retry(services: &Services, caller: &Caller, key: &str) -> Result<Option<String>> {
    caller.require_admin()?;
    let job: Option<Json<Job>> = sqlx::query_scalar(
        "SELECT payload FROM graphile_worker._private_jobs WHERE key = $1 AND locked_at IS NULL",
    )
    .bind(key.replace('\0', ""))
    .fetch_optional(services.pool())
    .await?;
    let Json(job) =
        job.ok_or_else(|| Code::NotFound.because("This job has finished, or is running now."))?;
    let work = job.work.clone();
    match runner::attempt(services, job).await? {
        runner::Attempt::Failed(cause) => Ok(Some(cause)),
        runner::Attempt::Repeats => Ok(None),
        runner::Attempt::Done => {
            let mut transaction = services.pool().begin().await?;
            cancel(&mut transaction, &work).await?;
            transaction.commit().await?;
            Ok(None)
        }
    }
}
