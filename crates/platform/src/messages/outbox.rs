//! Puts messages in the outbox, in the transaction of the change that they tell of.

use serde::Serialize;
use sqlx::PgExecutor;
use sqlx::types::Json;
use uuid::Uuid;

use crate::{Platform, Result, new_id};

/// For a mail with a link that someone is waiting for. An address gets one of a kind in five minutes.
pub async fn mail_link(
    executor: impl PgExecutor<'_>,
    platform: &Platform,
    letter: impl Serialize + Send + Sync,
    subject_id: impl Into<Uuid> + Send,
    address: &str,
) -> Result<()> {
    try_mail_link(executor, platform, letter, subject_id, address).await.map(drop)
}

/// As [`mail_link`], and false if it is not sent.
pub async fn try_mail_link(
    executor: impl PgExecutor<'_>,
    platform: &Platform,
    letter: impl Serialize + Send + Sync,
    subject_id: impl Into<Uuid> + Send,
    address: &str,
) -> Result<bool> {
    if !platform.has_mail() {
        return Ok(false);
    }
    let queued = sqlx::query!(
        "INSERT INTO outbox (
             id, channel, kind, subject_id, recipient, payload, once_key, can_wait, due_at,
             created_at)
         VALUES (
             $1, 'mail', $2::jsonb ->> 'kind', $3::uuid, $4, $2,
             concat_ws(':', $2 ->> 'kind', $3, md5($4), $6::bigint), false, $5, $5)
         ON CONFLICT (once_key) DO NOTHING",
        new_id(),
        Json(letter) as _,
        subject_id.into(),
        address,
        platform.clock().now(),
        five_minutes_of(platform)
    )
    .execute(executor)
    .await?;
    Ok(queued.rows_affected() == 1)
}

/// Once a link has been used, its reader can ask for the next at once.
pub async fn allow_another(
    executor: impl PgExecutor<'_>,
    platform: &Platform,
    letter: impl Serialize + Send + Sync,
    subject_id: impl Into<Uuid> + Send,
    address: &str,
) -> Result<()> {
    sqlx::query!(
        "UPDATE outbox SET once_key = NULL
         WHERE once_key = concat_ws(':', $1::jsonb ->> 'kind', $2::uuid, md5($3), $4::bigint)",
        Json(letter) as _,
        subject_id.into(),
        address,
        five_minutes_of(platform)
    )
    .execute(executor)
    .await?;
    Ok(())
}

fn five_minutes_of(platform: &Platform) -> i64 {
    platform.clock().now().timestamp() / 300
}
