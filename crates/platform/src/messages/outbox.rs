//! Puts messages in the outbox, in the transaction of the change that they tell of.

use domain::letters::Letter;
use sqlx::PgExecutor;
use sqlx::types::Json;
use uuid::Uuid;

use crate::{Platform, Result, new_id};

/// For a mail with a link that someone is waiting for. An address gets one of a kind in five minutes.
pub async fn mail_link(
    executor: impl PgExecutor<'_>,
    platform: &Platform,
    letter: Letter,
    subject_id: Uuid,
    address: &str,
) -> Result<()> {
    if !platform.has_mail() {
        return Ok(());
    }
    sqlx::query!(
        "INSERT INTO outbox (
             id, channel, kind, subject_id, recipient, payload, once_key, can_wait, due_at,
             created_at)
         VALUES (
             $1, 'mail', $2::jsonb ->> 'kind', $3::uuid, $4, $2,
             concat_ws(':', $2 ->> 'kind', $3, md5($4), $6::bigint), false, $5, $5)
         ON CONFLICT (once_key) DO NOTHING",
        new_id(),
        Json(letter) as _,
        subject_id,
        address,
        platform.clock().now(),
        platform.clock().now().timestamp() / 300
    )
    .execute(executor)
    .await?;
    Ok(())
}
