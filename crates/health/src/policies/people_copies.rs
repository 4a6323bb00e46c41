//! Renews the copies of people that were made before `dependants` last changed its columns.
//! Until then such a policy reads correctly, but more slowly.

use domain::ids::PolicyId;
use platform::Result;

use super::rows::policies;
use crate::Health;

const BATCH: i64 = 500;

/// Renews one batch of those past the id `after`. Gives the id to go on from, if there may be more.
pub async fn renew_batch(health: &Health, after: PolicyId) -> Result<Option<PolicyId>> {
    let stale = sqlx::query_scalar!(
        "SELECT id
         FROM insurance_policies
         WHERE id > $1 AND people_shape IS DISTINCT FROM (SELECT person_shape())
             AND NOT EXISTS (SELECT FROM installation WHERE people_shape = person_shape())
         ORDER BY id LIMIT $2",
        after as _,
        BATCH
    )
    .fetch_all(health.pool())
    .await?;
    if stale.is_empty() {
        sqlx::query!("UPDATE installation SET people_shape = person_shape()")
            .execute(health.pool())
            .await?;
        return Ok(None);
    }
    let mut transaction = health.pool().begin().await?;
    policies::lock_members_of(&mut transaction, &stale).await?;
    sqlx::query!(
        "UPDATE insurance_policies
         SET people = people_of(id), people_shape = person_shape()
         WHERE id = ANY ($1)",
        &stale as _
    )
    .execute(&mut *transaction)
    .await?;
    transaction.commit().await?;
    Ok(stale.last().copied())
}
