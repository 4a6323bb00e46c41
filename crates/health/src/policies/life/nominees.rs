use domain::catalogue::PlanCode;
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::policies::{Nomination, Policy, PolicyAction};
use platform::audit::Event;
use platform::{Caller, Result};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;

use crate::Health;
use crate::policies::announcements::{Announcement, announce};

/// A renewal that took its nominee from the policy follows, unless that would leave it without one that it needs.
pub(super) async fn store(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    policy: &Policy,
    nomination: Option<Nomination>,
) -> Result<()> {
    let (nominee, name) = nomination.map(|new| (new.nominee, new.person.name)).unzip();
    let changed = sqlx::query_scalar!(
        "UPDATE insurance_policies
         SET nominee_details = $2, last_modified_at = $3, revision = revision + 1
         WHERE id = ANY (ARRAY(
             SELECT n.id
             FROM live_renewals n
             JOIN insurance_policies r USING (id)
             WHERE n.renewal_of = $1 AND is_open(n.status)
                 AND r.nominee_details::jsonb IS NOT DISTINCT FROM $4::jsonb
                 AND ($2::json IS NOT NULL OR r.plan_code = $5)) || $1)
         RETURNING id",
        policy.id as _,
        nominee.as_ref().map(Json) as _,
        health.clock().now(),
        policy.nominee_details.as_ref().map(Json) as _,
        PlanCode::ONE_ADULT.to_string()
    )
    .fetch_all(&mut **transaction)
    .await?;
    let action =
        if nominee.is_some() { PolicyAction::NomineeChanged } else { PolicyAction::NomineeRemoved };
    for id in changed {
        Event::new(SubjectKind::Policy, id, action)
            .changing(
                &json!({ "nominee_details": policy.nominee_details }),
                &json!({ "nominee_details": nominee, "nominee": name }),
            )
            .record(transaction, health, caller)
            .await?;
        announce(
            transaction,
            health,
            &[Announcement::of_policy(id, EventType::PolicyUpdated, None)],
        )
        .await?;
    }
    Ok(())
}
