//! The jobs that keep failing, as admins see and retry them.

use domain::Code;
use domain::operations::jobs::{FAILURES_BEFORE_ALERT, Job};
use sqlx::types::Json;

use super::attempt::{Attempt, attempt};
use super::queue::cancel;
use crate::{Caller, Handler, Platform, Result};

const MAX_LISTED: i64 = 100;

pub async fn count_failing(platform: &Platform) -> Result<i64> {
    Ok(sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!"
           FROM graphile_worker._private_jobs
           WHERE key IS NOT NULL AND (payload ->> 'failures')::bigint >= $1"#,
        i64::from(FAILURES_BEFORE_ALERT)
    )
    .fetch_one(platform.pool())
    .await?)
}

/// The jobs that keep failing, the worst first.
pub async fn failing(platform: &Platform, caller: &Caller) -> Result<Vec<Job>> {
    caller.require_admin()?;
    let jobs: Vec<Json<Job>> = sqlx::query_scalar!(
        r#"SELECT payload AS "job: Json<Job>"
           FROM graphile_worker._private_jobs
           WHERE key IS NOT NULL AND (payload ->> 'failures')::bigint >= $1
           ORDER BY (payload ->> 'failures')::int DESC, id LIMIT $2"#,
        i64::from(FAILURES_BEFORE_ALERT),
        MAX_LISTED
    )
    .fetch_all(platform.pool())
    .await?;
    Ok(jobs.into_iter().map(|json| json.0).collect())
}

/// Runs a queued job now. Gives the cause if it fails again.
pub async fn retry(
    platform: &Platform,
    handler: &dyn Handler,
    caller: &Caller,
    key: &str,
) -> Result<Option<String>> {
    caller.require_admin()?;
    platform.check_not_on_hold()?;
    let job: Option<Json<Job>> = sqlx::query_scalar!(
        r#"SELECT payload AS "job: Json<Job>"
           FROM graphile_worker._private_jobs
           WHERE key = $1 AND locked_at IS NULL"#,
        key.replace('\0', "")
    )
    .fetch_optional(platform.pool())
    .await?;
    let Json(job) =
        job.ok_or_else(|| Code::NotFound.because("This job has finished, or is running now."))?;
    let work = job.work.clone();
    match attempt(platform, handler, job).await? {
        Attempt::Failed(cause) => Ok(Some(cause)),
        Attempt::Repeats => Ok(None),
        Attempt::Done => {
            let mut transaction = platform.pool().begin().await?;
            cancel(&mut transaction, &work).await?;
            transaction.commit().await?;
            Ok(None)
        }
    }
}
