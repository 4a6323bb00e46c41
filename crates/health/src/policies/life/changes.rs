//! Mid-term changes. A new nominee counts at once, and a change of people when an admin approves.

use chrono::NaiveDate;

use domain::Code;
use domain::audit::SubjectKind;
use domain::letters::PolicyNews;
use domain::policies::{
    Application, ChangeInput, ChangeOutcome, ChangeQuote, Nomination, Policy, PolicyRequest,
    RequestKind, RequestState, refund_parts,
};
use domain::premiums::{Order, PaymentState, PremiumPeriod};
use serde_json::{Value, json};
use sqlx::types::Json;
use sqlx::{PgConnection, PgTransaction};
use uuid::Uuid;

use super::transitions;
use crate::Health;
use crate::announcements::{Announcement, announce};
use crate::policies::buying::offer::{Offer, Registered};
use crate::policies::buying::registration;
use crate::policies::reading::own;
use crate::premiums::{placing, refunds, settlement};
use crate::rows::{orders, people, policies, requests};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::lease::with_lease;
use platform::{Caller, Result};

pub async fn preview(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
    input: &ChangeInput,
) -> Result<ChangeQuote> {
    let policy = own::get(health, caller, user_id, id).await?;
    let (application, today) = (input.application(&policy)?, health.clock().today());
    let (offer, quote) =
        price(&mut *health.pool().acquire().await?, &policy, &application, today).await?;
    registration::check_possible(health, &offer)?;
    Ok(quote)
}

/// It takes the place of a change that is still waiting.
pub async fn ask(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
    input: &ChangeInput,
) -> Result<ChangeOutcome> {
    own::require_own(health, caller, user_id, id).await?;
    let idempotency = Idempotency::new(health, caller, &("change policy", id, input))?;
    idempotency
        .run(async {
            let mut transaction = health.pool().begin().await?;
            let policy = policies::lock(&mut transaction, id).await?;
            let application = input.application(&policy)?;
            let (offer, quote) =
                price(&mut transaction, &policy, &application, health.clock().today()).await?;
            let nomination = offer.nomination(&application)?;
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
                policy_request_id = Some(
                    requests::open(
                        &mut transaction,
                        health,
                        caller,
                        id,
                        RequestKind::Change,
                        &quote,
                        None,
                    )
                    .await?,
                );
            }
            idempotency.commit(transaction, ChangeOutcome { quote, policy_request_id }).await
        })
        .await
}

async fn price(
    connection: &mut PgConnection,
    policy: &Policy,
    application: &Application,
    day: NaiveDate,
) -> Result<(Offer, ChangeQuote)> {
    let sold = policies::sold_details(&mut *connection, policy.id).await?;
    let offer = Offer::for_change(connection, policy, sold, application, day).await?;
    let quote = policy.quote_change(&offer.quote, day)?;
    Ok((offer, quote))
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

enum Attempt {
    /// With the order for the difference, if there is one.
    Approved(Option<Uuid>),
    NeedsRegistration(Box<Offer>),
}

/// As in a purchase, no connection is held while the registry is called.
pub(super) async fn approve(
    health: &Health,
    caller: &Caller,
    request: &PolicyRequest,
    note: Option<&str>,
) -> Result<()> {
    let register_and_approve = async {
        let mut registered = Registered::new();
        loop {
            match attempt(health, caller, request, note, &registered).await? {
                Attempt::Approved(order_id) => return Ok(order_id),
                Attempt::NeedsRegistration(offer) => {
                    registered = registration::register_missing(health, &offer).await?
                }
            }
        }
    };
    if let Some(order_id) = with_lease(health, request.user_id, register_and_approve).await? {
        settlement::settle(health, caller, order_id).await?;
    }
    Ok(())
}

async fn attempt(
    health: &Health,
    caller: &Caller,
    request: &PolicyRequest,
    note: Option<&str>,
    registered: &Registered,
) -> Result<Attempt> {
    let mut transaction = health.pool().begin().await?;
    let policy = policies::lock(&mut transaction, request.policy_id).await?;
    let (true, Some(asked)) = (
        requests::is_undecided(&mut transaction, request.id, RequestState::Approved).await?,
        &request.change,
    ) else {
        return Ok(Attempt::Approved(None));
    };
    let (offer, quote) = price(
        &mut transaction,
        &policy,
        &policy.application(Some(asked.dependant_ids.clone()), None),
        request.asked_on,
    )
    .await?;
    if (quote.plan_code, quote.difference_amount) != (asked.plan_code, asked.difference_amount) {
        return Err(Code::PriceChanged
            .because(
                "A birth date or the policy’s dates have changed since this was asked \
                 for, so the quote no longer holds. Decline it, and ask again.",
            )
            .into());
    }
    let orders = orders::of_policy(&mut *transaction, policy.id).await?;
    if orders.iter().any(Order::leaves_the_year_unsettled) {
        return Err(Code::Conflict
            .because(
                "A payment for this policy is unconfirmed, or an earlier difference is \
                 unpaid. Settle it first.",
            )
            .into());
    }
    if offer.needs_registration(registered)? {
        transaction.rollback().await?;
        return Ok(Attempt::NeedsRegistration(Box::new(offer)));
    }

    store_people(&mut transaction, health, &policy, request, &quote, &offer, registered).await?;
    requests::close(&mut transaction, health, caller, request, RequestState::Approved, note)
        .await?;
    let changed = policies::load(&mut *transaction, policy.id).await?;
    Event::new(SubjectKind::Policy, policy.id, "people_changed")
        .changing(&cover(&policy), &cover(&changed))
        .record(&mut transaction, health, caller)
        .await?;
    announce(
        &mut transaction,
        health,
        &[Announcement::of_policy(policy.id, "policy.updated", Some(PolicyNews::Changed))],
    )
    .await?;
    // The new plan may have other grace days.
    transitions::bring_up_to_date(&mut transaction, health, &[policy.id]).await?;

    let is_paid_for_the_year = orders.iter().any(|order| {
        order.premium_period == PremiumPeriod::Annual && order.state() == PaymentState::Success
    });
    let mut order_id = None;
    match quote.difference_amount {
        _ if !is_paid_for_the_year => {}
        more @ 1.. => {
            order_id = Some(
                placing::charge_difference(&mut transaction, health, caller, &policy, more).await?,
            )
        }
        less => {
            for (order, amount) in refund_parts(&orders, -less) {
                refunds::owe(&mut transaction, health, caller, order.id, amount).await?;
            }
        }
    }
    transaction.commit().await?;
    Ok(Attempt::Approved(order_id))
}

fn cover(policy: &Policy) -> Value {
    let names: Vec<String> =
        policy.dependants.iter().map(|covered| covered.person.full_name()).collect();
    json!({ "people": names.join(", "), "dependant_ids": policy.dependant_ids, "plan_code": policy.plan_code, "premium_amounts": policy.premium_amounts })
}

async fn store_people(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    policy: &Policy,
    request: &PolicyRequest,
    quote: &ChangeQuote,
    offer: &Offer,
    registered: &Registered,
) -> Result<()> {
    let (members, now) = (offer.members(registered), health.clock().now());
    people::replace(transaction, policy.id, offer.facts.benefit.provider_id, &members, now).await?;
    sqlx::query!(
        "WITH request AS (UPDATE policy_requests SET daily_premium_before = $7 WHERE id = $6)
         UPDATE insurance_policies
         SET plan_code = $3, premium_amounts = $4, annual_amount_due = greatest($5::bigint, 1),
             people = people_of(id), people_shape = person_shape(), last_modified_at = $2,
             revision = revision + 1
         WHERE id = $1",
        policy.id,
        now,
        quote.plan_code.to_string(),
        Json(&quote.premium_amounts) as _,
        policy.annual_amount_due + quote.difference_amount,
        request.id,
        policy.premium_amounts.daily
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
