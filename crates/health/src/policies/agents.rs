//! An agent's members and policies to follow up, and every agent's sales and takings.

use accounts::users;
use domain::accounts::{Role, User, UserFilter};
use domain::paging::{Page, PageQuery};
use domain::policies::agents::{AgentFigures, AgentReportQuery, FollowUp, RENEWAL_NOTICE_DAYS};
use domain::studios::reports::Month;
use platform::db::Search;
use platform::{Caller, Result};

use crate::premiums::falling_due;
use crate::{Health, access};

const MOST_FOLLOW_UPS: i64 = 200;

/// By name or phone, or else by the whole number of a policy. An agent gets only their own.
pub async fn find_members(
    health: &Health,
    caller: &Caller,
    typed: &Option<String>,
    query: &PageQuery,
) -> Result<Page<User>> {
    let list = async |q: Option<String>| {
        users::list(health, caller, &UserFilter { role: Some(Role::Member), q }, query).await
    };
    let named = list(typed.clone()).await?;
    let Some(search) = Search::parse(typed)?.filter(|_| named.total == 0) else { return Ok(named) };
    let holder_id = sqlx::query_scalar!(
        r#"SELECT p.primary_user_id
           FROM insurance_policies p
           JOIN users u ON u.id = p.primary_user_id
           WHERE p.external_policy_id IS NOT NULL
               AND number_key(p.external_policy_id) COLLATE "C" = number_key($1)
               AND ($2::uuid IS NULL OR (u.agent_id = $2 AND u.erased_at IS NULL))
           ORDER BY p.created_at DESC LIMIT 1"#,
        &search.typed,
        caller.agent_id() as _
    );
    match holder_id.fetch_optional(health.pool()).await? {
        Some(id) => list(Some(id.to_string())).await,
        None => Ok(named),
    }
}

/// The most pressing first. An admin gets those of all agents' members.
pub async fn follow_ups(health: &Health, caller: &Caller) -> Result<Vec<FollowUp>> {
    let agent_id = caller.agent_unless_office()?;
    access::checked_elsewhere(health, caller).await?;
    falling_due::update_batch(health).await?;
    let found = sqlx::query_as!(
        FollowUp,
        r#"SELECT u.id AS user_id, (SELECT name FROM records.users WHERE id = u.id) AS "member_name!",
               u.phone, p.id AS policy_id, a.due_amount, renewal.renew_by,
               (SELECT name FROM benefits WHERE id = p.benefit_id) AS "benefit_name!"
           FROM users u
           JOIN insurance_policies p ON p.primary_user_id = u.id
           JOIN premium_accounts a ON a.id = p.id,
           LATERAL (
               SELECT CASE WHEN p.status IN ('active', 'requires_customer_renewal_in_grace')
                   AND p.end_date <= $2::date + $3::int
                   AND NOT EXISTS (SELECT FROM live_renewals n WHERE n.renewal_of = p.id)
                       AND NOT EXISTS (SELECT FROM waiting_cancellations WHERE policy_id = p.id)
                   THEN p.end_date END AS renew_by) renewal
           WHERE u.agent_id IS NOT NULL AND ($1::uuid IS NULL OR u.agent_id = $1) AND u.active
               AND (a.due_amount > 0 OR renewal.renew_by IS NOT NULL)
           ORDER BY renewal.renew_by, a.due_since, p.id LIMIT $4"#,
        agent_id as _,
        health.clock().today(),
        RENEWAL_NOTICE_DAYS,
        MOST_FOLLOW_UPS
    );
    Ok(found.fetch_all(&mut *platform::db::Planning::Afresh.begin(health.pool()).await?).await?)
}

/// An agent gets their own row.
pub async fn figures(
    health: &Health,
    caller: &Caller,
    query: &AgentReportQuery,
) -> Result<(Month, Vec<AgentFigures>)> {
    let (agent_id, clock) = (caller.agent_unless_office()?, health.clock());
    let month = query.parse(clock.today())?;
    let found = sqlx::query_as!(
        AgentFigures,
        r#"WITH sold AS (
               SELECT e.actor_id AS id, count(*) AS policies,
                   sum((e.changes -> 'premium_amounts' -> 'to' ->> 'annual')::bigint) AS amount
               FROM audit_events e
               JOIN insurance_policies p ON p.id = e.subject_id
               WHERE e.actor_kind = 'agent' AND e.action = 'purchased'
                   AND e.created_at >= $2::date::timestamp AT TIME ZONE $4
                   AND e.created_at < ($3::date + 1)::timestamp AT TIME ZONE $4
                   AND (p.status = 'pending' OR p.activated_at IS NOT NULL)
               GROUP BY e.actor_id),
           taken AS (
               SELECT taken_by AS id, sum(amount) AS amount, sum(amount) FILTER (WHERE method = 'cash') AS cash
               FROM records.takings
               WHERE entered_on BETWEEN $2 AND $3
               GROUP BY taken_by)
           SELECT u.id AS agent_id, u.staff_name AS "name!",
               (SELECT count(*) FROM users m WHERE m.agent_id = u.id AND m.active) AS "members!",
               coalesce(sold.policies, 0) AS "policies_sold!",
               coalesce(sold.amount, 0)::bigint AS "annual_premium_amount!",
               coalesce(taken.amount, 0)::bigint AS "taken_amount!",
               coalesce(taken.cash, 0)::bigint AS "cash_amount!"
           FROM users u
           LEFT JOIN sold USING (id)
           LEFT JOIN taken USING (id)
           WHERE u.role = 'agent' AND coalesce(u.id = $1, true)
           ORDER BY u.staff_name, u.id"#,
        agent_id as _,
        month.first_day(),
        month.last_day(),
        clock.zone_name()
    );
    Ok((month, found.fetch_all(health.pool()).await?))
}
