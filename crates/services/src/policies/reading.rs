//! A member's policies.

use const_format::formatcp;
use domain::TextEnum;
use domain::audit::AuditEvent;
use domain::benefits::BenefitDetails;
use domain::paging::{Page, PageQuery};
use domain::policies::{OwnPolicyFilter, Policy, PolicyStatus};
use sqlx::PgExecutor;
use sqlx::types::Json;
use uuid::Uuid;

use super::rows::{self, POLICY};
use crate::records::{Conditions, List, Order, Sql};
use crate::{Caller, Result, Services, audit};

pub(super) const POLICIES: List = List {
    table: "insurance_policies",
    columns: POLICY,
    order: Order::NewestFirst,
    led_by: None,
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
    POLICIES.page(services.pool(), query, &matches, rows::policy).await
}

pub async fn events(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    get(services, caller, user_id, id).await?;
    audit::events_of(services, caller, id, query).await
}
