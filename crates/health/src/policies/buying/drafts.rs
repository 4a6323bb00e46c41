//! A member's answers so far in the purchase pages.

use domain::ids::{BenefitId, DependantId, UserId};
use domain::policies::{Application, NomineeInput, distinct_people};
use platform::{Caller, Result};
use sqlx::PgTransaction;
use sqlx::types::Json;

use super::previews;
use crate::Health;
use crate::catalogue::benefits;

/// People who have since left the family are dropped. With no draft, it covers the member alone.
pub async fn get(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    benefit_id: BenefitId,
) -> Result<Application> {
    caller.require_member_access(health, user_id).await?;
    let found = sqlx::query!(
        r#"SELECT application AS "application: Json<Application>",
               ARRAY(SELECT id FROM dependants WHERE user_id = $1 AND active) AS "family!: Vec<DependantId>"
           FROM purchase_drafts
           WHERE user_id = $1 AND benefit_id = $2 AND expires_at > now()"#,
        user_id as _,
        benefit_id as _
    )
    .fetch_optional(health.pool())
    .await?;
    let (Json(draft), family) = found.map(|row| (row.application, row.family)).unwrap_or_default();
    Ok(Application {
        benefit_id: Some(benefit_id),
        dependant_ids: Some(
            draft.dependant_ids.into_iter().flatten().filter(|id| family.contains(id)).collect(),
        ),
        nominee_details: draft
            .nominee_details
            .filter(|nominee| nominee.dependant_id.is_none_or(|id| family.contains(&id))),
        ..Application::default()
    })
}

/// Keeps the choice even if no plan covers it, so that the member can adjust it.
pub async fn choose_people(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    benefit_id: BenefitId,
    dependant_ids: &[DependantId],
) -> Result<Application> {
    let draft = get(health, caller, user_id, benefit_id).await?;
    benefits::get(health, caller, benefit_id).await?;
    store(
        health,
        user_id,
        Application { dependant_ids: Some(distinct_people(dependant_ids)?), ..draft },
    )
    .await
}

pub async fn choose_nominee(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    benefit_id: BenefitId,
    nominee: Option<NomineeInput>,
) -> Result<Application> {
    let mut draft =
        Application { nominee_details: nominee, ..get(health, caller, user_id, benefit_id).await? };
    let accepted = previews::enrolment(health, caller, user_id, &draft).await?;
    // Only what was checked is kept: a form also sends the fields of the option that was not chosen.
    let nominee = match draft
        .nominee_details
        .and_then(|input| input.dependant_id.filter(|_| !input.is_external()))
    {
        Some(dependant_id) => Some(NomineeInput::dependant(dependant_id)),
        None => accepted.nominee.as_ref().map(NomineeInput::from),
    };
    draft.nominee_details =
        nominee.map(|nominee| NomineeInput { appointee: accepted.appointee, ..nominee });
    store(health, user_id, draft).await
}

async fn store(health: &Health, user_id: UserId, draft: Application) -> Result<Application> {
    sqlx::query!(
        "INSERT INTO purchase_drafts (user_id, benefit_id, application, expires_at)
         VALUES ($1, $2, $3, now() + interval '30 days')
         ON CONFLICT (user_id, benefit_id) DO UPDATE
         SET application = $3, expires_at = excluded.expires_at",
        user_id as _,
        draft.benefit_id as _,
        Json(&draft) as _
    )
    .execute(health.pool())
    .await?;
    Ok(draft)
}

pub(super) async fn discard(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
    benefit_id: BenefitId,
) -> Result<()> {
    sqlx::query!(
        "DELETE FROM purchase_drafts WHERE user_id = $1 AND benefit_id = $2",
        user_id as _,
        benefit_id as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
