//! A member's policies.

use std::collections::BTreeMap;

use const_format::formatcp;
use domain::TextEnum;
use domain::audit::AuditEvent;
use domain::benefits::BenefitDetails;
use domain::paging::{Page, PageQuery};
use domain::policies::{OwnPolicyFilter, Policy, PolicyStatus, RequestKind};
use sqlx::PgExecutor;
use sqlx::types::Json;
use uuid::Uuid;

use super::rows::{self, POLICY};
use crate::records::{Conditions, List, SortOrder, Sql, stored};
use crate::{Caller, Result, Services, audit};

pub(super) const POLICIES: List = List {
    table: "insurance_policies",
    columns: POLICY,
    order: SortOrder::NewestFirst,
    indexed: &[],
    totals: None,
};

pub(crate) async fn load(executor: impl PgExecutor<'_>, id: Uuid) -> Result<Policy> {
    let found = sqlx::query(formatcp!("SELECT {POLICY} FROM insurance_policies r WHERE r.id = $1"))
        .bind(id);
    rows::policy(&found.fetch_optional(executor).await?.ok_or_else(Policy::not_found)?)
}

/// The plans and rules of the version that the policy was sold under.
pub(super) async fn sold_details(
    executor: impl PgExecutor<'_>,
    id: Uuid,
) -> Result<BenefitDetails> {
    let sql = "SELECT v.details FROM insurance_policies p JOIN benefit_versions v ON v.benefit_id = p.benefit_id AND v.version = p.benefit_version WHERE p.id = $1";
    Ok(sqlx::query_scalar::<_, Json<BenefitDetails>>(sql).bind(id).fetch_one(executor).await?.0)
}

pub async fn get(services: &Services, caller: &Caller, user_id: Uuid, id: Uuid) -> Result<Policy> {
    caller.require_member_access(services, user_id).await?;
    let policy = load(services.pool(), id).await?;
    if policy.primary_user_id == user_id { Ok(policy) } else { Err(Policy::not_found().into()) }
}

/// Refuses as [`get`] does, without reading the policy.
pub(crate) async fn require_own(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
) -> Result<()> {
    caller.require_member_access(services, user_id).await?;
    let own = sqlx::query("SELECT FROM insurance_policies WHERE id = $1 AND primary_user_id = $2")
        .bind(id)
        .bind(user_id);
    own.fetch_optional(services.pool()).await?.ok_or_else(Policy::not_found)?;
    Ok(())
}

pub async fn list(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    filter: &OwnPolicyFilter,
    query: &PageQuery,
) -> Result<Page<Policy>> {
    caller.require_member_access(services, user_id).await?;
    let matches = |sql: &mut Sql| {
        sql.and("r.primary_user_id =", Some(user_id))
            .and("r.benefit_id =", filter.benefit_id)
            .and("r.status =", filter.status.map(PolicyStatus::as_str));
    };
    POLICIES.page(services, query, &matches, rows::policy).await
}

/// What is under way for a policy.
#[derive(Clone, Copy, Default)]
pub struct Outlook {
    pub is_renewed: bool,
    pub waiting: Option<RequestKind>,
}

/// Of each of the member's policies.
pub async fn outlooks(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
) -> Result<BTreeMap<Uuid, Outlook>> {
    caller.require_member_access(services, user_id).await?;
    let rows: Vec<(Uuid, bool, Option<String>)> = sqlx::query_as(
        "SELECT p.id, EXISTS (SELECT FROM live_renewals n WHERE n.renewal_of = p.id),
             (SELECT r.kind FROM policy_requests r WHERE r.policy_id = p.id AND r.state = 'waiting')
         FROM insurance_policies p WHERE p.primary_user_id = $1",
    )
    .bind(user_id)
    .fetch_all(services.pool())
    .await?;
    (rows.into_iter())
        .map(|(id, is_renewed, kind)| {
            Ok((id, Outlook { is_renewed, waiting: kind.as_deref().map(stored).transpose()? }))
        })
        .collect()
}

pub async fn events(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    require_own(services, caller, user_id, id).await?;
    audit::events_of(services, caller, id, query).await
}
