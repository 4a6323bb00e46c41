use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use chrono::{DateTime, TimeDelta, Utc};
use domain::jobs::{Job, Work, retry_delay};
use domain::messages::Channel;
use futures::FutureExt;
use graphile_worker::{IntoTaskHandlerResult, TaskHandler, Worker, WorkerContext, WorkerOptions};
use serde::{Deserialize, Serialize};
use tokio::sync::OnceCell;
use tokio::time::{sleep, timeout};

use super::{SCHEMA, TASK, put};
use crate::messages::delivery;
use crate::reports::mirror;
use crate::{Caller, Error, Result, Services, housekeeping, lockouts, orders, policies};

const CONCURRENCY: usize = 4;
const JOB_TIMEOUT: Duration = Duration::from_secs(45);
/// Longer than any job may run, so a lock this old belongs to a server that has died.
const ABANDONED_AFTER: Duration = Duration::from_secs(50);
const POLL_INTERVAL: Duration = Duration::from_millis(500);
const RESCUE_INTERVAL: Duration = Duration::from_secs(5);
const SWEEP_INTERVAL: TimeDelta = TimeDelta::hours(1);
/// These are queued when the first server starts, and each run queues the next.
const RECURRING: [Work; 3] = [Work::AdvancePolicies, Work::Sweep, Work::ReconcileWithStripe];

/// Does the work, and says when it is next due, if it recurs.
async fn perform(services: &Services, work: &Work) -> Result<Option<DateTime<Utc>>> {
    match work {
        Work::SettleOrder(id) => orders::settlement::settle_in_background(services, *id).await?,
        Work::PayRefund(id) => orders::refunds::pay(services, *id).await?,
        Work::SyncLockout(id) => return lockouts::sync::in_background(services, *id).await,
        Work::SyncTiers => _ = lockouts::prices::sync_tiers(services, &Caller::system()).await?,
        Work::MirrorInvoice(id) => mirror::invoice(services, id).await?,
        Work::MirrorRecentInvoices => {
            let step = mirror::step(services, &Caller::system(), mirror::Reach::Recent).await?;
            return Ok((!step.is_last).then(|| services.clock().now()));
        }
        Work::ReconcileWithStripe => return lockouts::sync::reconcile(services).await.map(Some),
        Work::AdvancePolicies => return policies::time::advance(services).await.map(Some),
        Work::Sweep => {
            housekeeping::sweep(services).await?;
            return Ok(Some(services.clock().now() + SWEEP_INTERVAL));
        }
    }
    Ok(None)
}

pub(super) enum Attempt {
    Done,
    Repeats,
    Failed(String),
}

pub(super) async fn attempt(services: &Services, job: Job) -> Result<Attempt> {
    let outcome = timeout(JOB_TIMEOUT, perform(services, &job.work))
        .await
        .unwrap_or_else(|_| Err(Error::Internal("It took too long.".to_owned())));
    match outcome {
        Ok(None) => Ok(Attempt::Done),
        Ok(Some(due_at)) => {
            put(services.pool(), services, &Job { due_at, failures: 0, last_failure: None, ..job })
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
            let due_at = services.clock().now() + retry_delay(failures);
            put(
                services.pool(),
                services,
                &Job { due_at, failures, last_failure: Some(cause.clone()), ..job },
            )
            .await?;
            Ok(Attempt::Failed(cause))
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Task(Job);

impl TaskHandler for Task {
    const IDENTIFIER: &'static str = TASK;

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let Some(services) = context.get_ext::<Services>() else {
            return Err("the worker has no services".to_owned());
        };
        let clock = services.clock();
        let handled = if clock.is_held() && self.0.due_at > clock.now() {
            put(services.pool(), services, &self.0).await
        } else {
            attempt(services, self.0).await.map(|_| ())
        };
        // Only when the retry could not be queued. The queue then retries by itself.
        handled.map_err(|error| error.to_string())
    }
}

async fn new_worker(services: &Services) -> Result<Worker> {
    let options = WorkerOptions::default()
        .pg_pool(services.pool().clone())
        .schema(SCHEMA)
        .concurrency(CONCURRENCY)
        // LISTEN would hold a connection, and does not work through PgBouncer.
        .use_notification_delivery(false)
        .poll_interval(POLL_INTERVAL)
        .listen_os_shutdown_signals(false)
        .add_extension(services.clone())
        .define_job::<Task>();
    options
        .init()
        .await
        .map_err(|error| Error::Internal(format!("the job queue could not be opened: {error}")))
}

/// Runs jobs, and empties the outbox. Any number of servers may each have one.
pub struct Runner {
    services: Services,
    /// Opened by the first [`Self::run_due_jobs`].
    catch_up_worker: OnceCell<Worker>,
}

impl Runner {
    pub async fn new(services: &Services) -> Result<Self> {
        super::queue_all(services, RECURRING.to_vec()).await?;
        Ok(Self { services: services.clone(), catch_up_worker: OnceCell::new() })
    }

    /// A worker that has met an error never takes another job, so each run has a new one.
    async fn work_until(&self, stop: impl Future<Output = ()>) -> Result<()> {
        let worker = new_worker(&self.services).await?;
        let shut_down = stop.then(|()| {
            worker.request_shutdown();
            std::future::pending()
        });
        tokio::select! {
            outcome = worker.run() => outcome.map_err(|error| Error::Internal(error.to_string())),
            never = shut_down => never,
        }
    }

    /// Until `stop`, and then for a few seconds while jobs under way finish. It outlasts a database outage.
    pub async fn run(&self, stop: impl Future<Output = ()>) {
        let (stop, is_stopping) = (stop.shared(), AtomicBool::new(false));
        let work = async {
            while !is_stopping.load(Ordering::Relaxed) {
                let Err(error) = self.work_until(stop.clone()).await else { break };
                tracing::warn!(%error, "the job queue stopped, and is being started again");
                sleep(Duration::from_secs(1)).await;
            }
        };
        let rescue = async {
            loop {
                sleep(RESCUE_INTERVAL).await;
                if let Err(error) = self.free_jobs_locked_for(ABANDONED_AFTER).await {
                    tracing::warn!(%error, "abandoned jobs could not be freed");
                }
            }
        };
        let deliver = async |channel: Channel| {
            while !is_stopping.load(Ordering::Relaxed) {
                let outcome = delivery::send_due(&self.services, channel).await;
                if !outcome
                    .inspect_err(|error| tracing::warn!(%error, "the outbox could not be read"))
                    .unwrap_or(false)
                {
                    sleep(POLL_INTERVAL).await;
                }
            }
        };
        let stop = async {
            stop.clone().await;
            is_stopping.store(true, Ordering::Relaxed);
            sleep(Duration::from_secs(6)).await;
        };
        tokio::select! {
            _ = futures::future::join3(work, deliver(Channel::Mail), deliver(Channel::Webhook)) => {}
            () = rescue => {}
            () = stop => {}
        }
    }

    /// For a server that has the database to itself: whatever is locked, its last run left behind.
    pub async fn take_over(&self) -> Result<()> {
        delivery::end_leases(&self.services).await?;
        self.free_jobs_locked_for(Duration::ZERO).await
    }

    async fn free_jobs_locked_for(&self, age: Duration) -> Result<()> {
        // A job without a key has already queued its successor.
        sqlx::query(
            "WITH superseded AS (DELETE FROM graphile_worker._private_jobs WHERE locked_at <= now() - $1 AND key IS NULL)
             UPDATE graphile_worker._private_jobs SET locked_at = NULL, locked_by = NULL WHERE locked_at <= now() - $1 AND key IS NOT NULL",
        )
        .bind(age)
        .execute(self.services.pool())
        .await?;
        Ok(())
    }

    /// Does everything that is due in business time, and waits for what others are doing.
    pub async fn catch_up(&self) -> Result<()> {
        self.run_due_jobs().await?;
        for channel in [Channel::Mail, Channel::Webhook] {
            while delivery::send_due(&self.services, channel).await? {}
        }
        while delivery::is_any_under_way(&self.services).await? {
            sleep(Duration::from_millis(10)).await;
        }
        Ok(())
    }

    /// Leaves the outbox alone.
    pub async fn run_due_jobs(&self) -> Result<()> {
        loop {
            let unfinished: bool = sqlx::query_scalar(
                "WITH due AS (
                     UPDATE graphile_worker._private_jobs SET run_at = now()
                     WHERE is_available AND last_error IS NULL AND (payload ->> 'due_at')::timestamptz <= $1 RETURNING id)
                 SELECT EXISTS (SELECT FROM due) OR EXISTS (SELECT FROM graphile_worker._private_jobs WHERE locked_at > now() - $2)",
            )
            .bind(self.services.clock().now())
            .bind(ABANDONED_AFTER)
            .fetch_one(self.services.pool())
            .await?;
            if !unfinished {
                return Ok(());
            }
            let worker =
                self.catch_up_worker.get_or_try_init(|| new_worker(&self.services)).await?;
            worker.run_once().await.map_err(|error| Error::Internal(error.to_string()))?;
            sleep(Duration::from_millis(5)).await;
        }
    }
}
