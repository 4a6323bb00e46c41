use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use domain::operations::jobs::{Job, Work};
use futures::FutureExt;
use graphile_worker::{IntoTaskHandlerResult, TaskHandler, Worker, WorkerContext, WorkerOptions};
use serde::{Deserialize, Serialize};
use tokio::sync::OnceCell;
use tokio::time::sleep;

use super::attempt::attempt;
use super::queue::{TASK, put};
use crate::messages::{delivery, lanes};
use crate::{Error, Handler, Platform, Result, hold};

const SCHEMA: &str = "graphile_worker";

const CONCURRENCY: usize = 4;
/// Longer than any job may run, so a lock this old belongs to a server that has died.
const ABANDONED_AFTER: Duration = Duration::from_secs(50);
const POLL_INTERVAL: Duration = Duration::from_millis(500);
const RESCUE_INTERVAL: Duration = Duration::from_secs(5);
const LOOK_INTERVAL: Duration = Duration::from_secs(1);
/// A search is many calls, so a service that is down gets a rest. It is short while an admin waits.
const SEARCH_REST_ON_HOLD: Duration = Duration::from_secs(30);
const SEARCH_REST: Duration = Duration::from_secs(15 * 60);

/// What a task needs, kept in the worker.
#[derive(Clone)]
struct Context {
    platform: Platform,
    handler: Arc<dyn Handler>,
}

/// The worker asks for this.
impl std::fmt::Debug for Context {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Context")
    }
}

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Task(Job);

impl TaskHandler for Task {
    const IDENTIFIER: &'static str = TASK;

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let Some(Context { platform, handler }) = context.get_ext() else {
            return Err("the worker has no context".to_owned());
        };
        let clock = platform.clock();
        let handled = if platform.is_on_hold() || (clock.is_held() && self.0.due_at > clock.now()) {
            put(platform.pool(), platform, &self.0).await
        } else {
            attempt(platform, &**handler, self.0).await.map(|_| ())
        };
        // Only when the retry could not be queued. The queue then retries by itself.
        handled.map_err(|error| error.to_string())
    }
}

async fn new_worker(context: &Context) -> Result<Worker> {
    let options = WorkerOptions::default()
        .pg_pool(context.platform.pool().clone())
        .schema(SCHEMA)
        .concurrency(CONCURRENCY)
        // LISTEN would hold a connection, and does not work through PgBouncer.
        .use_notification_delivery(false)
        .poll_interval(POLL_INTERVAL)
        .listen_os_shutdown_signals(false)
        .add_extension(context.clone())
        .define_job::<Task>();
    options
        .init()
        .await
        .map_err(|error| Error::Internal(format!("the job queue could not be opened: {error}")))
}

/// Runs jobs, and empties the outbox. Any number of servers may each have one.
pub struct Runner {
    context: Context,
    /// Opened by the first [`Self::run_due_jobs`].
    catch_up_worker: OnceCell<Worker>,
}

impl Runner {
    pub fn new(platform: &Platform, handler: Arc<dyn Handler>) -> Self {
        Self {
            context: Context { platform: platform.clone(), handler },
            catch_up_worker: OnceCell::new(),
        }
    }

    /// A worker that has met an error never takes another job, so each run has a new one.
    async fn work_until(&self, stop: impl Future<Output = ()>) -> Result<()> {
        let worker = new_worker(&self.context).await?;
        let shut_down = stop.then(|()| {
            worker.request_shutdown();
            std::future::pending()
        });
        tokio::select! {
            outcome = worker.run() => outcome.map_err(|error| Error::Internal(error.to_string())),
            never = shut_down => never,
        }
    }

    async fn work_unless_on_hold(&self, stop: impl Future<Output = ()>) -> Result<()> {
        let platform = &self.context.platform;
        if platform.is_on_hold() {
            return Ok(());
        }
        let hold_begins = async {
            while !platform.is_on_hold() {
                sleep(Duration::from_millis(100)).await;
            }
        };
        self.work_until(futures::future::select(Box::pin(stop), Box::pin(hold_begins)).map(drop))
            .await
    }

    /// False if it has failed.
    async fn search_after_restore(&self) -> Result<bool> {
        let Context { platform, handler } = &self.context;
        if !platform.has_open_search() {
            return Ok(true);
        }
        let failure = handler
            .perform(&Work::FindPaymentsSinceBackup)
            .await
            .err()
            .map(|error| error.to_string());
        hold::note_search(platform, failure.as_deref()).await?;
        hold::look(platform).await?;
        Ok(failure.is_none())
    }

    /// Until `stop`, and then for a few seconds while jobs under way finish. It outlasts a database outage.
    pub async fn run(&self, stop: impl Future<Output = ()>) {
        let (stop, is_stopping) = (stop.shared(), AtomicBool::new(false));
        let work = async {
            while !is_stopping.load(Ordering::Relaxed) {
                if let Err(error) = self.work_unless_on_hold(stop.clone()).await {
                    tracing::warn!(%error, "the job queue stopped, and is being started again");
                }
                tokio::select! {
                    () = sleep(Duration::from_secs(1)) => {}
                    () = stop.clone() => break,
                }
            }
        };
        let watch = async {
            loop {
                sleep(LOOK_INTERVAL).await;
                if let Err(error) = hold::look(&self.context.platform).await {
                    tracing::warn!(%error, "the clock could not be checked");
                }
            }
        };
        let search = async {
            loop {
                let rest = match self.search_after_restore().await {
                    Ok(true) => LOOK_INTERVAL,
                    _ if self.context.platform.is_on_hold() => SEARCH_REST_ON_HOLD,
                    _ => SEARCH_REST,
                };
                sleep(rest).await;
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
        let Context { platform, handler } = &self.context;
        let has_to_stop = || is_stopping.load(Ordering::Relaxed);
        let deliver = lanes::keep_sending(platform, &**handler, &has_to_stop);
        let stop = async {
            stop.clone().await;
            is_stopping.store(true, Ordering::Relaxed);
            sleep(Duration::from_secs(6)).await;
        };
        tokio::select! {
                    _ = futures::future::join(work, deliver) => {}
                    () = rescue => {}
                    () = watch => {}
        () = search => {}
                    () = stop => {}
                }
    }

    /// For a server that has the database to itself: whatever is locked, its last run left behind.
    pub async fn take_over(&self) -> Result<()> {
        delivery::end_leases(&self.context.platform).await?;
        self.free_jobs_locked_for(Duration::ZERO).await
    }

    async fn free_jobs_locked_for(&self, age: Duration) -> Result<()> {
        // A job without a key has already queued its successor.
        sqlx::query!(
            "WITH superseded AS (
                 DELETE FROM graphile_worker._private_jobs
                 WHERE locked_at <= now() - $1::interval AND key IS NULL)
             UPDATE graphile_worker._private_jobs
             SET locked_at = NULL, locked_by = NULL
             WHERE locked_at <= now() - $1 AND key IS NOT NULL",
            age as _
        )
        .execute(self.context.platform.pool())
        .await?;
        Ok(())
    }

    /// Does everything that is due in business time, and waits for what others are doing.
    pub async fn catch_up(&self) -> Result<()> {
        self.run_due_jobs().await?;
        lanes::catch_up(&self.context.platform, &*self.context.handler).await
    }

    /// Leaves the outbox alone.
    pub async fn run_due_jobs(&self) -> Result<()> {
        hold::look(&self.context.platform).await?;
        self.search_after_restore().await?;
        loop {
            if self.context.platform.is_on_hold() {
                return Ok(());
            }
            let unfinished: bool = sqlx::query_scalar!(
                r#"WITH due AS (
                       UPDATE graphile_worker._private_jobs
                       SET run_at = now()
                       WHERE is_available AND last_error IS NULL
                           AND (payload ->> 'due_at')::timestamptz <= $1
                       RETURNING id)
                   SELECT EXISTS (SELECT FROM due)
                       OR EXISTS (
                           SELECT FROM graphile_worker._private_jobs
                           WHERE locked_at > now() - $2::interval) AS "unfinished!""#,
                self.context.platform.clock().now(),
                ABANDONED_AFTER as _
            )
            .fetch_one(self.context.platform.pool())
            .await?;
            if !unfinished {
                return Ok(());
            }
            let worker = self.catch_up_worker.get_or_try_init(|| new_worker(&self.context)).await?;
            worker.run_once().await.map_err(|error| Error::Internal(error.to_string()))?;
            sleep(Duration::from_millis(5)).await;
        }
    }
}
