use crate::Health;
use platform::Result;

/// Deletes rows that have expired.
pub async fn sweep(health: &Health) -> Result<()> {
    let pool = health.pool();
    sqlx::query!("DELETE FROM purchase_drafts WHERE expires_at < now()").execute(pool).await?;
    sqlx::query!("DELETE FROM policy_uploads WHERE alive_at < now() - interval '1 day'")
        .execute(pool)
        .await?;
    Ok(())
}
