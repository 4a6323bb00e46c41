//! The policies that a search means: by their number, or by their people.

use accounts::named_users::{COMMON_IN_SAMPLE, NamedUsers, push_patterns};
use domain::ids::{DependantId, PolicyId};
use platform::db::{Planning, Search, Sql};
use platform::{Platform, Result};

pub struct NumberedPolicies {
    pub ids: Vec<PolicyId>,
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

/// Adds the condition that the policy `r` is held by someone who is named, or covers one.
pub fn push_policy(named: &NamedUsers<'_>, sql: &mut Sql) {
    if named.is_complete() {
        return push_policy_by_ids(named, sql);
    }
    sql.push("(SELECT true");
    push_patterns(sql, named.search, "u.search_text");
    sql.push(
        r" AND EXISTS (
            SELECT FROM unnest(
                string_to_array(u.search_text, E'\n'), NULL::uuid || u.searched_relatives
            ) person (line, id)
            WHERE (person.id IS NULL OR person.id IN (
                SELECT dependant_id FROM policy_members WHERE policy_id = r.id))",
    );
    push_patterns(sql, named.search, "person.line");
    sql.push(") FROM users u WHERE u.id = r.primary_user_id)");
}

/// Adds the condition that the policy `r` is held by, or covers, one of the people behind [`NamedUsers::ids`].
pub fn push_policy_by_ids(named: &NamedUsers<'_>, sql: &mut Sql) {
    named.push_ids(sql.push("("), "r.primary_user_id");
    let in_person = named.named_in_person();
    if in_person.len() < named.ids().len() {
        let relatives: Vec<DependantId> =
            named.people().iter().filter_map(|person| person.relative_id).collect();
        sql.push(" AND (r.primary_user_id = ANY (").push_bind(in_person);
        sql.push(") OR (SELECT bool_or(dependant_id = ANY (").push_bind(relatives);
        sql.push(")) FROM policy_members WHERE policy_id = r.id))");
    }
    sql.push(")");
}
