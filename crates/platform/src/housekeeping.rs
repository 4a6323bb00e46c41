use crate::{Platform, Result};

/// Deletes rows that have expired. Readers check the expiry themselves, so this only frees space.
pub async fn sweep(platform: &Platform) -> Result<()> {
    let pool = platform.pool();
    sqlx::query!("DELETE FROM idempotent_answers WHERE expires_at < now()").execute(pool).await?;
    sqlx::query!("DELETE FROM leases WHERE expires_at < now()").execute(pool).await?;
    sqlx::query!(
        "DELETE FROM outbox WHERE created_at < now() - interval '400 days' AND state <> 'waiting'"
    )
    .execute(pool)
    .await?;
    crate::messages::events::clear_old(platform).await
}
