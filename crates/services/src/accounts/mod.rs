//! Users, their families, and every way of signing in.

pub mod api_keys;
pub mod family;
mod hashing;
pub mod links;
pub mod mailed_links;
pub mod passwords;
pub mod profiles;
pub mod sessions;
mod throttle;
pub mod users;

use sqlx::PgTransaction;
use uuid::Uuid;

use crate::Result;

/// Changes to a member's family and policies take turns, so that no one is removed or made younger
/// between being priced and being covered.
pub(crate) async fn lock_member(transaction: &mut PgTransaction<'_>, user_id: Uuid) -> Result<()> {
    sqlx::query("SELECT FROM users WHERE id = $1 FOR NO KEY UPDATE")
        .bind(user_id)
        .execute(&mut **transaction)
        .await?;
    Ok(())
}
