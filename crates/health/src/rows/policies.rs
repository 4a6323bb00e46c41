//! Policies, benefits and people as plain columns. They are read so often that PostgreSQL's JSON is too slow for them.

use chrono::{DateTime, NaiveDate, Utc};
use const_format::formatcp;
use domain::TextEnum;
use domain::accounts::{Dependant, Person};
use domain::catalogue::{Benefit, BenefitDetails, PlanCode, ProviderSummary};
use domain::policies::{
    CoveredPerson, Nominee, Policy, PolicyMetadata, PremiumAmounts, PrimaryMember,
};
use sqlx::postgres::PgRow;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction, Row};
use uuid::Uuid;

use platform::db::{List, SortOrder, json, stored};
use platform::{Error, Result};

/// Of the policy `r`, in the order that [`policy`] reads.
pub const POLICY: &str = "r.id, r.benefit_id, (SELECT b.name FROM benefits b WHERE b.id = r.benefit_id), r.plan_code, r.status,
    r.primary_user_id, r.premium_amounts, r.annual_amount_due, r.nominee_details, r.external_policy_id, r.start_date, r.end_date,
    r.activated_at, r.renewal_of, r.revision, r.created_at, r.last_modified_at, coalesce(r.people, people_of(r.id)) AS people";

/// Of the benefit `r`, in the order that [`benefit`] reads.
pub const BENEFIT: &str =
    "r.id, r.name, r.provider_id, r.benefit_type, r.status, r.version, r.revision, r.created_at,
    (SELECT p.name FROM benefit_providers p WHERE p.id = r.provider_id),
    (SELECT v.details FROM benefit_versions v WHERE v.benefit_id = r.id AND v.version = r.version)";

/// Of the dependant `d`, for an array that [`dependants`] reads.
pub const DEPENDANT: &str = "(d.id, d.user_id, d.active, d.created_at, (d.salutation, d.first_name, d.last_name, d.date_of_birth, d.gender, d.relationship))";

/// The enums are stored in lower case, with nothing to unescape.
type PersonFields<Text> = (Text, String, String, NaiveDate, Text, Text);

/// One entry of `insurance_policies.people`, as the function `people_of` writes it.
pub type Covered<'a> = (Uuid, u32, Uuid, PersonFields<&'a str>);

pub fn covered(covered: &CoveredPerson, mrn_id: Uuid) -> Covered<'static> {
    let Person { salutation, first_name, last_name, date_of_birth, gender, relationship } =
        covered.person.clone();
    (
        covered.id,
        covered.priced_age,
        mrn_id,
        (
            salutation.as_str(),
            first_name,
            last_name,
            date_of_birth,
            gender.as_str(),
            relationship.as_str(),
        ),
    )
}

/// The row must begin with [`POLICY`].
pub fn policy(row: &PgRow) -> Result<Policy> {
    let Json(people): Json<Vec<Covered>> = row.try_get(17)?;
    let dependant_mrn_map = people.iter().map(|(id, _, mrn_id, _)| (*id, *mrn_id)).collect();
    let dependants = (people.into_iter())
        .map(|(id, priced_age, _, fields)| {
            Ok(CoveredPerson { id, person: person(fields)?, priced_age })
        })
        .collect::<Result<Vec<CoveredPerson>>>()?;
    let (primary_user_id, premium_amounts): (Uuid, PremiumAmounts) =
        (row.try_get(5)?, json(row, 6)?);
    Ok(Policy {
        id: row.try_get(0)?,
        benefit_id: row.try_get(1)?,
        benefit_name: row.try_get(2)?,
        plan_code: PlanCode::parse(row.try_get(3)?)
            .map_err(|fault| Error::Internal(format!("a stored plan code {fault}")))?,
        status: stored(row.try_get(4)?)?,
        primary_member: primary_member(primary_user_id, &dependants)?,
        primary_user_id,
        dependant_ids: dependants.iter().map(|covered| covered.id).collect(),
        dependants,
        annual_amount_due: row.try_get::<Option<i64>, _>(7)?.unwrap_or(premium_amounts.annual),
        premium_amounts,
        nominee_details: row.try_get::<Option<Json<Nominee>>, _>(8)?.map(|nominee| nominee.0),
        metadata: PolicyMetadata { dependant_mrn_map },
        external_policy_id: row.try_get(9)?,
        start_date: row.try_get(10)?,
        end_date: row.try_get(11)?,
        activated_at: row.try_get(12)?,
        renewal_of: row.try_get(13)?,
        revision: row.try_get(14)?,
        created_at: row.try_get(15)?,
        last_modified_at: row.try_get(16)?,
    })
}

pub fn primary_member(user_id: Uuid, people: &[CoveredPerson]) -> Result<PrimaryMember> {
    let holder =
        people.first().ok_or_else(|| Error::Internal("a policy covers no one".to_owned()))?;
    let Person { first_name, last_name, gender, .. } = holder.person.clone();
    Ok(PrimaryMember { id: user_id, first_name, last_name, gender })
}

/// The row must begin with [`BENEFIT`].
pub fn benefit(row: &PgRow) -> Result<Benefit> {
    Ok(Benefit {
        id: row.try_get(0)?,
        name: row.try_get(1)?,
        provider_id: row.try_get(2)?,
        benefit_type: stored(row.try_get(3)?)?,
        status: stored(row.try_get(4)?)?,
        version: row.try_get(5)?,
        revision: row.try_get(6)?,
        created_at: row.try_get(7)?,
        provider: ProviderSummary { id: row.try_get(2)?, name: row.try_get(8)? },
        benefit_details: json(row, 9)?,
    })
}

pub fn dependants(row: &PgRow, column: &str) -> Result<Vec<Dependant>> {
    type Fields = (Uuid, Uuid, bool, DateTime<Utc>, PersonFields<String>);
    let people: Vec<Fields> = row.try_get(column)?;
    (people.into_iter())
        .map(|(id, user_id, active, created_at, fields)| {
            Ok(Dependant { id, user_id, person: person(fields)?, active, created_at })
        })
        .collect()
}

fn person(fields: PersonFields<impl AsRef<str>>) -> Result<Person> {
    let (salutation, first_name, last_name, date_of_birth, gender, relationship) = fields;
    Ok(Person {
        salutation: stored(salutation.as_ref())?,
        first_name,
        last_name,
        date_of_birth,
        gender: stored(gender.as_ref())?,
        relationship: stored(relationship.as_ref())?,
    })
}

pub const POLICIES: List = List {
    table: "insurance_policies",
    columns: POLICY,
    order: SortOrder::NewestFirst,
    indexed: &[],
    totals: None,
};

pub async fn load(executor: impl PgExecutor<'_>, id: Uuid) -> Result<Policy> {
    let found = sqlx::query(formatcp!("SELECT {POLICY} FROM insurance_policies r WHERE r.id = $1"))
        .bind(id);
    policy(&found.fetch_optional(executor).await?.ok_or_else(Policy::not_found)?)
}

/// The plans and rules of the version that the policy was sold under.
pub async fn sold_details(executor: impl PgExecutor<'_>, id: Uuid) -> Result<BenefitDetails> {
    let details = sqlx::query_scalar!(
        r#"SELECT v.details AS "details: Json<BenefitDetails>"
           FROM insurance_policies p
           JOIN benefit_versions v ON v.benefit_id = p.benefit_id AND v.version = p.benefit_version
           WHERE p.id = $1"#,
        id
    );
    Ok(details.fetch_one(executor).await?.0)
}

/// Locks the policy's member, as every change to their policies does, and then reads it.
pub async fn lock(transaction: &mut PgTransaction<'_>, id: Uuid) -> Result<Policy> {
    sqlx::query!(
        "SELECT
         FROM users
         WHERE id = (SELECT primary_user_id FROM insurance_policies WHERE id = $1)
             AND set_config('lock_timeout', '5s', true) IS NOT NULL
         FOR NO KEY UPDATE",
        id
    )
    .execute(&mut **transaction)
    .await?;
    load(&mut **transaction, id).await
}

/// The [`Neighbours`] of the policy `r`.
pub const NEIGHBOURS: &str = "json_build_object(
    'previous_end', (SELECT o.end_date FROM insurance_policies o WHERE o.id = r.renewal_of),
    'next_start', (SELECT n.start_date FROM live_renewals n WHERE n.renewal_of = r.id))";
