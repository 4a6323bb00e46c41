use platform::Result;

use crate::Health;
use crate::premiums::rows::totals;

/// Deletes rows that have expired, and folds the running totals.
pub async fn sweep(health: &Health) -> Result<()> {
    let pool = health.pool();
    sqlx::query!("DELETE FROM purchase_drafts WHERE expires_at < now()").execute(pool).await?;
    sqlx::query!("DELETE FROM policy_uploads WHERE alive_at < now() - interval '1 day'")
        .execute(pool)
        .await?;
    sqlx::query!("DELETE FROM member_uploads WHERE expires_at < now()").execute(pool).await?;
    totals::fold(pool).await
}
