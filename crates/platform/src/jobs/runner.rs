use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::sleep;

use super::attempt::{attempt, lease_next};
use super::queue::add_missing;
use crate::messages::{delivery, events, lanes};
use crate::{Background, Platform, Result, hold, organisation};

const CONCURRENCY: usize = 4;
const POLL_INTERVAL: Duration = Duration::from_millis(500);
const LOOK_INTERVAL: Duration = Duration::from_secs(1);
/// A search is many calls, so a service that is down gets a rest. It is short while an admin waits.
const SEARCH_REST_ON_HOLD: Duration = Duration::from_secs(30);
const SEARCH_REST: Duration = Duration::from_secs(15 * 60);
const TIME_TO_FINISH: Duration = Duration::from_secs(6);

type Running = JoinSet<Result<Option<String>>>;

/// Runs jobs, and empties the outbox. Any number of servers may each have one.
pub struct Runner {
    platform: Platform,
    background: Arc<Background>,
}

impl Runner {
    pub async fn new(platform: &Platform, background: Background) -> Result<Self> {
        add_missing(platform, &background.at_start).await?;
        Ok(Self { platform: platform.clone(), background: Arc::new(background) })
    }

    /// Starts as many due jobs as there is room for.
    async fn fill(&self, running: &mut Running) -> Result<()> {
        while running.len() < CONCURRENCY
            && let Some(job) = lease_next(&self.platform).await?
        {
            let (platform, background) = (self.platform.clone(), self.background.clone());
            running.spawn(async move { attempt(&platform, &background, job).await });
        }
        Ok(())
    }

    async fn keep_working(&self, is_stopping: impl Fn() -> bool) {
        let mut running = Running::new();
        while !is_stopping() {
            if let Err(error) = self.fill(&mut running).await {
                tracing::warn!(%error, "the job queue could not be read");
            }
            tokio::select! {
                Some(outcome) = running.join_next() => {
                    if let Ok(Err(error)) = outcome {
                        tracing::warn!(%error, "a job's outcome could not be stored, so it will run again");
                    }
                }
                () = sleep(POLL_INTERVAL) => {}
            }
        }
        while running.join_next().await.is_some() {}
    }

    /// False if it has failed.
    async fn search_after_restore(&self) -> Result<bool> {
        if !self.platform.has_open_search() {
            return Ok(true);
        }
        let failure = self.background.search().await.err().map(|error| error.to_string());
        hold::note_search(&self.platform, failure.as_deref()).await?;
        hold::look(&self.platform).await?;
        Ok(failure.is_none())
    }

    /// Until `stop`, and then for a few seconds while jobs under way finish. It outlasts a database outage.
    pub async fn run(&self, stop: impl Future<Output = ()>) {
        let has_to_stop = AtomicBool::new(false);
        let is_stopping = || has_to_stop.load(Ordering::Relaxed);
        let watch = async {
            loop {
                sleep(LOOK_INTERVAL).await;
                if let Err(error) = hold::look(&self.platform).await {
                    tracing::warn!(%error, "the clock could not be checked");
                }
                if let Err(error) = organisation::follow_zone(&self.platform).await {
                    tracing::warn!(%error, "the time zone could not be read");
                }
            }
        };
        let order = async {
            loop {
                sleep(LOOK_INTERVAL).await;
                if let Err(error) = events::put_in_order(&self.platform).await {
                    tracing::warn!(%error, "new events could not be put in order");
                }
            }
        };
        let search = async {
            loop {
                let rest = match self.search_after_restore().await {
                    Ok(true) => LOOK_INTERVAL,
                    _ if self.platform.is_on_hold() => SEARCH_REST_ON_HOLD,
                    _ => SEARCH_REST,
                };
                sleep(rest).await;
            }
        };
        let stop = async {
            stop.await;
            has_to_stop.store(true, Ordering::Relaxed);
            sleep(TIME_TO_FINISH).await;
        };
        let deliver = lanes::keep_sending(&self.platform, &self.background, &is_stopping);
        tokio::select! {
                   _ = futures::future::join(self.keep_working(is_stopping), deliver) => {}
                   () = watch => {}
                   () = search => {}
        () = order => {}
                   () = stop => {}
               }
    }

    /// For a server that has the database to itself: whatever is leased, its last run left behind.
    pub async fn take_over(&self) -> Result<()> {
        sqlx::query!("UPDATE jobs SET leased_until = NULL WHERE leased_until IS NOT NULL")
            .execute(self.platform.pool())
            .await?;
        delivery::end_leases(&self.platform).await
    }

    /// Does everything that is due in business time, and waits for what others are doing.
    pub async fn catch_up(&self) -> Result<()> {
        self.run_due_jobs().await?;
        lanes::catch_up(&self.platform, &self.background).await
    }

    /// Leaves the outbox alone.
    pub async fn run_due_jobs(&self) -> Result<()> {
        hold::look(&self.platform).await?;
        self.search_after_restore().await?;
        let mut running = Running::new();
        loop {
            self.fill(&mut running).await?;
            if let Some(outcome) = running.join_next().await {
                outcome??;
            } else if self.platform.is_on_hold() || !self.has_unfinished().await? {
                return Ok(());
            } else {
                sleep(Duration::from_millis(5)).await;
            }
        }
    }

    async fn has_unfinished(&self) -> Result<bool> {
        let found = sqlx::query_scalar!(
            r#"SELECT EXISTS (SELECT FROM jobs WHERE due_at <= $1 OR leased_until > now()) AS "exists!""#,
            self.platform.clock().now()
        );
        Ok(found.fetch_one(self.platform.pool()).await?)
    }
}
