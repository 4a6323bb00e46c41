use domain::TextEnum;
use domain::ids::PolicyId;
use domain::money::{self, rupees};
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::policies::{OwnPolicyFilter, Policy, RequestKind, Timeline};
use domain::premiums::{PaymentStanding, Position};
use domain::studios::{Offer, Reservation};
use health::policies::reading::own::{self, Outlook};
use health::policies::reading::timelines;
use health::premiums::arrears;
use language::t;
use leptos::prelude::*;
use platform::Clock;
use studios::lockouts;

use super::studios::parts::{cover_in_words, lockout_badge, rent_in_words};
use crate::addresses::lockout_url;
use crate::components::*;
use crate::web::{Answer, Screen, Visit};

pub async fn overview(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let policies =
        own::list(services.health(), caller, user_id, &OwnPolicyFilter::default(), &visit.query()?)
            .await?;
    let rented = lockouts::reading::of_member(
        services.studios(),
        caller,
        user_id,
        &PageQuery::first(MAX_LIMIT),
    )
    .await?
    .data;
    // A rental’s pages are the tenant’s alone.
    let rented = if visit.served.is_some() { Vec::new() } else { rented };
    let ids: Vec<PolicyId> = policies.data.iter().map(|policy| policy.id).collect();
    let positions = arrears::positions(services.health(), caller, &ids).await?;
    let timelines = timelines::of_member(services.health(), caller, user_id, &ids).await?;
    let outlooks = own::outlooks(services.health(), caller, user_id).await?;
    let own_account = match visit.served {
        None => Some(accounts::users::get(services.accounts(), caller, user_id).await?),
        Some(_) => None,
    };
    let clock = services.clock().clone();
    let (sells_health, rents_studios) =
        (visit.organisation.sells_health, visit.organisation.rents_studios);
    let grid = |cards: Vec<AnyView>| {
        view! { <ul class="grid gap-4 md:grid-cols-2">{cards}</ul> }.into_any()
    };
    Ok(Screen::wide(t!("overview"), move || {
        let card = |policy: &Policy| {
            policy_card(
                policy,
                &timelines.get(&policy.id).cloned().unwrap_or_default(),
                positions.get(&policy.id).copied(),
                outlooks.get(&policy.id).copied().unwrap_or_default(),
                &clock,
            )
        };
        // What a member holds stays in view when its line is switched off.
        let health = (sells_health || policies.total > 0).then(|| {
            view! {
                <h2>{t!("health-policies")}</h2>
                {results(
                    policies,
                    t!("overview-no-policy"),
                    |policies| grid(policies.iter().map(card).collect()),
                )}
            }
        });
        let onward = match (sells_health, rents_studios) {
            (true, _) => Some(("/plans", t!("compare-plans"))),
            (false, rents) => {
                (rents && visit.served.is_none()).then_some(("/rent", t!("rent-a-studio")))
            }
        };
        view! {
            <Heading title=t!(
                "overview"
            )>
                {onward
                    .map(|(href, words)| {
                        view! {
                            <a href=href class="button">
                                {words}
                            </a>
                        }
                    })}
            </Heading>
            {rented.iter().filter(|lockout| lockout.overdue_cents > 0).map(overdue).collect_view()}
            {rented
                .iter()
                .filter(|lockout| lockout.offers.contains(&Offer::InsuranceUpsell))
                .map(upsell)
                .collect_view()}
            {(health.is_none() && rented.is_empty()).then(|| empty(t!("overview-empty")))}
            {health}
            {super::accounts::handover::handover_card(&visit)}
            {own_account
                .as_ref()
                .filter(|_| visit.services().has_mail())
                .map(super::accounts::mailed_links::reminder)}
            {own_account
                .as_ref()
                .map(|user| super::accounts::privacy::reminder(user, &visit.organisation))}
            {(!ids.is_empty())
                .then(|| {
                    view! {
                        <p>
                            <a href="/my/tax-statement">{t!("overview-tax-statement-link")}</a>
                        </p>
                    }
                })}
            {(!rented.is_empty())
                .then(|| {
                    view! {
                        <h2>{t!("studios")}</h2>
                        {grid(rented.iter().map(|lockout| lockout_card(lockout, &clock)).collect())}
                    }
                })}
        }
    }))
}

fn overdue(lockout: &Reservation) -> AnyView {
    let owed = money::format(lockout.overdue_cents, &lockout.currency);
    let words =
        format!("{} ", t!("overview-rent-overdue", studio_name = lockout.studio_name, owed = owed));
    view! {
        <p class="callout callout-danger">
            {words}<a href=lockout_url(lockout.id)>{t!("pay-it-now")}</a>
        </p>
    }
    .into_any()
}

fn upsell(lockout: &Reservation) -> AnyView {
    view! {
        <section
            data-offer="INSURANCE_UPSELL"
            class="flex flex-wrap items-center justify-between gap-4 rounded-2xl bg-accent-soft p-5"
        >
            <div>
                <h2>{Offer::InsuranceUpsell.label()}</h2>
                <p>
                    {t!(
                        "overview-uninsured-studio", studio_name = lockout.studio_name, location = lockout.location.name
                    )}
                </p>
            </div>
            <a href=format!("{}/insurance", lockout_url(lockout.id)) class="button">
                {t!("overview-cover-levels-link")}
            </a>
        </section>
    }
    .into_any()
}

fn card(href: String, title: String, state: AnyView, details: AnyView) -> AnyView {
    view! {
        <li class="card grid content-start gap-3">
            <div class="flex flex-wrap items-center justify-between gap-2">
                <h3 class="text-lg font-semibold">
                    <a href=href>{title}</a>
                </h3>
                {state}
            </div>
            {details}
        </li>
    }
    .into_any()
}

fn policy_card(
    policy: &Policy,
    timeline: &Timeline,
    position: Option<Position>,
    outlook: Outlook,
    clock: &Clock,
) -> AnyView {
    let annual = timeline
        .present_span(clock.today())
        .map_or(policy.premium_amounts.annual, |span| span.annual_premium_amount);
    let due = position.map(|position| position.due_amount).filter(|due| *due > 0);
    let details = facts([
        (t!("people"), Some(timeline.first_names(clock.today())).filter(|names| !names.is_empty())),
        (t!("policy-number"), policy.external_policy_id.clone()),
        (t!("covered"), timeline.period(&policy.terms())),
        (t!("premium"), Some(t!("amount-a-year", amount = rupees(annual)))),
        (
            t!("payment"),
            position
                .filter(|_| policy.status.is_open() || due.is_some())
                .map(|position| position.standing.label().to_owned()),
        ),
        (t!("waiting-for-the-insurer"), outlook.waiting.map(|kind| kind.label().to_owned())),
    ]);
    let href = format!("/my/policies/{}", policy.id);
    let renew = (!outlook.is_renewed
        && !timeline.has_lost_its_holder()
        && outlook.waiting != Some(RequestKind::Cancellation)
        && policy.is_near_its_end(clock.today()))
    .then(|| match outlook.is_withdrawn {
        true => view! {
            <p class="callout callout-warning">
                {t!("overview-off-sale")}" " <a href="/plans">{t!("see-the-other-plans")}</a>
            </p>
        }
        .into_any(),
        false => view! {
            <div>
                <a href=format!("{href}/renew") class="button">
                    {t!("renew")}
                </a>
            </div>
        }
        .into_any(),
    });
    let is_being_checked =
        position.is_some_and(|position| position.standing == PaymentStanding::Confirming);
    let pay = due.filter(|_| !is_being_checked).map(|due| {
        view! {
            <p class="callout callout-warning">
                {format!("{} ", t!("amount-is-due", amount = rupees(due)))}
                <a href=format!("{href}/pay")>{t!("see-how-to-pay")}</a>
            </p>
        }
    });
    let certificate = timeline.has_a_certificate(clock.today()).then(|| {
        view! {
            <p>
                <a href=format!("{href}/certificate.pdf") download class="inline-block py-1">
                    {t!("certificate-of-cover-pdf")}
                </a>
            </p>
        }
    });
    card(
        href,
        policy.benefit_name.clone(),
        status_badge(policy.status).into_any(),
        (details, pay, renew, certificate).into_any(),
    )
}

fn lockout_card(lockout: &Reservation, clock: &Clock) -> AnyView {
    let details = facts([
        (t!("location"), Some(lockout.location.name.clone())),
        (t!("rent"), Some(rent_in_words(lockout, clock))),
        (t!("insurance"), Some(cover_in_words(lockout, clock))),
    ]);
    card(
        lockout_url(lockout.id),
        lockout.studio_name.clone(),
        lockout_badge(lockout, clock),
        details.into_any(),
    )
}
