//! A member's policies.

use domain::TextEnum;
use domain::accounts::{Contact, Person};
use domain::audit::AuditEvent;
use domain::benefits::BenefitDetails;
use domain::paging::{Page, PageQuery};
use domain::policies::{
    BenefitSummary, Enrolment, Nominee, OwnPolicyFilter, Policy, PolicyDetails, PolicyRequest,
    PolicyStatus,
};
use sqlx::types::Json;
use sqlx::{AssertSqlSafe, PgExecutor};
use uuid::Uuid;

use super::requests::REQUESTS;
use crate::records::{Conditions, Source, Sql};
use crate::{Caller, Error, Result, Services, audit};

/// Names are joined in, not copied, so that a rename shows everywhere.
pub(super) const POLICIES: Source = Source {
    table: "insurance_policies",
    json: "(SELECT json_build_object(
            'id', r.id, 'benefit_id', r.benefit_id, 'benefit_name', (SELECT b.name FROM benefits b WHERE b.id = r.benefit_id),
            'plan_code', r.plan_code, 'status', r.status, 'primary_user_id', r.primary_user_id,
            'primary_member', (json_agg(json_build_object(
                'id', d.user_id, 'first_name', d.first_name, 'last_name', d.last_name, 'gender', d.gender))
                FILTER (WHERE m.position = 0)) -> 0,
            'dependants', json_agg(json_build_object(
                'id', d.id, 'salutation', d.salutation, 'first_name', d.first_name, 'last_name', d.last_name,
                'date_of_birth', d.date_of_birth, 'gender', d.gender, 'relationship', d.relationship, 'priced_age', m.priced_age)
                ORDER BY m.position),
            'dependant_ids', json_agg(d.id ORDER BY m.position),
            'metadata', json_build_object('dependant_mrn_map', json_object_agg(d.id, m.mrn_id)),
            'premium_amounts', r.premium_amounts, 'nominee_details', r.nominee_details,
            'annual_amount_due', coalesce(r.annual_amount_due, (r.premium_amounts ->> 'annual')::bigint),
            'activated_at', r.activated_at, 'renewal_of', r.renewal_of,
            'external_policy_id', r.external_policy_id, 'start_date', r.start_date, 'end_date', r.end_date,
            'revision', r.revision, 'created_at', r.created_at, 'last_modified_at', r.last_modified_at)
        FROM policy_members m JOIN dependants d ON d.id = m.dependant_id WHERE m.policy_id = r.id)",
};

/// A policy with all that its page and its form show.
pub struct Dossier {
    pub details: PolicyDetails,
    pub enrolment: Enrolment,
    pub renewal_id: Option<Uuid>,
    pub waiting: Option<PolicyRequest>,
}

pub(crate) async fn load(executor: impl PgExecutor<'_>, id: Uuid) -> Result<Policy> {
    Ok(POLICIES.by_id(executor, id).await?.ok_or_else(Policy::not_found)?)
}

/// The plans and rules of the version that the policy was sold under.
pub(super) async fn sold_details(
    executor: impl PgExecutor<'_>,
    id: Uuid,
) -> Result<BenefitDetails> {
    let sql = "SELECT v.details FROM insurance_policies p JOIN benefit_versions v ON v.benefit_id = p.benefit_id AND v.version = p.benefit_version WHERE p.id = $1";
    Ok(sqlx::query_scalar::<_, Json<BenefitDetails>>(sql).bind(id).fetch_one(executor).await?.0)
}

/// The checks of [`get`], without reading the policy.
pub(crate) async fn require_own(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
) -> Result<()> {
    caller.require_member_access(services, user_id).await?;
    let found =
        sqlx::query("SELECT FROM insurance_policies WHERE id = $1 AND primary_user_id = $2")
            .bind(id)
            .bind(user_id);
    found
        .fetch_optional(services.pool())
        .await?
        .map(|_| ())
        .ok_or_else(|| Policy::not_found().into())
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
    POLICIES.page(services.pool(), query, matches).await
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

pub async fn dossier(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
) -> Result<Dossier> {
    caller.require_member_access(services, user_id).await?;
    let dossier = load_dossier(services, id).await?;
    if dossier.details.policy.primary_user_id == user_id {
        Ok(dossier)
    } else {
        Err(Policy::not_found().into())
    }
}

pub(crate) async fn load_dossier(services: &Services, id: Uuid) -> Result<Dossier> {
    let sql = format!(
        "SELECT json_build_array({},
            json_build_object('id', b.id, 'name', b.name, 'benefit_type', b.benefit_type, 'benefit_details', v.details,
                'provider', json_build_object('id', p.id, 'name', p.name)),
            json_build_object('phone', u.phone, 'email', coalesce(u.email, u.sign_in_email), 'address', u.address),
            (SELECT to_json(n) FROM dependants n WHERE n.id = (r.nominee_details ->> 'dependant_id')::uuid),
            (SELECT n.id FROM insurance_policies n WHERE n.renewal_of = $1 AND n.status NOT IN ('rejected', 'cancelled')),
            (SELECT {} FROM policy_requests r WHERE r.policy_id = $1 AND r.state = 'waiting'))
         FROM insurance_policies r
         JOIN benefits b ON b.id = r.benefit_id
         JOIN benefit_versions v ON v.benefit_id = r.benefit_id AND v.version = r.benefit_version
         JOIN benefit_providers p ON p.id = r.provider_id
         JOIN users u ON u.id = r.primary_user_id
         WHERE r.id = $1",
        POLICIES.json,
        REQUESTS.json,
    );
    type Row =
        (Policy, BenefitSummary, Contact, Option<Person>, Option<Uuid>, Option<PolicyRequest>);
    let row: Option<Json<Row>> =
        sqlx::query_scalar(AssertSqlSafe(sql)).bind(id).fetch_optional(services.pool()).await?;
    let Json((policy, benefit, contact, nominated_relative, renewal_id, waiting)) =
        row.ok_or_else(Policy::not_found)?;

    let plan = benefit.benefit_details.plans.get(&policy.plan_code);
    let enrolment = Enrolment {
        policy_id: policy.id,
        terms: Some(policy.terms()),
        applied_on: services.clock().day_of(policy.created_at),
        provider_name: benefit.provider.name.clone(),
        benefit_name: benefit.name.clone(),
        plan_code: policy.plan_code,
        plan: plan.cloned().ok_or_else(|| {
            Error::Internal("a policy's plan is missing from its version".to_owned())
        })?,
        premium: policy.premium_amounts.clone(),
        contact,
        people: policy.dependants.clone(),
        nominee: match &policy.nominee_details {
            Some(Nominee::External(person)) => Some(person.clone()),
            _ => nominated_relative.as_ref().map(Into::into),
        },
    };
    Ok(Dossier { details: PolicyDetails { policy, benefit }, enrolment, renewal_id, waiting })
}
