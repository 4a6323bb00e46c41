//! One lockout, live from Stripe.

use domain::calendar::written;
use domain::lockouts::{CancelLockout, InsuranceInput, LockoutStatus, Reservation, Timing};
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::{TextEnum, money};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use studios::lockouts::reading::{self, Side};
use studios::lockouts::{cancelling, prices};
use uuid::Uuid;

use super::insurance::{ask_the_staff, can_change, chooser, title_for};
use super::{cover_in_words, local_day, lockout_badge, url_for};
use crate::Refusal;
use crate::components::*;
use crate::islands::dialog::DialogLink;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn page(visit: Visit, side: Side) -> Answer {
    let (services, caller) = visit.context()?;
    let id = visit.id("reservation_id")?;
    let (lockout, outage) = reading::live(services.studios(), caller, side, id).await?;
    let tiers = if outage.is_none() && can_change(&lockout, side) {
        prices::choices(services.studios(), &lockout.currency).await.ok()
    } else {
        None
    };
    let events =
        reading::events(services.studios(), caller, id, &PageQuery::first(MAX_LIMIT)).await?.data;
    let clock = services.clock().clone();

    Ok(Screen::wide(lockout.studio_name.clone(), move || {
        let (back, lead) = match side {
            Side::Staff => (
                ("/console/lockouts".to_owned(), "Lockouts"),
                format!("{} · {}", lockout.member_name, lockout.location.name),
            ),
            _ => (("/my".to_owned(), "Overview"), lockout.location.name.clone()),
        };
        let change = tiers.map(|tiers| {
            let content = chooser(&lockout, side, &clock, tiers, &InsuranceInput::default(), None);
            view! { <div><DialogLink href=format!("{}/insurance", url_for(side, id)) label=title_for(&lockout).to_owned()>{content}</DialogLink></div> }
        });
        let (state, insurance, billing) = (
            lockout_badge(&lockout, &clock),
            insurance_facts(&lockout, &clock),
            billing_facts(&lockout, &clock),
        );
        let has_insurance_part = lockout.location.insurance_available || !lockout.cover.is_empty();
        let advice = (side != Side::Staff
            && lockout.status == LockoutStatus::Active
            && lockout.insurance_price_id.is_some())
        .then(|| ask_the_staff(&lockout));
        let suffix = if outage.is_some() { ", as last known" } else { "" };
        view! {
            <Heading title=lockout.studio_name.clone() lead back>{state}</Heading>
            {outage.is_some().then(|| view! {
                <p class="callout callout-warning">"Stripe cannot be reached at the moment. This is what was last known, and it cannot be changed until Stripe is back."</p>
            })}
            {notice(&lockout, side)}
            <div class="split">
                <div class="stack">
                    <Card title=format!("Billing{suffix}")>{billing}</Card>
                    {has_insurance_part.then(|| view! { <Card title=format!("Insurance{suffix}")>{insurance}{change}{advice}</Card> })}
                    {outage.is_none().then(|| ending(&lockout, side, &clock))}
                </div>
                <Card title="History">{history_in(events, clock.in_zone(&lockout.location.time_zone))}</Card>
            </div>
        }
    }))
}

fn notice(lockout: &Reservation, side: Side) -> Option<AnyView> {
    let subscription =
        lockout.last_known.as_ref().filter(|_| lockout.status == LockoutStatus::Active);
    let words = match &lockout.checkout_url {
        Some(url) if side == Side::Owner => {
            let url = url.clone();
            return Some(view! { <p class="callout callout-warning">"This studio is held for you for half an hour. " <a href=url>"Go on to payment"</a></p> }.into_any());
        }
        _ if subscription?.has_pending_update => {
            "A change of insurance is waiting for its payment to be approved."
        }
        _ if subscription?.is_behind_on_payment() => "The last invoice has not been paid.",
        _ if lockout.location.requires_insurance() && lockout.insurance_price_id.is_none() => {
            "This location requires insurance, and this lockout has none."
        }
        _ => return None,
    };
    Some(view! { <p class="callout callout-warning">{words}</p> }.into_any())
}

fn billing_facts(lockout: &Reservation, clock: &Clock) -> AnyView {
    let subscription = lockout.last_known.as_ref();
    let rent = subscription.map_or(lockout.rent_cents, |live| {
        live.items
            .iter()
            .filter(|item| !item.price.is_insurance)
            .filter_map(|item| item.price.amount_cents)
            .sum()
    });
    let day = |time| local_day(lockout, clock, time);
    facts([
        ("Address", Some(lockout.location.address.clone())),
        ("Rent", Some(format!("{} a month", money::format(rent, &lockout.currency)))),
        ("Start date", Some(written(lockout.start_date))),
        (
            "Next bill",
            subscription.filter(|live| live.renews()).map(|live| day(live.current_period_end)),
        ),
        (
            if lockout.status == LockoutStatus::Ended { "Ended" } else { "Ends" },
            lockout.ends_at.map(day),
        ),
    ])
    .into_any()
}

fn insurance_facts(lockout: &Reservation, clock: &Clock) -> AnyView {
    let period = lockout.cover_at(clock.now()).or(lockout.billed_cover());
    facts([
        ("Price", Some(cover_in_words(lockout, clock))),
        (
            "Cover",
            period.and_then(|period| {
                tier_in_words(
                    period.coverage_limit_cents,
                    period.deductible_cents,
                    &lockout.currency,
                )
            }),
        ),
        (
            "Since",
            lockout.cover_at(clock.now()).map(|period| local_day(lockout, clock, period.starts_at)),
        ),
    ])
    .into_any()
}

fn ending(lockout: &Reservation, side: Side, clock: &Clock) -> Option<AnyView> {
    let subject =
        (hidden("reservation_id", &lockout.id), hidden("next", &url_for(side, lockout.id)));
    Some(match (lockout.status, &lockout.last_known) {
        (LockoutStatus::Checkout, _) => view! {
            <Form action=EndLockout::PATH>{subject}{hidden("timing", &Timing::Immediate)}<Submit class="button button-quiet">"Give up this studio"</Submit></Form>
        }
        .into_any(),
        (LockoutStatus::Active, Some(subscription)) if subscription.renews() => {
            let timings = vec![
                (Timing::NextCycle.as_str().to_owned(), format!("On {}, when this billing period ends", local_day(lockout, clock, subscription.current_period_end))),
                (Timing::Immediate.as_str().to_owned(), "Now, with no refund for the rest of the period".to_owned()),
            ];
            view! {
                <Disclosure summary="End this rental">
                    <Form action=EndLockout::PATH>
                        {subject}
                        <Choices name="timing" label="When should it end?" hint="Any insurance ends with it" stacked=true options=timings value=Timing::NextCycle.as_str() />
                        <Submit class="button button-danger">"End the rental"</Submit>
                    </Form>
                </Disclosure>
            }
            .into_any()
        }
        (LockoutStatus::Active, _) => view! { <Form action=ResumeLockout::PATH>{subject}<Submit class="button button-quiet">"Keep the lockout after all"</Submit></Form> }.into_any(),
        _ => return None,
    })
}

#[server(input = Json, endpoint = "end_lockout")]
async fn end_lockout(
    reservation_id: Uuid,
    #[server(flatten)] when: CancelLockout,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let lockout =
        cancelling::cancel(visit.services().studios(), visit.caller()?, reservation_id, &when)
            .await?;
    let was_paid_meanwhile = lockout.status == LockoutStatus::Active && lockout.ends_at.is_none();
    Ok(Next::announce(
        if was_paid_meanwhile {
            "This lockout has just been paid for, so it stays."
        } else {
            "The lockout has been cancelled."
        },
        next,
    ))
}

#[server(input = Json, endpoint = "resume_lockout")]
async fn resume_lockout(
    reservation_id: Uuid,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    cancelling::resume(visit.services().studios(), visit.caller()?, reservation_id).await?;
    Ok(Next::announce("The lockout goes on as before.", next))
}
