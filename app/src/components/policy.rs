//! The parts of a policy that the review page, the member's page and the console all show.

use domain::TextEnum;
use domain::calendar::{plus_days, written};
use domain::money::{Money, rupees};
use domain::policies::{Appointee, Enrolment, PolicyStatus};
use language::t;
use leptos::prelude::*;

use super::{Card, Tone, badge, facts, table};
use crate::web::Visit;

pub fn status_badge(status: PolicyStatus) -> impl IntoView {
    let tone = match status {
        PolicyStatus::Active => Tone::Good,
        PolicyStatus::Pending
        | PolicyStatus::RequiresCustomerRenewalInGrace
        | PolicyStatus::RequiresPolicyReissuance => Tone::Waiting,
        PolicyStatus::RequiresCustomerRenewal | PolicyStatus::Rejected => Tone::Bad,
        PolicyStatus::Expired | PolicyStatus::Cancelled => Tone::Neutral,
    };
    badge(tone, status.label())
}

pub fn outlook_notice(enrolment: &Enrolment) -> Option<AnyView> {
    let words = enrolment.timeline.outlook(enrolment.today)?;
    Some(view! { <p class="callout callout-warning">{words}</p> }.into_any())
}

/// Only a wallet pays by the day.
pub fn is_payable_daily() -> bool {
    Visit::current().is_ok_and(|visit| visit.services().health().has_wallet())
}

pub fn premium_in_words(annual: Money, daily: Money) -> String {
    if is_payable_daily() {
        t!("policy-both-premiums", annual = rupees(annual), daily = rupees(daily))
    } else {
        t!("amount-a-year", amount = rupees(annual))
    }
}

pub fn cover_card(enrolment: &Enrolment, change: Option<String>) -> AnyView {
    let terms = enrolment.terms.as_ref();
    let is_for_staff = Visit::current().is_ok_and(|visit| visit.is_in_the_console());
    let (code, sum_insured) = (enrolment.plan_code, enrolment.plan.coverage_amount);
    let words = code.in_words();
    let plan = if is_for_staff { format!("{code}: {words}") } else { words };
    let rows = facts([
        (t!("policy-number"), terms.and_then(|terms| terms.external_policy_id.clone())),
        (t!("covered"), enrolment.period()),
        (t!("product"), Some(enrolment.benefit_name.clone())),
        (t!("insurer"), Some(enrolment.provider_name.clone())),
        (t!("plan"), Some(plan)),
        (t!("sum-insured"), Some(rupees(sum_insured))),
        (t!("premium"), Some(premium_in_words(enrolment.premium.annual, enrolment.premium.daily))),
        (
            t!("time-to-renew"),
            enrolment
                .plan
                .grace_period_days
                .filter(|days| *days > 0 && terms.is_none_or(|terms| terms.status.is_open()))
                .map(|days| {
                    match terms
                        .filter(|terms| terms.status.is_running())
                        .and_then(|terms| terms.end_date)
                    {
                        Some(end) => t!("until-date", date = written(plus_days(end, days))),
                        None => t!("policy-grace-days", days = days),
                    }
                }),
        ),
    ]);
    view! {
        <Card title=t!("cover") change>
            {rows}
        </Card>
    }
    .into_any()
}

pub fn people_card(enrolment: &Enrolment, change: Option<String>) -> AnyView {
    let (timeline, today) = (&enrolment.timeline, enrolment.today);
    let former = timeline
        .former(today)
        .map(|one| view! { <p class="hint">{one.parting_words()}</p> })
        .collect_view();
    let rows = timeline.named(today).map(|one| { let covered = &one.covered; [ view! { <bdi class="font-medium">{timeline.with_own_days(&covered.person.full_name(), one)}</bdi> }.into_any(),
            covered.person.relationship.label().into_any(),
            written(covered.person.date_of_birth).into_any(),
        ]
    });
    let people = table([t!("name"), t!("relationship"), t!("date-of-birth")], rows);
    view! {
        <Card title=t!("people-covered") change>
            {people}
            {former}
        </Card>
    }
    .into_any()
}

pub fn nominee_card(enrolment: &Enrolment, change: Option<String>) -> AnyView {
    let content = match &enrolment.nominee {
        Some(nominee) => facts([
            (t!("name"), Some(nominee.name.clone())),
            (t!("relationship"), Some(nominee.relationship.label().to_owned())),
            (t!("date-of-birth"), Some(written(nominee.date_of_birth))),
            (t!("phone"), nominee.phone.clone()),
            (t!("appointee"), enrolment.appointee.as_ref().map(Appointee::in_words)),
        ])
        .into_any(),
        None if enrolment.plan_code.needs_nominee() => {
            view! { <p class="callout callout-warning">{t!("policy-nominee-missing")}</p> }
                .into_any()
        }
        None => view! { <p class="text-muted">{t!("policy-nominee-not-needed")}</p> }.into_any(),
    };
    view! {
        <Card title=t!("nominee") change>
            {content}
        </Card>
    }
    .into_any()
}

pub fn contact_card(enrolment: &Enrolment, change: Option<String>) -> AnyView {
    let contact = enrolment.contact.clone();
    let rows = facts([
        (t!("phone"), Some(contact.phone)),
        (t!("email"), contact.email),
        (t!("address"), contact.address),
    ]);
    view! {
        <Card title=t!("contact-details") change>
            {rows}
        </Card>
    }
    .into_any()
}
