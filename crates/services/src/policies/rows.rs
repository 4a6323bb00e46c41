//! Policies, benefits and people as plain columns. They are read so often that PostgreSQL's JSON is too slow for them.

use chrono::{DateTime, NaiveDate, Utc};
use domain::TextEnum;
use domain::accounts::{Dependant, Person};
use domain::benefits::{Benefit, PlanCode, ProviderSummary};
use domain::policies::{
    CoveredPerson, Nominee, Policy, PolicyMetadata, PremiumAmounts, PrimaryMember,
};
use sqlx::Row;
use sqlx::postgres::PgRow;
use sqlx::types::Json;
use uuid::Uuid;

use crate::records::{json, stored};
use crate::{Error, Result};

/// Of the policy `r`, in the order that [`policy`] reads.
pub(super) const POLICY: &str = "r.id, r.benefit_id, (SELECT b.name FROM benefits b WHERE b.id = r.benefit_id), r.plan_code, r.status,
    r.primary_user_id, r.premium_amounts, r.annual_amount_due, r.nominee_details, r.external_policy_id, r.start_date, r.end_date,
    r.activated_at, r.renewal_of, r.revision, r.created_at, r.last_modified_at, coalesce(r.people, people_of(r.id)) AS people";

/// Of the benefit `r`, in the order that [`benefit`] reads.
pub(super) const BENEFIT: &str =
    "r.id, r.name, r.provider_id, r.benefit_type, r.status, r.version, r.revision, r.created_at,
    (SELECT p.name FROM benefit_providers p WHERE p.id = r.provider_id),
    (SELECT v.details FROM benefit_versions v WHERE v.benefit_id = r.id AND v.version = r.version)";

/// Of the dependant `d`, for an array that [`dependants`] reads.
pub(super) const DEPENDANT: &str = "(d.id, d.user_id, d.active, d.created_at, (d.salutation, d.first_name, d.last_name, d.date_of_birth, d.gender, d.relationship))";

/// The enums are stored in lower case, with nothing to unescape.
type PersonFields<Text> = (Text, String, String, NaiveDate, Text, Text);

/// One entry of `insurance_policies.people`, as the function `people_of` writes it.
pub(super) type Covered<'a> = (Uuid, u32, Uuid, PersonFields<&'a str>);

pub(super) fn covered(covered: &CoveredPerson, mrn_id: Uuid) -> Covered<'static> {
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
pub(super) fn policy(row: &PgRow) -> Result<Policy> {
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

pub(super) fn primary_member(user_id: Uuid, people: &[CoveredPerson]) -> Result<PrimaryMember> {
    let holder =
        people.first().ok_or_else(|| Error::Internal("a policy covers no one".to_owned()))?;
    let Person { first_name, last_name, gender, .. } = holder.person.clone();
    Ok(PrimaryMember { id: user_id, first_name, last_name, gender })
}

/// The row must begin with [`BENEFIT`].
pub(super) fn benefit(row: &PgRow) -> Result<Benefit> {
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

pub(super) fn dependants(row: &PgRow, column: &str) -> Result<Vec<Dependant>> {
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
