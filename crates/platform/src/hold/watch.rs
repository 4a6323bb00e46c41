//! Notices a restore or a leap, and keeps in memory whether work is on hold.

use std::sync::PoisonError;

use chrono::{DateTime, TimeDelta, Utc};
use domain::operations::hold::is_leap;
use domain::{Code, Problem};
use language::t;
use sqlx::{PgExecutor, PgTransaction};

use crate::{Platform, Result};

const HEARTBEAT: TimeDelta = TimeDelta::minutes(1);

/// What the database last said.
#[derive(Clone, Copy)]
pub(crate) struct Known {
    is_demo: bool,
    seen_at: Option<DateTime<Utc>>,
    has_moved: bool,
    has_hold: bool,
    has_clock_hold: bool,
    has_search: bool,
}

impl Known {
    pub async fn read(executor: impl PgExecutor<'_>) -> Result<Self> {
        let found = sqlx::query_as!(
            Self,
            r#"SELECT is_demo, clock_seen_at AS seen_at,
                   coalesce(database_identity <> database_identity(), false) AS "has_moved!",
                   EXISTS (SELECT FROM holds WHERE released_at IS NULL) AS "has_hold!",
                   EXISTS (SELECT FROM holds WHERE released_at IS NULL AND cause = 'clock') AS "has_clock_hold!",
                   EXISTS (SELECT FROM open_searches) AS "has_search!"
               FROM installation"#
        );
        Ok(found.fetch_one(executor).await?)
    }

    /// A demo's clock is moved on purpose.
    fn doubts(self, now: DateTime<Utc>) -> bool {
        !self.is_demo && self.seen_at.is_some_and(|seen_at| is_leap(seen_at, now))
    }

    fn has_news(self, now: DateTime<Utc>) -> bool {
        let is_stale = self.seen_at.is_none_or(|seen_at| (now - seen_at).abs() >= HEARTBEAT);
        self.has_moved || (is_stale && !self.has_clock_hold)
    }
}

impl Platform {
    fn known(&self) -> Known {
        *self.0.known.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_demo(&self) -> bool {
        self.known().is_demo
    }

    /// True from the instant of a leap, before it is on record.
    pub fn is_on_hold(&self) -> bool {
        let known = self.known();
        known.has_hold || known.has_moved || known.doubts(self.clock().now())
    }

    pub(crate) fn has_open_search(&self) -> bool {
        self.known().has_search
    }

    /// For whatever moves money or sends a message.
    pub fn check_not_on_hold(&self) -> Result<(), Problem> {
        if self.is_on_hold() { Err(paused()) } else { Ok(()) }
    }

    /// For whatever is worked out from today's date. During a hold, staff can still redo their work.
    pub fn check_clock(&self) -> Result<(), Problem> {
        if self.known().doubts(self.clock().now()) { Err(paused()) } else { Ok(()) }
    }
}

fn paused() -> Problem {
    Code::OnHold.because(t!("hold-refusal")).retry_after(600)
}

/// Opens a hold if one is needed, and learns of those that other servers have opened or released.
pub async fn look(platform: &Platform) -> Result<()> {
    let remember =
        |known: Known| *platform.0.known.write().unwrap_or_else(PoisonError::into_inner) = known;
    // A leap that is over before the database answers still counts.
    let now = platform.clock().now();
    let known = Known::read(platform.pool()).await?;
    remember(known);
    if known.has_news(now) {
        let mut transaction = platform.pool().begin().await?;
        record(&mut transaction, now).await?;
        let known = Known::read(&mut *transaction).await?;
        transaction.commit().await?;
        remember(known);
    }
    Ok(())
}

async fn record(transaction: &mut PgTransaction<'_>, now: DateTime<Utc>) -> Result<()> {
    sqlx::query!("SELECT FROM installation FOR UPDATE").execute(&mut **transaction).await?;
    let known = Known::read(&mut **transaction).await?;
    if known.has_moved {
        tracing::error!(
            "this is a restored database, so work is on hold until an admin releases it"
        );
        super::after_restore(transaction, now).await?;
    }
    if known.has_clock_hold {
        return Ok(());
    }
    if known.doubts(now) {
        tracing::error!("the clock has leapt, so work is on hold until an admin releases it");
        sqlx::query!(
            "INSERT INTO holds (cause, since, noticed_at, is_searched) VALUES ('clock', $1, $2, true)",
            known.seen_at, now
        ).execute(&mut **transaction).await?;
        return Ok(());
    }
    sqlx::query!(
        "UPDATE installation SET clock_seen_at = $1, database_identity = database_identity()",
        now
    )
    .execute(&mut **transaction)
    .await?;
    if !known.is_demo && known.seen_at.is_some_and(|seen_at| seen_at > now + HEARTBEAT) {
        bring_work_back(transaction, now).await?;
    }
    Ok(())
}

/// What was put off while the clock was ahead would sleep until that time came again.
pub(super) async fn bring_work_back(
    transaction: &mut PgTransaction<'_>,
    now: DateTime<Utc>,
) -> Result<()> {
    sqlx::query!(
        "WITH put_off AS (
             UPDATE jobs
             SET due_at = $1, queued_at = $1,
                 leased_until = CASE WHEN leased_until <= now() + interval '2 minutes' THEN leased_until END
             WHERE queued_at > $1::timestamptz + interval '1 minute' OR due_at > $1 + interval '2 days'
                 OR leased_until > now() + interval '2 minutes')
         UPDATE outbox SET due_at = $1, leased_until = NULL
         WHERE state = 'waiting'
             AND (created_at > $1 OR due_at > $1 + interval '1 day' OR leased_until > now() + interval '2 minutes')",
        now
    ).execute(&mut **transaction).await?;
    Ok(())
}
