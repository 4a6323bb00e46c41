//! A policy with all that its page and its form show, in one query.

use const_format::formatcp;
use domain::accounts::Person;
use domain::audit::AuditEvent;
use domain::paging::MAX_LIMIT;
use domain::policies::{
    BenefitSummary, Enrolment, Nominee, NomineePerson, Policy, PolicyDetails, PolicyRequest,
};
use domain::premiums::Order;
use sqlx::Row;
use sqlx::postgres::PgRow;
use sqlx::types::Json;
use uuid::Uuid;

use crate::premiums::wallets::{self, Balance};
use crate::rows::orders::ORDERS;
use crate::rows::policies::{self, POLICY};
use crate::rows::requests::REQUESTS;
use crate::{Health, access};
use platform::audit::{self, EVENTS};
use platform::db::json;
use platform::{Caller, Error, Result};

const REQUEST: &str = REQUESTS.json;
const EVENT: &str = EVENTS.json;
const ORDER: &str = ORDERS.json;

/// Of the user `u`.
pub(crate) const CONTACT: &str = "json_build_object('phone', u.phone, 'email', coalesce(u.email, u.sign_in_email), 'address', u.address)";

/// Of the policy `r`, for [`nominee`].
pub(crate) const NOMINATED_RELATIVE: &str = "(SELECT to_json(n) FROM dependants n WHERE n.id = (r.nominee_details ->> 'dependant_id')::uuid) AS nominated_relative";

const COLUMNS: &str = formatcp!(
    "{POLICY}, {CONTACT} AS contact, {NOMINATED_RELATIVE},
     (SELECT json_build_object('id', b.id, 'name', b.name, 'benefit_type', b.benefit_type,
         'benefit_details', (SELECT v.details FROM benefit_versions v WHERE v.benefit_id = b.id AND v.version = r.benefit_version),
         'provider', (SELECT json_build_object('id', p.id, 'name', p.name) FROM benefit_providers p WHERE p.id = r.provider_id))
      FROM benefits b WHERE b.id = r.benefit_id) AS benefit,
     (SELECT n.id FROM live_renewals n WHERE n.renewal_of = asked.id) AS renewal_id,
     (SELECT {REQUEST} FROM policy_requests r WHERE r.policy_id = asked.id AND r.state = 'waiting') AS waiting"
);
const FROM: &str =
    "FROM insurance_policies r JOIN users u ON u.id = r.primary_user_id WHERE r.id = asked.id";

pub(crate) const POLICY_VIEW: &str = formatcp!("SELECT {COLUMNS} {FROM}");

pub(crate) const OVERVIEW: &str = formatcp!(
    "SELECT {COLUMNS}, u.wallet_account_id,
         ARRAY(SELECT {EVENT} FROM audit_events r WHERE r.subject_id = asked.id ORDER BY r.created_at DESC, r.id DESC LIMIT {MAX_LIMIT}) AS events,
         ARRAY(SELECT {ORDER} FROM orders r WHERE r.policy_id = asked.id ORDER BY r.created_at, r.id) AS orders
     {FROM} AND r.primary_user_id = asked.user_id"
);

pub struct PolicyView {
    pub details: PolicyDetails,
    pub enrolment: Enrolment,
    pub renewal_id: Option<Uuid>,
    pub waiting: Option<PolicyRequest>,
}

/// A member's page of one policy.
pub struct Overview {
    pub policy_view: PolicyView,
    /// The latest, newest first.
    pub events: Vec<AuditEvent>,
    /// Oldest first.
    pub orders: Vec<Order>,
    pub balance: Balance,
}

pub async fn own(health: &Health, caller: &Caller, user_id: Uuid, id: Uuid) -> Result<PolicyView> {
    access::member(health, caller, user_id).await?;
    let policy_view = Some(load(health, id).await?)
        .filter(|policy_view| policy_view.details.policy.primary_user_id == user_id);
    Ok(policy_view.ok_or_else(Policy::not_found)?)
}

pub async fn for_admin(health: &Health, caller: &Caller, id: Uuid) -> Result<PolicyView> {
    access::admin(health, caller).await?;
    load(health, id).await
}

pub async fn overview(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
) -> Result<Overview> {
    access::member(health, caller, user_id).await?;
    let row = health.0.overviews.find((user_id, id)).await?.ok_or_else(Policy::not_found)?;
    let (events, orders): (Vec<Json<AuditEvent>>, Vec<Json<Order>>) =
        (row.try_get("events")?, row.try_get("orders")?);
    Ok(Overview {
        policy_view: read(health, &row)?,
        events: events.into_iter().map(|event| audit::as_seen_by(caller, event.0)).collect(),
        orders: orders.into_iter().map(|order| order.0).collect(),
        balance: wallets::balance_for_page(health, row.try_get("wallet_account_id")?).await,
    })
}

pub(crate) async fn load(health: &Health, id: Uuid) -> Result<PolicyView> {
    read(health, &health.0.views.find(id).await?.ok_or_else(Policy::not_found)?)
}

fn read(health: &Health, row: &PgRow) -> Result<PolicyView> {
    let (policy, benefit): (Policy, BenefitSummary) =
        (policies::policy(row)?, json(row, "benefit")?);
    let plan = benefit.benefit_details.plans.get(&policy.plan_code);
    let enrolment = Enrolment {
        policy_id: policy.id,
        terms: Some(policy.terms()),
        applied_on: health.clock().day_of(policy.created_at),
        provider_name: benefit.provider.name.clone(),
        benefit_name: benefit.name.clone(),
        plan_code: policy.plan_code,
        plan: plan.cloned().ok_or_else(|| {
            Error::Internal("a policy's plan is missing from its version".to_owned())
        })?,
        premium: policy.premium_amounts.clone(),
        contact: json(row, "contact")?,
        people: policy.dependants.clone(),
        nominee: nominee(&policy, row)?,
    };
    let waiting: Option<Json<PolicyRequest>> = row.try_get("waiting")?;
    Ok(PolicyView {
        details: PolicyDetails { policy, benefit },
        enrolment,
        renewal_id: row.try_get("renewal_id")?,
        waiting: waiting.map(|request| request.0),
    })
}

pub(crate) fn nominee(policy: &Policy, row: &PgRow) -> Result<Option<NomineePerson>> {
    let relative: Option<Json<Person>> = row.try_get("nominated_relative")?;
    Ok(match &policy.nominee_details {
        Some(Nominee::External(person)) => Some(person.clone()),
        _ => relative.map(|relative| (&relative.0).into()),
    })
}
