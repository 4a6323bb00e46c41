//! One lockout, live from Stripe.

use domain::calendar::written;
use domain::money::{self, Money};
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::studios::{InsuranceInput, LockoutStatus, Reservation};
use language::t;
use leptos::prelude::*;
use platform::Clock;
use studios::lockouts::reading::{self, Side};
use studios::lockouts::{customers, prices};

use super::ending::{ending, release};
use super::insurance::{ask_the_staff, can_change, chooser, title_for};
use super::parts::{UNBILLED_ADVICE, cover_in_words, local_day, lockout_badge, rent_in_words};
use super::{invoices, own_policy, rent};
use crate::addresses::{member_url, rental_url, studio_url};
use crate::components::*;
use crate::islands::dialog::DialogLink;
use crate::web::{Answer, Screen, Visit};

pub async fn page(visit: Visit, side: Side) -> Answer {
    let (services, caller) = visit.context()?;
    let id = visit.id("reservation_id")?;
    let (lockout, outage) = reading::live(services.studios(), caller, side, id).await?;
    let tiers = if outage.is_none() && can_change(&lockout, side) {
        prices::choices(services.studios(), &lockout.currency).await.ok()
    } else {
        None
    };
    let balance = match outage {
        None => customers::balance(services.studios(), &lockout).await.unwrap_or_default(),
        Some(_) => Money::ZERO,
    };
    let events =
        reading::events(services.studios(), caller, id, &PageQuery::first(MAX_LIMIT)).await?.data;
    let billed = invoices::card(&visit, &lockout, side).await?;
    let at_stripe = (lockout.subscription_id.as_deref().filter(|_| side == Side::Staff))
        .and_then(|id| services.studios().link_to_stripe("subscriptions", id));
    let (clock, is_admin) = (services.clock().clone(), caller.is_admin());

    Ok(Screen::wide(lockout.studio_name.clone(), move || {
        let (back, lead) = match side {
            Side::Staff => (
                ("/console/lockouts".to_owned(), "Rentals"),
                format!("{} · {}", lockout.member_name, lockout.location.name),
            ),
            _ => (("/my".to_owned(), t!("overview")), lockout.location.name.clone()),
        };
        let change = tiers.map(|tiers| {
            let content = chooser(&lockout, side, &clock, tiers, &InsuranceInput::default(), None);
            view! {
                <div>
                    <DialogLink
                        href=format!("{}/insurance", rental_url(side, id))
                        label=title_for(&lockout).to_owned()
                        close=t!("close").to_owned()
                    >
                        {content}
                    </DialogLink>
                </div>
            }
        });
        let (state, insurance, billing) = (
            lockout_badge(&lockout, &clock),
            insurance_facts(&lockout, &clock),
            billing_facts(&lockout, balance, &clock),
        );
        let has_insurance_part = lockout.location.insurance_available || !lockout.cover.is_empty();
        let advice = (side != Side::Staff
            && lockout.status == LockoutStatus::Active
            && lockout.insurance_price_id.is_some())
        .then(|| ask_the_staff(&lockout));
        let has_only_own_cover = lockout.has_own_cover() && lockout.insurance_price_id.is_none();
        let terms = (!lockout.cover.is_empty() && !has_only_own_cover)
            .then(|| insurance_terms(&lockout.location));
        let own_policy = own_policy::card(&lockout, side);
        let (tenant, new_rent) = match side {
            Side::Staff => (
                Some(tenant_card(&lockout, is_admin)),
                outage.is_none().then(|| rent::form(&lockout)),
            ),
            _ => (None, None),
        };
        let is_stale = outage.is_some();
        let titled = move |title: &str| {
            if is_stale { t!("title-as-last-known", title = title) } else { title.to_owned() }
        };
        view! {
            <Heading title=lockout.studio_name.clone() lead back>
                {state}
            </Heading>
            {outage
                .is_some()
                .then(|| {
                    view! {
                        <p class="callout callout-warning">{t!("rental-stripe-unreachable")}</p>
                    }
                })}
            {invoices::overdue_notice(&lockout, side)}
            {(side == Side::Staff && lockout.is_held).then(|| release(&lockout))}
            {notice(&lockout, side, &clock)}
            <div class="split">
                <div class="stack">
                    <Card title=titled(
                        t!("billing"),
                    )>
                        {billing} {new_rent}
                        {at_stripe
                            .map(|href| {
                                view! {
                                    <p>
                                        <a href=href rel="noreferrer">
                                            "Open this subscription at Stripe"
                                        </a>
                                    </p>
                                }
                            })}
                    </Card>
                    {billed.map(|card| card())}
                    {has_insurance_part
                        .then(|| {
                            view! {
                                <Card title=titled(
                                    t!("insurance"),
                                )>{insurance}{terms}{change}{advice}</Card>
                            }
                        })}
                    {own_policy}
                    {outage.is_none().then(|| ending(&lockout, side, is_admin, &clock))}
                </div>
                <div class="stack">
                    {tenant}
                    <Card title=t!(
                        "history"
                    )>{history_in(events, clock.in_zone(&lockout.location.time_zone))}</Card>
                </div>
            </div>
        }
    }))
}

fn notice(lockout: &Reservation, side: Side, clock: &Clock) -> Option<AnyView> {
    let subscription =
        lockout.last_known.as_ref().filter(|_| lockout.status == LockoutStatus::Active);
    let words = match &lockout.checkout_url {
        Some(url) if side == Side::Owner => {
            let url = url.clone();
            return Some(
                view! {
                    <p class="callout callout-warning">
                        {t!("rental-checkout-hold")}" " <a href=url>{t!("go-on-to-payment")}</a>
                    </p>
                }
                .into_any(),
            );
        }
        _ if lockout.status == LockoutStatus::Abandoned && side == Side::Owner => {
            let again = (!lockout.was_invited)
                .then(|| link(format!("/rent/{}", lockout.studio_id), t!("checkout-start-again")));
            return Some(
                view! { <p class="callout callout-warning">{t!("checkout-over")}" "{again}</p> }
                    .into_any(),
            );
        }
        _ if subscription.is_some() && lockout.is_unknown_to_stripe => {
            t!("rental-unknown-to-stripe")
        }
        _ if subscription.is_some() && lockout.has_unsettled_change => {
            t!("rental-change-unsettled")
        }
        _ if subscription?.why_unbilled().is_some() && side == Side::Staff => {
            let words = format!("{}. {UNBILLED_ADVICE}", subscription?.why_unbilled()?);
            return Some(view! { <p class="callout callout-warning">{words}</p> }.into_any());
        }
        _ if subscription?.has_schedule && side == Side::Staff => {
            "A subscription schedule at Stripe manages this billing. Release it there before you change the insurance, or end the rental at the period’s end."
        }
        _ if subscription?.has_pending_update && side == Side::Owner => {
            t!("rental-change-awaits-payment")
        }
        _ if subscription?.has_pending_update => {
            "A change of insurance is waiting for its payment to be approved."
        }
        _ if subscription?.is_behind_on_payment() && lockout.overdue_cents == 0 => {
            t!("rental-invoice-unpaid")
        }
        _ if lockout.lacks_mandatory_cover(clock.now()) => {
            t!("rental-insurance-missing")
        }
        _ => return None,
    };
    Some(view! { <p class="callout callout-warning">{words}</p> }.into_any())
}

fn tenant_card(lockout: &Reservation, is_admin: bool) -> AnyView {
    let ways = [
        lockout.member_phone.as_deref().map(phone_link),
        lockout.member_email.as_deref().map(mail_link),
        is_admin.then(|| link(member_url(lockout.user_id), "Their account")),
        Some(link(studio_url(lockout.studio_id), "This studio and its other rentals")),
    ];
    let ways = ways
        .into_iter()
        .flatten()
        .map(|way| view! { <li class="break-words">{way}</li> })
        .collect_view();
    view! {
        <Card title=lockout.member_name.clone()>
            <ul class="grid gap-2">{ways}</ul>
        </Card>
    }
    .into_any()
}

fn billing_facts(lockout: &Reservation, balance: Money, clock: &Clock) -> AnyView {
    let subscription = lockout.last_known.as_ref();

    let day = |time| local_day(lockout, clock, time);
    facts([
        (t!("address"), Some(lockout.location.address.clone())),
        (t!("rent"), Some(rent_in_words(lockout, clock))),
        (t!("credit-at-stripe"), (balance < 0).then(|| money::format(-balance, &lockout.currency))),
        (t!("start-date"), Some(written(lockout.start_date))),
        (
            t!("next-bill"),
            subscription
                .filter(|live| live.renews() && !lockout.is_unknown_to_stripe)
                .map(|live| day(live.current_period_end)),
        ),
        (
            if lockout.status == LockoutStatus::Ended { t!("ended") } else { t!("ends") },
            lockout.ends_at.map(day),
        ),
    ])
    .into_any()
}

fn insurance_facts(lockout: &Reservation, clock: &Clock) -> AnyView {
    let period =
        lockout.cover.iter().find(|period| period.ends_at.is_none_or(|end| end > clock.now()));
    facts([
        (t!("price"), Some(cover_in_words(lockout, clock))),
        (
            t!("cover"),
            period.and_then(|period| {
                tier_in_words(
                    period.coverage_limit_cents,
                    period.deductible_cents,
                    &lockout.currency,
                )
            }),
        ),
        (
            t!("since"),
            lockout.cover_at(clock.now()).map(|period| local_day(lockout, clock, period.starts_at)),
        ),
    ])
    .into_any()
}
