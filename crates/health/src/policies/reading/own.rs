//! A member's policies.

use std::collections::BTreeMap;

use domain::TextEnum;
use domain::ids::{PolicyId, UserId};
use domain::operations::audit::AuditEvent;
use domain::paging::{Page, PageQuery};
use domain::policies::{OwnPolicyFilter, Policy, PolicyStatus, RequestKind};
use platform::db::{Conditions, Lookup, Sql, stored};
use platform::{Caller, Membership, Result, audit};
use sqlx::PgConnection;
use sqlx::types::Json;

use crate::policies::rows::policies;
use crate::policies::rows::policies::{POLICIES, PolicyRow};
use crate::{Health, access};

pub async fn get(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
) -> Result<Policy> {
    access::checked_elsewhere(health, caller).await?;
    let found =
        health.0.own_policies.find((caller.membership_to_read(user_id), user_id, id)).await?;
    caller.check_member_access(user_id, found.membership.as_deref())?;
    found.policy.ok_or_else(Policy::not_found)?.0.into_policy()
}

pub(crate) struct OwnPolicy {
    membership: Option<Json<Membership>>,
    policy: Option<Json<PolicyRow>>,
}

impl Lookup for OwnPolicy {
    /// The membership, the member and their policy.
    type Key = (Option<UserId>, UserId, PolicyId);
    type Found = Self;

    async fn fetch(connection: &mut PgConnection, keys: &[Self::Key]) -> sqlx::Result<Vec<Self>> {
        let (memberships, user_ids, ids): (Vec<Option<UserId>>, Vec<UserId>, Vec<PolicyId>) =
            keys.iter().copied().collect();
        sqlx::query_as!(
            OwnPolicy,
            r#"SELECT (
                   SELECT to_json(m) FROM records.memberships m WHERE m.id = asked.membership
               ) AS "membership: Json<Membership>",
                   (SELECT to_json(p)
                    FROM records.policies p
                    WHERE p.id = asked.id AND p.primary_user_id = asked.user_id)
                       AS "policy: Json<PolicyRow>"
               FROM unnest(
                   (SELECT $1::uuid[]), (SELECT $2::uuid[]), (SELECT $3::uuid[])
               ) WITH ORDINALITY asked (membership, user_id, id, place)
               ORDER BY place"#,
            &memberships as _,
            &user_ids as _,
            &ids as _
        )
        .fetch_all(connection)
        .await
    }
}

pub async fn list(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    filter: &OwnPolicyFilter,
    query: &PageQuery,
) -> Result<Page<Policy>> {
    access::member(health, caller, user_id).await?;
    let matches = |sql: &mut Sql| {
        sql.and("r.primary_user_id =", Some(user_id))
            .and("r.benefit_id =", filter.benefit_id)
            .and("r.status =", filter.status.map(PolicyStatus::as_str));
    };
    POLICIES.page_of_rows(health, query, matches, policies::read).await
}

/// What is under way for a policy.
#[derive(Clone, Copy, Default)]
pub struct Outlook {
    pub is_renewed: bool,
    /// Its product is no longer sold.
    pub is_withdrawn: bool,
    pub waiting: Option<RequestKind>,
}

/// Of each of the member's policies.
pub async fn outlooks(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
) -> Result<BTreeMap<PolicyId, Outlook>> {
    access::member(health, caller, user_id).await?;
    let rows = sqlx::query!(
        r#"SELECT p.id,
               EXISTS (SELECT FROM live_renewals n WHERE n.renewal_of = p.id) AS "is_renewed!",
               (SELECT b.status <> 'active' FROM benefits b WHERE b.id = p.benefit_id) AS "is_withdrawn!",
               (SELECT r.kind
                FROM policy_requests r
                WHERE r.policy_id = p.id AND r.state = 'waiting') AS waiting
           FROM insurance_policies p
           WHERE p.primary_user_id = $1"#,
        user_id as _
    )
    .fetch_all(health.pool())
    .await?;
    (rows.into_iter())
        .map(|row| {
            let waiting = row.waiting.as_deref().map(stored).transpose()?;
            Ok((
                row.id,
                Outlook { is_renewed: row.is_renewed, is_withdrawn: row.is_withdrawn, waiting },
            ))
        })
        .collect()
}

pub async fn events(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    access::own_policy(health, caller, user_id, id).await?;
    audit::events_of(health, caller, id, query).await
}
