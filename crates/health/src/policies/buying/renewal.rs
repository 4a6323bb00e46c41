//! A renewal is a purchase that starts the day after another policy ends.

use domain::ids::{PolicyId, UserId};
use domain::money::rupees;
use domain::policies::{Application, Policy, RenewalInput, RenewalPreview};
use domain::{Warned, calendar};
use language::t;
use platform::idempotency::Idempotency;
use platform::{Caller, Result};

use super::purchase::Purchase;
use super::registration;
use super::renewal_offer::renewal_offer;
use crate::Health;
use crate::policies::reading::own;
use crate::premiums::rows::premium_accounts;

pub async fn preview(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
    input: &RenewalInput,
) -> Result<RenewalPreview> {
    let application = application(&own::get(health, caller, user_id, id).await?, input);
    let (offer, start_date, advice) = renewal_offer(
        &mut *health.pool().acquire().await?,
        health,
        id,
        &application,
        health.clock().today(),
    )
    .await?;
    registration::check_possible(health, &offer)?;
    let account = premium_accounts::load(health.pool(), health.clock(), id).await?;
    Ok(RenewalPreview {
        premium: offer.quote.preview(&offer.facts.benefit),
        start_date,
        end_date: calendar::last_day_of_term(start_date),
        advice,
        due_amount: account.balance(offer.today).due_amount,
    })
}

pub async fn renew(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
    input: &RenewalInput,
) -> Result<Warned<Policy>> {
    let policy = own::get(health, caller, user_id, id).await?;
    let application = &application(&policy, input);
    let idempotency = &Idempotency::new(health, caller, &("renew", id, input))?;
    let due = premium_accounts::load(health.pool(), health.clock(), id)
        .await?
        .balance(health.clock().today())
        .due_amount;
    let renewal =
        Purchase { health, caller, user_id, application, idempotency, renewal_of: Some(id) }
            .run()
            .await?;
    let unpaid = (due > 0).then(|| t!("renewal-debt-hint", amount = rupees(due)));
    let nominee =
        policy.leaving_nominee(&renewal.dependant_ids).filter(|_| input.nominee_details.is_none());
    Ok(Warned::new(renewal, unpaid.into_iter().chain(nominee)))
}

fn application(policy: &Policy, input: &RenewalInput) -> Application {
    Application {
        expected_annual_premium: input.expected_annual_premium,
        expected_benefit_version: input.expected_benefit_version,
        ..policy.application(input.dependant_ids.clone(), input.nominee_details.clone())
    }
}
