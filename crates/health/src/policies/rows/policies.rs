//! Reading and locking a policy.

use chrono::{DateTime, NaiveDate, Utc};
use domain::accounts::Person;
use domain::catalogue::{BenefitDetails, PlanCode};
use domain::ids::{BenefitId, DependantId, MrnId, PolicyId, UserId};
use domain::money::Money;
use domain::policies::{
    CoveredPerson, Neighbours, Nominee, Policy, PolicyMetadata, PremiumAmounts, PrimaryMember,
    WaitingRequest,
};
use platform::db::{List, stored};
use platform::{Error, Result};
use serde::Deserialize;
use sqlx::postgres::PgRow;
use sqlx::types::Json;
use sqlx::{FromRow, PgExecutor, PgTransaction};

pub const POLICIES: List = List::new("records.policies", "records.policies");

/// A row of `records.policies`. A list reads it from columns, and everything else from JSON.
#[derive(Debug, Deserialize, FromRow)]
pub struct PolicyRow {
    id: PolicyId,
    benefit_id: BenefitId,
    benefit_name: String,
    plan_code: String,
    status: String,
    primary_user_id: UserId,
    #[sqlx(json)]
    premium_amounts: PremiumAmounts,
    annual_amount_due: Option<Money>,
    #[sqlx(json(nullable))]
    nominee_details: Option<Nominee>,
    external_policy_id: Option<String>,
    start_date: Option<NaiveDate>,
    end_date: Option<NaiveDate>,
    activated_at: Option<DateTime<Utc>>,
    renewal_of: Option<PolicyId>,
    revision: i32,
    created_at: DateTime<Utc>,
    last_modified_at: DateTime<Utc>,
    #[sqlx(json)]
    people: Vec<CopiedPerson>,
    #[sqlx(json(nullable))]
    waiting_request: Option<WaitingRequest>,
    renewal_id: Option<PolicyId>,
    due_amount: Money,
}

/// What the SQL function `copy_of_person` writes.
#[derive(Debug, Deserialize)]
struct CopiedPerson {
    id: DependantId,
    priced_age: u32,
    mrn_id: MrnId,
    person: Person,
}

impl PolicyRow {
    pub fn into_policy(self) -> Result<Policy> {
        let dependant_mrn_map = self.people.iter().map(|copy| (copy.id, copy.mrn_id)).collect();
        let dependants: Vec<CoveredPerson> = (self.people.into_iter())
            .map(|CopiedPerson { id, person, priced_age, .. }| CoveredPerson {
                id,
                person,
                priced_age,
            })
            .collect();
        Ok(Policy {
            id: self.id,
            benefit_id: self.benefit_id,
            benefit_name: self.benefit_name,
            plan_code: PlanCode::parse(&self.plan_code)
                .map_err(|fault| Error::Internal(format!("a stored plan code {fault}")))?,
            status: stored(&self.status)?,
            primary_member: primary_member(self.primary_user_id, &dependants)?,
            primary_user_id: self.primary_user_id,
            dependant_ids: dependants.iter().map(|covered| covered.id).collect(),
            dependants,
            annual_amount_due: self.annual_amount_due.unwrap_or(self.premium_amounts.annual),
            premium_amounts: self.premium_amounts,
            nominee_details: self.nominee_details,
            metadata: PolicyMetadata { dependant_mrn_map },
            external_policy_id: self.external_policy_id,
            start_date: self.start_date,
            end_date: self.end_date,
            activated_at: self.activated_at,
            renewal_of: self.renewal_of,
            renewal_id: self.renewal_id,
            waiting_request: self.waiting_request,
            due_amount: self.due_amount,
            revision: self.revision,
            created_at: self.created_at,
            last_modified_at: self.last_modified_at,
        })
    }
}

/// For a page of [`POLICIES`].
pub fn read(row: &PgRow) -> Result<Policy> {
    PolicyRow::from_row(row)?.into_policy()
}

pub fn primary_member(user_id: UserId, people: &[CoveredPerson]) -> Result<PrimaryMember> {
    let holder =
        people.first().ok_or_else(|| Error::Internal("a policy covers no one".to_owned()))?;
    let Person { first_name, last_name, gender, .. } = holder.person.clone();
    Ok(PrimaryMember { id: user_id, first_name, last_name, gender })
}

pub async fn load(executor: impl PgExecutor<'_>, id: PolicyId) -> Result<Policy> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<PolicyRow>" FROM records.policies r WHERE id = $1"#,
        id as _
    );
    found.fetch_optional(executor).await?.ok_or_else(Policy::not_found)?.0.into_policy()
}

/// The plans and rules of the version that the policy was sold under.
pub async fn sold_details(executor: impl PgExecutor<'_>, id: PolicyId) -> Result<BenefitDetails> {
    let details = sqlx::query_scalar!(
        r#"SELECT v.details AS "details: Json<BenefitDetails>"
           FROM insurance_policies p
           JOIN benefit_versions v ON v.benefit_id = p.benefit_id AND v.version = p.benefit_version
           WHERE p.id = $1"#,
        id as _
    );
    Ok(details.fetch_one(executor).await?.0)
}

/// Locks the policy's member, as every change to their policies does, and then reads it.
pub async fn lock(transaction: &mut PgTransaction<'_>, id: PolicyId) -> Result<Policy> {
    lock_member_of(transaction, id).await?;
    load(&mut **transaction, id).await
}

pub async fn lock_member_of(transaction: &mut PgTransaction<'_>, id: PolicyId) -> Result<()> {
    let is_erased = sqlx::query_scalar!(
        r#"SELECT erased_at IS NOT NULL AS "is_erased!"
           FROM users
           WHERE id = (SELECT primary_user_id FROM insurance_policies WHERE id = $1)
               AND set_config('lock_timeout', '5s', true) IS NOT NULL
           FOR NO KEY UPDATE"#,
        id as _
    );
    accounts::locks::refuse_erased(is_erased.fetch_optional(&mut **transaction).await?)
}

/// In the order of their ids, so that two batches cannot each wait for the other.
pub async fn lock_members_of(
    transaction: &mut PgTransaction<'_>,
    policy_ids: &[PolicyId],
) -> Result<()> {
    sqlx::query!(
        "SELECT count(*)
         FROM (
             SELECT FROM users
             WHERE id IN (SELECT primary_user_id FROM insurance_policies WHERE id = ANY ($1))
             ORDER BY id FOR NO KEY UPDATE) locked",
        policy_ids as _
    )
    .fetch_one(&mut **transaction)
    .await?;
    Ok(())
}

pub async fn neighbours(executor: impl PgExecutor<'_>, id: PolicyId) -> Result<Neighbours> {
    let found = sqlx::query_as!(
        Neighbours,
        "SELECT previous_end, next_start FROM records.policy_neighbours WHERE id = $1",
        id as _
    );
    Ok(found.fetch_one(executor).await?)
}
