//! The hold after a restore or a leap of the clock. docs/operating.md says what waits.

mod watch;

use chrono::{DateTime, Utc};
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::operations::hold::{Hold, HoldCause, HoldStatus, ReleaseInput, TO_REDO};
use domain::{Code, TextEnum};
use serde_json::json;
use sqlx::types::Json;
use sqlx::{PgConnection, PgExecutor, PgTransaction};

pub(crate) use self::watch::Known;
pub use self::watch::look;
use crate::audit::Event;
use crate::{Caller, Platform, Result, db};

/// For a restore. It is also how an operator reports one that cannot be noticed.
pub async fn after_restore(connection: &mut PgConnection, now: DateTime<Utc>) -> Result<()> {
    sqlx::query!(
        "WITH noted AS (UPDATE installation SET database_identity = database_identity())
         INSERT INTO holds (cause, since, noticed_at, is_searched)
         SELECT 'restore', coalesce(clock_seen_at, (SELECT max(created_at) FROM audit_events), $1), $1, false
         FROM installation
         ON CONFLICT (cause) WHERE released_at IS NULL
         DO UPDATE SET noticed_at = $1, is_searched = false, search_failure = NULL",
        now
    ).execute(connection).await?;
    Ok(())
}

pub async fn open(executor: impl PgExecutor<'_>) -> Result<Vec<Hold>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(h) AS "hold!: Json<Hold>" FROM holds h WHERE released_at IS NULL ORDER BY cause DESC"#
    );
    Ok(db::records(found.fetch_all(executor).await?))
}

/// The time of the backup, until the search for what was paid since has succeeded.
pub async fn backup_to_search(executor: impl PgExecutor<'_>) -> Result<Option<DateTime<Utc>>> {
    Ok(sqlx::query_scalar!("SELECT min(since) FROM open_searches").fetch_one(executor).await?)
}

/// Why the search still fails, after a release without it.
pub async fn late_search_failure(platform: &Platform) -> Result<Option<String>> {
    let found = sqlx::query_scalar!(
        "SELECT max(search_failure) FROM open_searches WHERE released_at IS NOT NULL"
    );
    Ok(found.fetch_one(platform.pool()).await?)
}

/// The time of the oldest backup that was restored within a policy's life, which is a year and its grace.
pub async fn restored_from(platform: &Platform) -> Result<Option<DateTime<Utc>>> {
    let found = sqlx::query_scalar!(
        "SELECT min(since) FROM holds WHERE cause = 'restore' AND noticed_at > now() - interval '500 days'"
    );
    Ok(found.fetch_one(platform.pool()).await?)
}

pub async fn status(platform: &Platform, caller: &Caller) -> Result<HoldStatus> {
    caller.require_admin()?;
    look(platform).await?;
    let holds = open(platform.pool()).await?;
    let is_restore = holds.iter().any(|hold| hold.cause == HoldCause::Restore);
    let to_redo = TO_REDO.into_iter().filter(|_| is_restore).map(str::to_owned).collect();
    Ok(HoldStatus { holds, now: platform.clock().now(), to_redo })
}

/// `failure` is `None` once the search is complete.
pub(crate) async fn note_search(platform: &Platform, failure: Option<&str>) -> Result<()> {
    sqlx::query!(
        "UPDATE holds SET is_searched = $1::text IS NULL, search_failure = $1
         WHERE id IN (SELECT id FROM open_searches)",
        failure
    )
    .execute(platform.pool())
    .await?;
    Ok(())
}

/// The clock is taken as right from here on. The caller commits, and then has the server [`look`].
pub async fn release(
    transaction: &mut PgTransaction<'_>,
    platform: &Platform,
    caller: &Caller,
    input: &ReleaseInput,
) -> Result<()> {
    caller.require_admin()?;
    let now = platform.clock().now();
    sqlx::query!("UPDATE installation SET clock_seen_at = $1", now)
        .execute(&mut **transaction)
        .await?;
    let holds = open(&mut **transaction).await?;
    if holds.is_empty() {
        return Err(Code::Conflict.because("Nothing is on hold.").into());
    }
    for hold in &holds {
        hold.check_release(input)?;
        let what = json!({ "cause": hold.cause.as_str(), "was_searched": hold.is_searched });
        Event::new(SubjectKind::Installation, uuid::Uuid::nil(), GeneralAction::HoldReleased)
            .changing(&(), &what)
            .record(transaction, platform, caller)
            .await?;
    }
    sqlx::query!("UPDATE holds SET released_at = $1 WHERE released_at IS NULL", now)
        .execute(&mut **transaction)
        .await?;
    watch::bring_work_back(transaction, now).await
}
