//! Who changed what.

use domain::TextEnum;
use domain::operations::audit::{ActorKind, AuditEvent, AuditFilter, SubjectKind};
use leptos::prelude::*;
use platform::Clock;

use crate::components::*;
use crate::web::{Answer, Screen, Visit};

const AUDIT: &str = "/console/audit";

pub async fn log(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let filter: AuditFilter = visit.query()?;
    let found =
        services::audit_search::search_quickly(services, caller, &filter, &days_asked(&visit)?)
            .await?;
    let clock = services.clock().clone();
    Ok(Screen::wide("Audit log", move || {
        let sells_health = visit.organisation.sells_health;
        let of_health = [
            SubjectKind::Dependant,
            SubjectKind::Provider,
            SubjectKind::Benefit,
            SubjectKind::Policy,
            SubjectKind::Order,
        ];
        let records = SubjectKind::ALL
            .iter()
            .copied()
            .filter(|kind| sells_health || !of_health.contains(kind));
        let actors = ActorKind::ALL.iter().copied().filter(|kind| {
            sells_health
                || !matches!(kind, ActorKind::Provider | ActorKind::Agent | ActorKind::Clerk)
        });
        let (records, actors) = (options(records), options(actors));
        let asked = move |name: &str| visit.query_value(name).unwrap_or_default();
        let show = |events: Vec<AuditEvent>| {
            table(["What", "Record", "Who", "When"], events.iter().map(|event| row(event, &clock)))
        };
        view! {
            <Heading title="Audit log" lead="Entries cannot be changed or deleted." />
            <Filters action=AUDIT>
                <Field name="q" label="Name, number, action or id" kind="search" value=asked("q") />
                <Select
                    name="subject_kind"
                    label="Record"
                    blank="Any"
                    options=records
                    value=text_of(filter.subject_kind)
                />
                <Select
                    name="actor_kind"
                    label="Done by"
                    blank="Anyone"
                    options=actors
                    value=text_of(filter.actor_kind)
                />
                <Field name="from" label="From" kind="date" value=asked("from") />
                <Field name="to" label="Up to" kind="date" value=asked("to") />
            </Filters>
            {found
                .leaves_out_numbers
                .then(|| {
                    view! {
                        <p class="callout callout-warning">
                            "Many thousands of policies have this in their number, so numbers were not searched. Type more of the number."
                        </p>
                    }
                })}
            <div class="card">
                {results(found.page, "No entry matches. Try fewer words, or clear a filter.", show)}
            </div>
        }
    }))
}

fn row(event: &AuditEvent, clock: &Clock) -> [AnyView; 4] {
    let id = event.subject_id.to_string();
    let href = match event.subject_kind {
        SubjectKind::Policy => format!("/console/policies/{id}"),
        SubjectKind::Benefit => format!("/console/benefits/{id}"),
        SubjectKind::Lockout => format!("/console/lockouts/{id}"),
        SubjectKind::Location => format!("/console/locations/{id}"),
        SubjectKind::Organisation => crate::addresses::ORGANISATION.to_owned(),
        _ => format!("{AUDIT}?q={id}"),
    };
    let record = match &event.subject_name {
        Some(name) => format!("{}: {name}", event.subject_kind.label()),
        None => format!("{} …{}", event.subject_kind.label(), &id[id.len() - 6..]),
    };
    [
        what_happened(event),
        link(href, record),
        actor(event).into_any(),
        clock.written(event.created_at).into_any(),
    ]
}
