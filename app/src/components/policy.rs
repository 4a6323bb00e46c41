//! The parts of a policy that the review page, the member's page and the console all show.

use domain::TextEnum;
use domain::calendar::{plus_days, written};
use domain::money::rupees;
use domain::policies::{Appointee, Enrolment, PolicyStatus, PolicyTerms};
use domain::text::counted;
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

pub fn period(terms: &PolicyTerms) -> Option<String> {
    Some(format!("{} to {}", written(terms.start_date?), written(terms.end_date?)))
}

pub fn cover_card(enrolment: &Enrolment, change: Option<String>) -> AnyView {
    let terms = enrolment.terms.as_ref();
    let is_for_staff = Visit::current().is_ok_and(|visit| visit.is_in_the_console());
    let (code, words) = (enrolment.plan_code, enrolment.plan_code.in_words());
    let plan = if is_for_staff { format!("{code}: {words}") } else { words };
    let rows = facts([
        ("Policy number", terms.and_then(|terms| terms.external_policy_id.clone())),
        ("Covered", terms.and_then(period)),
        ("Product", Some(enrolment.benefit_name.clone())),
        ("Insurer", Some(enrolment.provider_name.clone())),
        ("Plan", Some(plan)),
        ("Sum insured", Some(rupees(enrolment.plan.coverage_amount))),
        (
            "Premium",
            Some(format!(
                "{} a year, or {} a day",
                rupees(enrolment.premium.annual),
                rupees(enrolment.premium.daily)
            )),
        ),
        (
            "Time to renew",
            enrolment
                .plan
                .grace_period_days
                .filter(|days| *days > 0 && terms.is_none_or(|terms| terms.status.is_open()))
                .map(|days| {
                    match terms
                        .filter(|terms| terms.status.is_running())
                        .and_then(|terms| terms.end_date)
                    {
                        Some(end) => format!("Until {}", written(plus_days(end, days))),
                        None => format!("Up to {} after it ends", counted(days, "day", "days")),
                    }
                }),
        ),
    ]);
    view! { <Card title="Cover" change>{rows}</Card> }.into_any()
}

pub fn people_card(enrolment: &Enrolment, change: Option<String>) -> AnyView {
    let rows = enrolment.people.iter().map(|covered| {
        [
            view! { <bdi class="font-medium">{covered.person.full_name()}</bdi> }.into_any(),
            covered.person.relationship.label().into_any(),
            written(covered.person.date_of_birth).into_any(),
        ]
    });
    let people = table(["Name", "Relationship", "Date of birth"], rows);
    view! { <Card title="People covered" change>{people}</Card> }.into_any()
}

pub fn nominee_card(enrolment: &Enrolment, change: Option<String>) -> AnyView {
    let content = match &enrolment.nominee {
        Some(nominee) => facts([
            ("Name", Some(nominee.name.clone())),
            ("Relationship", Some(nominee.relationship.label().to_owned())),
            ("Date of birth", Some(written(nominee.date_of_birth))),
            ("Phone", nominee.phone.clone()),
("Appointee", enrolment.appointee.as_ref().map(Appointee::in_words)),
        ])
        .into_any(),
        None if enrolment.plan_code.needs_nominee() => view! { <p class="callout callout-warning">"No nominee is named, and this plan needs one."</p> }.into_any(),
None => {
            view! { <p class="text-muted">"No nominee is named. This plan does not need one."</p> }
                .into_any()
        }
    };
    view! { <Card title="Nominee" change>{content}</Card> }.into_any()
}

pub fn contact_card(enrolment: &Enrolment, change: Option<String>) -> AnyView {
    let contact = enrolment.contact.clone();
    let rows = facts([
        ("Phone", Some(contact.phone)),
        ("Email", contact.email),
        ("Address", contact.address),
    ]);
    view! { <Card title="Contact details" change>{rows}</Card> }.into_any()
}
