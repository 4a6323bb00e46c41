//! The policies whose number has a search's text in it.

use uuid::Uuid;

use super::named_users::COMMON_IN_SAMPLE;
use super::{NamedUsers, Planning, Search};
use crate::{Platform, Result};

pub struct NumberedPolicies {
    pub ids: Vec<Uuid>,
    /// False if there are too many to list them all.
    pub is_complete: bool,
}

pub async fn numbered_policies(platform: &Platform, search: &Search) -> Result<NumberedPolicies> {
    if is_common(platform, search).await? {
        return Ok(NumberedPolicies { ids: Vec::new(), is_complete: false });
    }
    let planning =
        if search.has_trigram() { Planning::Afresh } else { Planning::AfreshWithIndexes };
    let mut transaction = planning.begin(platform.pool()).await?;
    let ids = sqlx::query_scalar!(
        "SELECT id
         FROM insurance_policies
         WHERE external_policy_id ILIKE $1
             AND ($2 OR pairs_of(lower(external_policy_id)) @> pairs_of(lower($3)))
         LIMIT $4",
        search.whole,
        search.has_trigram(),
        search.typed,
        NamedUsers::MAX_IDS as i64
    )
    .fetch_all(&mut *transaction)
    .await?;
    transaction.commit().await?;
    Ok(NumberedPolicies { is_complete: ids.len() < NamedUsers::MAX_IDS, ids })
}

async fn is_common(platform: &Platform, search: &Search) -> Result<bool> {
    let sampled = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!"
           FROM insurance_policies TABLESAMPLE SYSTEM (0.1)
           WHERE external_policy_id ILIKE $1"#,
        search.whole
    );
    Ok(sampled.fetch_one(platform.pool()).await? >= COMMON_IN_SAMPLE)
}
