//! Finding the policies that money is for. An agent finds only their own members'.

use domain::Code;
use domain::books::{MAX_SHARES, Payee};
use domain::ids::{PolicyId, UserId};
use domain::paging::PageQuery;
use domain::validation::filled;
use platform::db::{self, Planning};
use platform::{Caller, Result};
use sqlx::PgExecutor;
use sqlx::types::Json;

use crate::policies::agents;
use crate::premiums::falling_due;
use crate::{Health, access};

/// By name or phone of the member, or by the policy's code or number. Only those with something unpaid.
pub async fn search(
    health: &Health,
    caller: &Caller,
    typed: &Option<String>,
) -> Result<Vec<Payee>> {
    let Some(text) = filled(typed) else { return Ok(Vec::new()) };
    let members = agents::find_members(health, caller, typed, &PageQuery::default()).await?.data;
    let mut found = load(
        health,
        caller,
        &named(health.pool(), text).await?,
        &Vec::from_iter(members.iter().map(|member| member.id)),
    )
    .await?;
    found.retain(|payee| payee.unpaid_amount > 0);
    Ok(found)
}

/// These policies in their order, and then what these members have unpaid.
pub async fn load(
    health: &Health,
    caller: &Caller,
    ids: &[PolicyId],
    members: &[UserId],
) -> Result<Vec<Payee>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Payee>"
           FROM insurance_policies p, LATERAL (SELECT * FROM records.payees WHERE policy_id = p.id OFFSET 0) r
           WHERE (p.id = ANY ($1) OR p.primary_user_id = ANY ($2)) AND (p.id = ANY ($1) OR r.unpaid_amount > 0)
               AND ($3::uuid IS NULL OR (SELECT agent_id = $3 AND active FROM users WHERE id = p.primary_user_id))
           ORDER BY array_position($1, p.id), r.holder_name, p.id"#,
        ids as _,
        members as _,
        caller.agent_unless_office()? as _
    );
    Ok(db::records(found.fetch_all(&mut *Planning::Afresh.begin(health.pool()).await?).await?))
}

async fn named(executor: impl PgExecutor<'_>, code_or_number: &str) -> Result<Vec<PolicyId>> {
    let found = sqlx::query_scalar!(
        r#"SELECT id AS "id!: PolicyId" FROM premium_accounts WHERE right(id::text, 8) COLLATE "C" = lower($1)
           UNION
           SELECT id FROM insurance_policies
           WHERE external_policy_id IS NOT NULL AND number_key(external_policy_id) COLLATE "C" = number_key($1)
           ORDER BY 1
           LIMIT 20"#,
        code_or_number
    );
    Ok(found.fetch_all(executor).await?)
}

/// From codes or numbers with commas between. Each must name one policy that has something unpaid.
pub(super) async fn typed(health: &Health, caller: &Caller, list: &str) -> Result<Vec<Payee>> {
    let mut all: Vec<Payee> = Vec::new();
    for name in
        list.split([',', ';']).map(str::trim).filter(|name| !name.is_empty()).take(MAX_SHARES + 1)
    {
        let mut found = load(health, caller, &named(health.pool(), name).await?, &[]).await?;
        found.retain(|payee| payee.unpaid_amount > 0);
        if found.len() != 1 {
            let count = if found.is_empty() { "No policy" } else { "More than one policy" };
            return Err(Code::Validation
                .at(
                    "shares",
                    format!("{count} with something unpaid has the code or number “{name}”."),
                )
                .into());
        }
        found.retain(|payee| all.iter().all(|other| other.policy_id != payee.policy_id));
        all.extend(found);
    }
    Ok(all)
}

/// What an agent's members have due, by name. The office chooses the agent, or gets those who have none.
pub async fn for_a_meeting(
    health: &Health,
    caller: &Caller,
    agent_id: Option<UserId>,
    part: Option<&str>,
) -> Result<Vec<Payee>> {
    let agent_id = caller.agent_unless_office()?.or(agent_id);
    access::checked_elsewhere(health, caller).await?;
    falling_due::update_batch(health).await?;
    let found = sqlx::query_scalar!(
        r#"SELECT (SELECT to_json(r) FROM records.payees r WHERE policy_id = due.id) AS "record!: Json<Payee>"
           FROM (
               SELECT p.id, u.search_text
               FROM users u
               JOIN insurance_policies p ON p.primary_user_id = u.id
               JOIN premium_accounts a ON a.id = p.id
               WHERE (u.agent_id = $1 OR ($1 IS NULL AND u.agent_id IS NULL)) AND u.active AND a.due_amount > 0
                   AND strpos(lower(concat_ws(' ', u.search_text, u.address)), lower($2)) > 0
               ORDER BY u.search_text, p.id
               LIMIT $3) due
           ORDER BY search_text, id"#,
        agent_id as _,
        part.unwrap_or_default().trim().replace('\0', ""),
        MAX_SHARES as i64
    );
    Ok(db::records(found.fetch_all(&mut *Planning::Afresh.begin(health.pool()).await?).await?))
}
