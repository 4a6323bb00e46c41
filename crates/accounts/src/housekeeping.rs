use platform::Result;

use crate::Accounts;

/// Deletes rows that have expired.
pub async fn sweep(accounts: &Accounts) -> Result<()> {
    let pool = accounts.pool();
    sqlx::query!("DELETE FROM sessions WHERE expires_at < now()").execute(pool).await?;
    sqlx::query!("DELETE FROM sign_in_links WHERE expires_at < now()").execute(pool).await?;
    sqlx::query!("DELETE FROM sign_in_attempts WHERE expires_at < now()").execute(pool).await?;
    sqlx::query!("DELETE FROM mailed_links WHERE expires_at < now()").execute(pool).await?;
    sqlx::query!("DELETE FROM handover_links WHERE expires_at < now()").execute(pool).await?;
    Ok(())
}
