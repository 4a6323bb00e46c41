//! Asking for a mid-term change. A new nominee counts at once, and a change of people when an admin approves.

use domain::Code;
use domain::audit::SubjectKind;
use domain::policies::{
    ChangeDays, ChangeInput, ChangeOutcome, ChangeQuote, Nomination, Policy, RequestKind,
};
use serde_json::json;
use sqlx::types::Json;
use sqlx::{PgConnection, PgTransaction};
use uuid::Uuid;

use super::change_pricing::{self, PricedChange};
use super::effective_date;
use crate::announcements::{Announcement, announce};
use crate::policies::buying::registration;
use crate::policies::reading::own;
use crate::rows::{policies, premium_accounts, requests};
use crate::{Health, access};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result};

pub async fn preview(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
    input: &ChangeInput,
) -> Result<ChangeQuote> {
    let policy = own::get(health, caller, user_id, id).await?;
    let (priced, _) =
        price(&mut *health.pool().acquire().await?, health, caller, &policy, input).await?;
    registration::check_possible(health, &priced.offer)?;
    Ok(priced.quote)
}

/// It takes the place of a change that is still waiting.
pub async fn ask(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
    input: &ChangeInput,
) -> Result<ChangeOutcome> {
    access::own_policy(health, caller, user_id, id).await?;
    let idempotency = Idempotency::new(health, caller, &("change policy", id, input))?;
    idempotency
        .run(async {
            let mut transaction = health.pool().begin().await?;
            let policy = policies::lock(&mut transaction, id).await?;
            let (PricedChange { offer, quote }, days) =
                price(&mut transaction, health, caller, &policy, input).await?;
            let nomination = offer.nomination(&input.application(&policy)?)?;
            input.check_price(&quote)?;
            if !quote.changes_people() && input.nominee_details.is_none() {
                return Err(Code::Validation
                    .at("dependant_ids", "These are the people who are already covered.")
                    .into());
            }
            if let Some(nomination) =
                nomination.filter(|new| policy.nominee_details.as_ref() != Some(&new.nominee))
            {
                store_nominee(&mut transaction, health, caller, &policy, nomination).await?;
            }
            let mut policy_request_id = None;
            if quote.changes_people() {
                registration::check_possible(health, &offer)?;
                offer.check_registrable()?;
                let request_id = requests::open(
                    &mut transaction,
                    health,
                    caller,
                    id,
                    RequestKind::Change,
                    &quote,
                    None,
                )
                .await?;
                requests::revise(&mut transaction, request_id, &quote, days.given).await?;
                policy_request_id = Some(request_id);
            }
            idempotency.commit(transaction, ChangeOutcome { quote, policy_request_id }).await
        })
        .await
}

async fn price(
    connection: &mut PgConnection,
    health: &Health,
    caller: &Caller,
    policy: &Policy,
    input: &ChangeInput,
) -> Result<(PricedChange, ChangeDays)> {
    let (application, today) = (input.application(policy)?, health.clock().today());
    let account = premium_accounts::load(&mut *connection, health.clock(), policy.id).await?;
    let days = ChangeDays {
        asked_on: today,
        today,
        given: effective_date(caller, &account, &input.effective_date)?,
    };
    Ok((
        change_pricing::price(connection, health, policy, &account, &application, days).await?,
        days,
    ))
}

async fn store_nominee(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    policy: &Policy,
    nomination: Nomination,
) -> Result<()> {
    sqlx::query!(
        "UPDATE insurance_policies
         SET nominee_details = $2, last_modified_at = $3, revision = revision + 1
         WHERE id = $1",
        policy.id,
        Json(&nomination.nominee) as _,
        health.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    Event::new(SubjectKind::Policy, policy.id, "nominee_changed")
        .changing(
            &json!({ "nominee_details": policy.nominee_details }),
            &json!({ "nominee_details": nomination.nominee, "nominee": nomination.person.name }),
        )
        .record(transaction, health, caller)
        .await?;
    announce(transaction, health, &[Announcement::of_policy(policy.id, "policy.updated", None)])
        .await
}
