//! A policy with all that its page and its form show, in one query.

use std::collections::BTreeMap;

use domain::Problem;
use domain::accounts::{Contact, Dependant, Person};
use domain::ids::{DependantId, PolicyId, UserId};
use domain::operations::audit::AuditEvent;
use domain::paging::MAX_LIMIT;
use domain::policies::{
    BenefitSummary, Enrolment, Nominee, NomineePerson, Policy, PolicyDetails, PolicyRequest,
    Pricing, Proof, Renewal, Timeline,
};
use domain::premiums::{Account, CoverHistory, Entry};
use language::t;
use platform::db::Lookup;
use platform::{Caller, Error, Result};
use serde::Deserialize;
use sqlx::PgConnection;
use sqlx::types::Json;

use crate::catalogue::benefits;
use crate::policies::rows::policies::PolicyRow;
use crate::premiums::rows::covers::CoverRow;
use crate::premiums::rows::premium_accounts::AccountRow;
use crate::premiums::wallets::{self, Balance};
use crate::{Health, access};

const LATEST_ENTRIES: i64 = 3;

pub struct PolicyView {
    pub details: PolicyDetails,
    pub enrolment: Enrolment,
    pub renewal: Option<Renewal>,
    pub waiting: Option<PolicyRequest>,
    /// Those whose new name has yet to be accepted, as they were.
    pub renamed: BTreeMap<DependantId, Person>,
}

impl PolicyView {
    pub fn timeline(&self) -> &Timeline {
        &self.enrolment.timeline
    }

    pub fn check_provable(&self) -> Result<(), Problem> {
        self.details.check_provable(self.timeline(), self.enrolment.today)
    }

    /// `None` if it was never issued.
    pub fn proof(&self) -> Option<Proof> {
        self.details.proof(self.timeline(), &self.renamed, self.renewal, self.enrolment.today)
    }

    /// What its status means for the member.
    pub fn explanation(&self) -> String {
        self.details.policy.explanation(self.renewal)
    }

    pub fn cancellation_warnings(&self) -> Vec<String> {
        let has_change = self.waiting.as_ref().is_some_and(|request| request.change.is_some());
        let renewal = self.renewal.map(|_| t!("cancelling-renewal-stays"));
        let change = has_change.then(|| t!("cancelling-withdraws-change"));
        renewal.into_iter().chain(change).map(str::to_owned).collect()
    }
}

/// A member's page of one policy.
pub struct Overview {
    pub policy_view: PolicyView,
    /// The latest, newest first. As for a member, they do not name who acted.
    pub events: Vec<AuditEvent>,
    pub account: Account,
    /// The latest few, newest first.
    pub entries: Vec<Entry>,
    pub balance: Balance,
}

pub async fn own(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
) -> Result<PolicyView> {
    access::member(health, caller, user_id).await?;
    let policy_view = Some(load(health, id).await?)
        .filter(|policy_view| policy_view.details.policy.primary_user_id == user_id);
    Ok(policy_view.ok_or_else(Policy::not_found)?)
}

pub async fn for_admin(health: &Health, caller: &Caller, id: PolicyId) -> Result<PolicyView> {
    access::admin(health, caller).await?;
    load(health, id).await
}

pub async fn overview(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
) -> Result<Overview> {
    access::member(health, caller, user_id).await?;
    let Json(row) = health.0.overviews.find((user_id, id)).await?.ok_or_else(Policy::not_found)?;
    Ok(Overview {
        policy_view: row.view.read(health).await?,
        events: row.events,
        account: row.account.into_account(health.clock()),
        entries: row.entries,
        balance: wallets::balance_for_page(health, row.wallet_account_id.as_deref()).await,
    })
}

pub(crate) async fn load(health: &Health, id: PolicyId) -> Result<PolicyView> {
    health.0.views.find(id).await?.ok_or_else(Policy::not_found)?.0.read(health).await
}

/// In their order, without those that do not exist.
pub(crate) async fn load_all(health: &Health, ids: &[PolicyId]) -> Result<Vec<PolicyView>> {
    let rows = Views::fetch(&mut *health.pool().acquire().await?, ids).await?;
    let mut views = Vec::with_capacity(rows.len());
    for Json(row) in rows.into_iter().flatten() {
        views.push(row.read(health).await?);
    }
    Ok(views)
}

/// A row of `records.policy_views`.
#[derive(Deserialize)]
pub(crate) struct ViewRow {
    policy: PolicyRow,
    benefit_version: i32,
    benefit_stamp: String,
    contact: Contact,
    nominated_relative: Option<Person>,
    renewal: Option<Renewal>,
    waiting: Option<PolicyRequest>,
    renamed: BTreeMap<DependantId, Person>,
    history: Option<CoverHistory>,
    family: Vec<Dependant>,
}

impl ViewRow {
    async fn read(self, health: &Health) -> Result<PolicyView> {
        let policy = self.policy.into_policy()?;
        let sold = (policy.benefit_id, self.benefit_version);
        let benefit = benefits::load_as_sold(health, sold, &self.benefit_stamp).await?;
        let benefit = BenefitSummary::clone(&benefit);

        let applied_on = health.clock().day_of(policy.created_at);
        let cover = CoverRow::of(&policy, self.history).into_cover(health.clock());
        let pricing = Pricing { sold: &benefit.benefit_details, family: &self.family };
        let (timeline, today) = (Timeline::of(&policy, &cover, pricing), health.clock().today());
        let plan_code =
            timeline.present_span(today).map_or(policy.plan_code, |span| span.plan_code);
        let missing = || Error::Internal("a policy's plan is missing from its version".to_owned());
        let plan = benefit.benefit_details.plans.get(&plan_code).cloned().ok_or_else(missing)?;
        let enrolment = Enrolment {
            policy_id: policy.id,
            terms: Some(policy.terms()),
            applied_on,
            reissued_on: Some(health.clock().day_of(policy.last_modified_at))
                .filter(|day| *day > applied_on),
            appointee: policy.nominee_details.as_ref().and_then(Nominee::appointee).cloned(),
            provider_name: benefit.provider.name.clone(),
            benefit_name: benefit.name.clone(),
            plan_code,
            premium: (&plan).into(),
            plan,
            contact: self.contact,
            timeline,
            today,
            nominee: nominee(&policy, self.nominated_relative.as_ref()),
        };
        Ok(PolicyView {
            details: PolicyDetails { policy, benefit },
            enrolment,
            renewal: self.renewal,
            waiting: self.waiting,
            renamed: self.renamed,
        })
    }
}

fn nominee(policy: &Policy, relative: Option<&Person>) -> Option<NomineePerson> {
    match &policy.nominee_details {
        Some(Nominee::External(person)) => Some(person.clone()),
        _ => relative.map(NomineePerson::from),
    }
}

pub(crate) struct Views;

impl Lookup for Views {
    type Key = PolicyId;
    type Found = Option<Json<ViewRow>>;

    async fn fetch(
        connection: &mut PgConnection,
        ids: &[PolicyId],
    ) -> sqlx::Result<Vec<Self::Found>> {
        sqlx::query_scalar!(
            r#"SELECT (
                   SELECT to_json(v) FROM records.policy_views v WHERE v.id = asked.id
               ) AS "view: Json<ViewRow>"
               FROM unnest((SELECT $1::uuid[])) WITH ORDINALITY asked (id, place)
               ORDER BY place"#,
            ids as _
        )
        .fetch_all(connection)
        .await
    }
}

#[derive(Deserialize)]
pub(crate) struct OverviewRow {
    view: ViewRow,
    events: Vec<AuditEvent>,
    account: AccountRow,
    entries: Vec<Entry>,
    wallet_account_id: Option<String>,
}

pub(crate) struct Overviews;

impl Lookup for Overviews {
    /// The member and their policy.
    type Key = (UserId, PolicyId);
    type Found = Option<Json<OverviewRow>>;

    async fn fetch(
        connection: &mut PgConnection,
        keys: &[Self::Key],
    ) -> sqlx::Result<Vec<Self::Found>> {
        let (user_ids, ids): (Vec<UserId>, Vec<PolicyId>) = keys.iter().copied().unzip();
        sqlx::query_scalar!(
            r#"SELECT (
                   SELECT json_build_object(
                       'view', v,
                       'wallet_account_id', (
                           SELECT wallet_account_id FROM users WHERE id = asked.user_id),
                       'events', ARRAY(
                           SELECT e FROM (
                               SELECT id, subject_kind, subject_id, action, actor_kind, changes,
                                   note, created_at
                               FROM audit_events
                               WHERE subject_id = asked.id
                               ORDER BY created_at DESC, id DESC LIMIT (SELECT $3::bigint)) e),
                       'account', (SELECT a FROM records.premium_accounts a WHERE a.id = asked.id),
                       'entries', ARRAY(
                           SELECT e
                           FROM records.premium_entries e
                           WHERE policy_id = asked.id
                           ORDER BY created_at DESC, id DESC LIMIT (SELECT $4::bigint)))
                   FROM records.policy_views v
                   WHERE v.id = asked.id AND v.primary_user_id = asked.user_id
               ) AS "overview: Json<OverviewRow>"
               FROM unnest(
                   (SELECT $1::uuid[]), (SELECT $2::uuid[])
               ) WITH ORDINALITY asked (user_id, id, place)
               ORDER BY place"#,
            &user_ids as _,
            &ids as _,
            MAX_LIMIT,
            LATEST_ENTRIES
        )
        .fetch_all(connection)
        .await
    }
}
