//! Asking for a mid-term change. A new nominee counts at once, and a change of people when an admin approves.

use domain::ids::{PolicyId, UserId};
use domain::policies::{
    Application, ChangeDays, ChangeInput, ChangeOutcome, ChangeQuote, Policy, RequestKind,
};
use domain::{Code, Warned};
use language::t;
use platform::idempotency::Idempotency;
use platform::{Caller, Result};
use sqlx::PgConnection;

use super::change_pricing::{self, PricedChange};
use super::{bereavement, deaths, effective_date, nominees};
use crate::policies::buying::registration;
use crate::policies::reading::own;
use crate::policies::rows::{policies, requests};
use crate::premiums::rows::premium_accounts;
use crate::{Health, access};

pub async fn preview(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
    input: &ChangeInput,
) -> Result<ChangeQuote> {
    let policy = own::get(health, caller, user_id, id).await?;
    let (priced, _) =
        price(&mut *health.pool().acquire().await?, health, caller, &policy, input).await?;
    registration::check_possible(health, &priced.offer)?;
    Ok(priced.quote)
}

/// It takes the place of a change that is still waiting. A death needs no approval, and is followed
/// on all the family's policies.
pub async fn ask(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
    input: &ChangeInput,
) -> Result<Warned<ChangeOutcome>> {
    access::own_policy(health, caller, user_id, id).await?;
    let idempotency = Idempotency::new(health, caller, &("change policy", id, input))?;
    idempotency
        .run(async {
            let mut transaction = health.pool().begin().await?;
            let policy = policies::lock(&mut transaction, id).await?;
            let (PricedChange { offer, quote, .. }, days) =
                price(&mut transaction, health, caller, &policy, input).await?;
            input.check_price(&quote)?;
            if !quote.changes_people() && input.nominee_details.is_none() {
                return Err(Code::Validation.at("dependant_ids", t!("change-same-people")).into());
            }
            if !quote.changes_people()
                && quote.nominee_required
                && input.application(&policy)?.drops_nominee
            {
                offer.nomination(&Application::default())?;
            }
            if quote.changes_people() {
                caller.confirm(&quote.in_words())?;
            }
            // No one is asked for a new nominee in the hour of a death.
            if input.reason.is_none() || input.nominee_details.is_some() {
                let nomination = offer.nomination(&input.application(&policy)?)?;
                let is_new =
                    policy.nominee_details.as_ref() != nomination.as_ref().map(|new| &new.nominee);
                if is_new && !quote.clears_nominee {
                    nominees::store(&mut transaction, health, caller, &policy, nomination).await?;
                }
            }
            let mut policy_request_id = None;
            if input.reason.is_some() {
                for death in input.deaths(&policy, &quote) {
                    deaths::note(&mut transaction, health, caller, user_id, &death).await?;
                }
                policy_request_id = bereavement::follow(&mut transaction, health, caller, user_id)
                    .await?
                    .requests
                    .remove(&id);
            } else if quote.changes_people() {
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
            let keeps_nominee = input.nominee_details.is_none() && input.reason.is_none();
            let doubt = policy.leaving_nominee(&quote.dependant_ids).filter(|_| keeps_nominee);
            idempotency
                .commit(transaction, Warned::new(ChangeOutcome { quote, policy_request_id }, doubt))
                .await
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
    if input.reason.is_some() {
        caller.require_admin()?;
    }
    let mut priced = change_pricing::price(
        connection,
        health,
        policy,
        &account,
        &application,
        days,
        input.reason,
    )
    .await?;
    input.check_reason(&priced.quote, days)?;
    // The present plan keeps its nominee for as long as it needs one.
    priced.quote.clears_nominee = application.drops_nominee
        && !priced.quote.nominee_required
        && policy.plan_code.needs_nominee();
    Ok((priced, days))
}
