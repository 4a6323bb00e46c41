//! What an admin is warned of before a policy is activated.

use domain::accounts::Person;
use domain::ids::PolicyId;
use domain::policies::doubts_among;
use platform::{Caller, Result};
use serde::Deserialize;
use sqlx::PgExecutor;
use sqlx::types::Json;

use crate::Health;

#[derive(Deserialize)]
struct Covered {
    #[serde(flatten)]
    person: Person,
    has_died: bool,
    is_covered_elsewhere: bool,
}

pub async fn before_activating(
    health: &Health,
    caller: &Caller,
    policy_id: PolicyId,
) -> Result<Vec<String>> {
    caller.require_admin()?;
    Ok(of_all(health.pool(), health, &[policy_id]).await?.concat())
}

/// One list for each id, in their order.
pub(crate) async fn of_all(
    executor: impl PgExecutor<'_>,
    health: &Health,
    ids: &[PolicyId],
) -> Result<Vec<Vec<String>>> {
    let found = sqlx::query_scalar!(
        r#"SELECT (
               SELECT coalesce(json_agg(c ORDER BY c.position), '[]')
               FROM (
                   SELECT d.*, m.position,
                       EXISTS (SELECT FROM deaths WHERE dependant_id = d.id OFFSET 0) AS has_died,
                       EXISTS (
                           SELECT FROM dependants twin,
                               LATERAL (
                                   SELECT id
                                   FROM insurance_policies
                                   WHERE primary_user_id = twin.user_id AND benefit_id = p.benefit_id
                                       AND is_open(status) OFFSET 0) other
                           WHERE twin.date_of_birth = d.date_of_birth
                               AND lower(twin.first_name) = lower(d.first_name)
                               AND lower(twin.last_name) = lower(d.last_name)
                               AND twin.user_id <> d.user_id
                               AND EXISTS (
                                   SELECT FROM policy_members
                                   WHERE policy_id = other.id AND dependant_id = twin.id OFFSET 0)
                           OFFSET 0) AS is_covered_elsewhere
                   FROM insurance_policies p
                   JOIN policy_members m ON m.policy_id = p.id
                   JOIN dependants d ON d.id = m.dependant_id
                   WHERE p.id = asked.id) c
           ) AS "people!: Json<Vec<Covered>>"
           FROM unnest((SELECT $1::uuid[])) WITH ORDINALITY asked (id, place)
           ORDER BY place"#,
        ids as _
    );
    let in_words = |Json(covered): Json<Vec<Covered>>| {
        let people: Vec<&Person> = covered.iter().map(|covered| &covered.person).collect();
        let mut doubts = doubts_among(&people, health.clock().today());
        for Covered { person, has_died, is_covered_elsewhere } in &covered {
            doubts.extend(has_died.then(|| format!("{} has died.", person.full_name())));
            doubts.extend(is_covered_elsewhere.then(|| {
                format!(
                    "Another member’s policy of this product has a {} with the same birth date.",
                    person.full_name()
                )
            }));
        }
        doubts
    };
    Ok(found.fetch_all(executor).await?.into_iter().map(in_words).collect())
}
