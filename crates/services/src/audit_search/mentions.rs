//! What a search of the audit log could mean: people, their policies, actions, or an id.

use accounts::named_users::NamedUsers;
use domain::ids::PolicyId;
use health::policies::reading::matches::numbered_policies;
use platform::db::{Planning, Search, Sql};
use platform::{Platform, Result};
use uuid::Uuid;

pub(super) struct Mentions<'a> {
    search: &'a Search,
    users: NamedUsers<'a>,
    policy_ids: Vec<PolicyId>,
    is_complete: bool,
    /// More policies have the text in their number than can be listed.
    has_common_number: bool,
    actions: Vec<String>,
}

impl<'a> Mentions<'a> {
    pub async fn find(platform: &Platform, search: &'a Search) -> Result<Self> {
        let users = NamedUsers::find(platform, search).await?;
        let mut transaction = Planning::Afresh.begin(platform.pool()).await?;
        // Each step jumps to the next action in the index, so it reads one entry for each.
        let actions = sqlx::query_scalar!(
            r#"WITH RECURSIVE used (action) AS (
                   SELECT min(action)
                   FROM audit_events
                   UNION ALL SELECT (
                       SELECT min(action) FROM audit_events e WHERE e.action > used.action)
                   FROM used
                   WHERE used.action IS NOT NULL)
               SELECT action AS "action!"
               FROM used
               WHERE action ILIKE $1 OR replace(action, '_', ' ') ILIKE $1"#,
            search.whole
        )
        .fetch_all(&mut *transaction)
        .await?;
        let mut policy_ids = Vec::new();
        if users.is_complete() {
            policy_ids = sqlx::query_scalar!(
                "SELECT id FROM insurance_policies WHERE primary_user_id = ANY ($1) LIMIT $2",
                users.ids() as _,
                NamedUsers::MAX_IDS as i64
            )
            .fetch_all(&mut *transaction)
            .await?;
        }
        transaction.commit().await?;
        let is_complete = users.is_complete() && policy_ids.len() < NamedUsers::MAX_IDS;
        let mut has_common_number = false;
        if is_complete {
            let numbered = numbered_policies(platform, search).await?;
            has_common_number = !numbered.is_complete;
            policy_ids.extend(numbered.ids.into_iter().filter(|_| numbered.is_complete));
        }
        Ok(Self { search, users, policy_ids, is_complete, has_common_number, actions })
    }

    /// Whether [`Self::push_ids`] leaves out the policy numbers, because too many have the text.
    pub fn has_common_number(&self) -> bool {
        self.has_common_number
    }

    /// Whether [`Self::push_ids`] matches every event of the people who are meant, and not only some.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Each policy has few events, while an action or an admin can have millions.
    pub fn names_only_policies(&self) -> bool {
        self.actions.is_empty() && self.users.ids().is_empty()
    }

    /// Every part of this condition has an index.
    pub fn push_ids(&self, sql: &mut Sql) {
        self.push_event_itself(sql.push(" AND ("));
        self.users.push_ids(sql.push(" OR "), "r.actor_id");
        self.users.push_ids(sql.push(" OR "), "r.via_id");
        self.users.push_ids(sql.push(" OR "), "r.subject_id");
        sql.push(" OR r.subject_id = ANY (").push_bind(&self.policy_ids).push("))");
    }

    /// Tests one event after another, for a text that very many match.
    pub fn push_text(&self, sql: &mut Sql) {
        self.push_event_itself(sql.push(" AND ("));
        self.users.push(sql.push(" OR "), "r.actor_id");
        self.users.push(sql.push(" OR r.via_id IS NOT NULL AND "), "r.via_id");
        self.users.push(sql.push(" OR "), "r.subject_id");
        self.users.push(sql.push(" OR (SELECT "), "p.primary_user_id");
        sql.push(" OR p.external_policy_id ILIKE ").push_bind(&self.search.whole);
        sql.push(" FROM insurance_policies p WHERE p.id = r.subject_id))");
    }

    fn push_event_itself(&self, sql: &mut Sql) {
        let Search { id, whole, typed, .. } = self.search;
        sql.push("r.action = ANY (").push_bind(&self.actions).push(")");
        if let Some(id) = id {
            sql.push(" OR ").push_bind(id).push(" IN (r.subject_id, r.actor_id, r.via_id)");
        }
        sql.push(" OR left(r.request_id, 8) <> left(r.id::text, 8) AND r.request_id LIKE ")
            .push_bind(whole);
        if let Some((first, last)) = ids_starting_like(typed) {
            sql.push(" OR r.id BETWEEN ").push_bind(first).push(" AND ").push_bind(last);
            sql.push(" AND r.request_id LIKE ").push_bind(whole);
        }
    }
}

/// The range of the ids that share the text's first eight digits.
fn ids_starting_like(typed: &str) -> Option<(Uuid, Uuid)> {
    let first = u128::from(u32::from_str_radix(typed.get(..8)?, 16).ok()?) << 96;
    Some((Uuid::from_u128(first), Uuid::from_u128(first | (u128::MAX >> 32))))
}
