//! Runs one job, and queues its next run or its retry.

use std::time::Duration;

use domain::operations::jobs::{Job, retry_delay};
use tokio::time::timeout;

use super::queue::put;
use crate::{Error, Handler, Platform, Result};

const JOB_TIMEOUT: Duration = Duration::from_secs(45);

pub(super) enum Attempt {
    Done,
    Repeats,
    Failed(String),
}

pub(super) async fn attempt(
    platform: &Platform,
    handler: &dyn Handler,
    job: Job,
) -> Result<Attempt> {
    let outcome = timeout(JOB_TIMEOUT, handler.perform(&job.work))
        .await
        .unwrap_or_else(|_| Err(Error::Internal("It took too long.".to_owned())));
    match outcome {
        Ok(None) => Ok(Attempt::Done),
        Ok(Some(due_at)) => {
            put(platform.pool(), platform, &Job { due_at, failures: 0, last_failure: None, ..job })
                .await
                .map(|()| Attempt::Repeats)
        }
        Err(error) => {
            let failures = job.failures + 1;
            let cause = match error {
                Error::Refused(problem) if problem.code.status() < 500 => {
                    problem.code.title().to_owned()
                }
                other => other.to_string(),
            };
            tracing::warn!(job = job.work.key(), failures, cause, "a job failed");
            let due_at = platform.clock().now() + retry_delay(failures);
            put(
                platform.pool(),
                platform,
                &Job { due_at, failures, last_failure: Some(cause.clone()), ..job },
            )
            .await?;
            Ok(Attempt::Failed(cause))
        }
    }
}
