//! Gets the registry's numbers for imported people, one policy at a time.

use chrono::{DateTime, Utc};
use domain::accounts::Person;
use domain::catalogue::ExternalMrn;
use domain::ids::{ProviderId, UserId};
use platform::Result;
use platform::lease::with_lease;
use sqlx::types::Json;
use upstream::registry::Registration;

use crate::Health;
use crate::policies::buying::registration::{failed, no_registry};

/// Says when to go on. A family that fails goes to the back, so that it holds up no other.
pub async fn register_next(health: &Health) -> Result<Option<DateTime<Utc>>> {
    let next = sqlx::query!(
        "SELECT a.policy_id, p.primary_user_id, p.provider_id
         FROM (SELECT policy_id FROM awaited_registrations ORDER BY failures, policy_id LIMIT 1) a
         JOIN insurance_policies p ON p.id = a.policy_id"
    );
    let Some(next) = next.fetch_optional(health.pool()).await? else { return Ok(None) };
    let family = register_family(health, next.primary_user_id, next.provider_id);
    if let Err(error) = with_lease(health, next.primary_user_id, family).await {
        sqlx::query!(
            "UPDATE awaited_registrations SET failures = failures + 1 WHERE policy_id = $1",
            next.policy_id as _
        )
        .execute(health.pool())
        .await?;
        return Err(error);
    }
    sqlx::query!("DELETE FROM awaited_registrations WHERE policy_id = $1", next.policy_id as _)
        .execute(health.pool())
        .await?;
    Ok(Some(health.clock().now()))
}

async fn register_family(health: &Health, user_id: UserId, provider_id: ProviderId) -> Result<()> {
    let people = sqlx::query!(
        r#"SELECT m.id, m.dependant_id, m.external_mrn AS "external: Json<ExternalMrn>",
               to_json(d) AS "person!: Json<Person>", u.phone AS "phone!"
           FROM dependants d
           JOIN users u ON u.id = d.user_id
           JOIN mrns m ON m.dependant_id = d.id
           JOIN benefit_providers p ON p.id = m.benefit_provider_id
           WHERE d.user_id = $1 AND d.active AND p.id = $2 AND p.registers_patients
           ORDER BY d.id"#,
        user_id as _,
        provider_id as _
    );
    let people = people.fetch_all(health.pool()).await?;
    let mut taken: Vec<ExternalMrn> =
        people.iter().filter_map(|row| Some(row.external.clone()?.0)).collect();
    for row in people.iter().filter(|row| row.external.is_none()) {
        let registry = health.0.registry.as_ref().ok_or_else(no_registry)?;
        let asked = Registration {
            dependant_id: row.dependant_id,
            person: &row.person,
            policyholder_phone: &row.phone,
            taken: &taken,
        };
        let mrn = registry.find_or_register(asked).await.map_err(|cause| failed(&cause))?;
        sqlx::query!(
            "UPDATE mrns SET external_mrn = $2 WHERE id = $1",
            row.id as _,
            Json(&mrn) as _
        )
        .execute(health.pool())
        .await?;
        taken.push(mrn);
    }
    Ok(())
}
