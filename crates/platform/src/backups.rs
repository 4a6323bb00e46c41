//! What is known about backups. The binary makes them.

use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::operations::troubles::{Backups, BackupsInput};
use serde_json::json;
use sqlx::PgPool;
use uuid::Uuid;

use crate::audit::Event;
use crate::{Caller, Platform, Result};

pub async fn state(platform: &Platform) -> Result<Backups> {
    let found = sqlx::query_as!(
        Backups,
        "SELECT backed_up_at, backup_failure AS failure, backs_up_itself AS is_daily,
             has_backups_elsewhere AS kept_elsewhere
         FROM installation"
    );
    Ok(found.fetch_one(platform.pool()).await?)
}

pub async fn get(platform: &Platform, caller: &Caller) -> Result<Backups> {
    caller.require_admin()?;
    state(platform).await
}

pub async fn update(platform: &Platform, caller: &Caller, input: &BackupsInput) -> Result<Backups> {
    caller.require_admin()?;
    let mut transaction = platform.pool().begin().await?;
    sqlx::query!("UPDATE installation SET has_backups_elsewhere = $1", input.kept_elsewhere)
        .execute(&mut *transaction)
        .await?;
    Event::new(SubjectKind::Installation, Uuid::nil(), GeneralAction::Updated)
        .changing(&(), &json!({ "backups_kept_elsewhere": input.kept_elsewhere }))
        .record(&mut transaction, platform, caller)
        .await?;
    transaction.commit().await?;
    state(platform).await
}

pub async fn set_daily(pool: &PgPool, is_daily: bool) -> Result<()> {
    sqlx::query!("UPDATE installation SET backs_up_itself = $1", is_daily).execute(pool).await?;
    Ok(())
}

/// It does not say that the daily one works.
pub async fn note_by_hand(pool: &PgPool) -> Result<()> {
    sqlx::query!("UPDATE installation SET backed_up_at = now()").execute(pool).await?;
    Ok(())
}

/// `failure` is `None` for one that was made.
pub async fn note_daily(pool: &PgPool, failure: Option<&str>) -> Result<()> {
    sqlx::query!(
        "UPDATE installation
         SET backup_failure = $1, backed_up_at = CASE WHEN $1::text IS NULL THEN now() ELSE backed_up_at END",
        failure
    ).execute(pool).await?;
    Ok(())
}
