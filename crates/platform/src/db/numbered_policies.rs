//! The policies whose number has a search's text in it. They are found first, as `NamedUsers` are.

use uuid::Uuid;

use super::{NamedUsers, Planning, Search, Sql};
use crate::{Platform, Result};

pub struct NumberedPolicies {
    ids: Vec<Uuid>,
    pattern: String,
}

impl NumberedPolicies {
    pub async fn find(platform: &Platform, search: &Search) -> Result<Self> {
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
        Ok(Self { ids, pattern: search.whole.clone() })
    }

    /// All of them if it [`is_complete`](Self::is_complete), and otherwise some.
    pub fn ids(&self) -> &[Uuid] {
        &self.ids
    }

    pub fn is_complete(&self) -> bool {
        self.ids.len() < NamedUsers::MAX_IDS
    }

    /// Adds the condition that the policy `r` is one of them.
    pub fn push(&self, sql: &mut Sql) {
        if self.is_complete() {
            self.push_ids(sql, "r.id");
        } else {
            sql.push("r.external_policy_id ILIKE ").push_bind(&self.pattern);
        }
    }

    /// Adds the condition that `column` is in [`Self::ids`].
    pub fn push_ids(&self, sql: &mut Sql, column: &'static str) {
        sql.push(column).push(" = ANY (").push_bind(&self.ids).push(")");
    }
}
