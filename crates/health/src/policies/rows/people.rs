//! Who a policy covers. `policy_members` is the record, and the policy's own row keeps a copy.

use chrono::{DateTime, Utc};
use domain::catalogue::ExternalMrn;
use domain::ids::{DependantId, MrnId, PolicyId, ProviderId};
use platform::Result;
use serde::Serialize;
use sqlx::PgTransaction;
use sqlx::types::Json;

#[derive(Serialize)]
pub struct Member<'a> {
    pub dependant_id: DependantId,
    pub mrn_id: MrnId,
    pub position: usize,
    pub priced_age: u32,
    pub is_new_mrn: bool,
    pub external_mrn: Option<&'a ExternalMrn>,
}

pub async fn replace(
    transaction: &mut PgTransaction<'_>,
    policy_id: PolicyId,
    provider_id: ProviderId,
    members: &[Member<'_>],
    now: DateTime<Utc>,
) -> Result<()> {
    sqlx::query!("DELETE FROM policy_members WHERE policy_id = $1", policy_id as _)
        .execute(&mut **transaction)
        .await?;
    sqlx::query!(
        "WITH member AS (
             SELECT *
             FROM jsonb_to_recordset($2) AS m (
                 dependant_id uuid, position smallint, priced_age smallint, mrn_id uuid,
                 is_new_mrn boolean, external_mrn jsonb)),
         new_mrns AS (
             INSERT INTO mrns (id, dependant_id, benefit_provider_id, external_mrn, created_at)
             SELECT mrn_id, dependant_id, $3, external_mrn, $4
             FROM member
             WHERE is_new_mrn)
         INSERT INTO policy_members (policy_id, dependant_id, position, priced_age, mrn_id)
         SELECT $1, dependant_id, position, priced_age, mrn_id
         FROM member",
        policy_id as _,
        Json(members) as _,
        provider_id as _,
        now
    )
    .execute(&mut **transaction)
    .await?;
    sqlx::query!("UPDATE insurance_policies SET people = people_of(id), people_shape = person_shape() WHERE id = $1", policy_id as _).execute(&mut **transaction).await?;
    Ok(())
}
