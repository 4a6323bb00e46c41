//! How a use case starts if it depends on a policy's status: it checks the caller, and then takes
//! any step of time that the job has not taken yet.

use domain::ids::{PolicyId, UserId};
use domain::policies::Policy;
use platform::{Caller, Result};

use crate::Health;
use crate::policies::life::time::ensure_current;

/// Passes the member, their partner, their agent and admins.
pub async fn member(health: &Health, caller: &Caller, user_id: UserId) -> Result<()> {
    caller.require_member_access(health, user_id).await?;
    ensure_current(health, caller).await
}

pub async fn admin(health: &Health, caller: &Caller) -> Result<()> {
    caller.require_admin()?;
    ensure_current(health, caller).await
}

pub async fn office(health: &Health, caller: &Caller) -> Result<()> {
    caller.require_office()?;
    ensure_current(health, caller).await
}

/// For a use case that checks the caller itself.
pub async fn checked_elsewhere(health: &Health, caller: &Caller) -> Result<()> {
    ensure_current(health, caller).await
}

/// The same as [`member`], for a policy that must be that member's.
pub async fn own_policy(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
) -> Result<()> {
    member(health, caller, user_id).await?;
    sqlx::query!(
        "SELECT id FROM insurance_policies WHERE id = $1 AND primary_user_id = $2",
        id as _,
        user_id as _
    )
    .fetch_optional(health.pool())
    .await?
    .ok_or_else(Policy::not_found)?;
    Ok(())
}
