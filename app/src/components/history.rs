//! Audit events in plain words.

use domain::catalogue::BenefitDetails;
use domain::money::Money;
use domain::operations::audit::{ActorKind, AuditEvent, Change, action_label};
use domain::policies::PolicyStatus;
use domain::premiums::PaymentMethod;
use domain::{Reason, TextEnum, calendar, validation};
use language::{Language, t};
use leptos::prelude::*;
use serde_json::Value;

use crate::web::Visit;

pub fn history(events: Vec<AuditEvent>) -> Option<impl IntoView> {
    Some(history_in(events, Visit::current().ok()?.services().clock().clone()))
}

/// With times in the clock's zone.
pub fn history_in(events: Vec<AuditEvent>, clock: platform::Clock) -> impl IntoView {
    let entry = |event: AuditEvent| {
        let when = clock.written(event.created_at);
        view! {
            <li>
                {what_happened(&event)} <p class="hint">
                    <time datetime=event.created_at.to_rfc3339()>{when}</time>
                    {format!(" · {}", actor(&event))}
                </p>
            </li>
        }
    };
    view! { <ol class="timeline">{events.into_iter().map(entry).collect_view()}</ol> }
}

pub fn what_happened(event: &AuditEvent) -> AnyView {
    let mut changes: Vec<(&String, &Change)> = event.changes.iter().collect();
    // An end reads better after its start.
    changes.sort_by_key(|(field, _)| *field == "end_date");
    let details = changes.into_iter().filter_map(|(field, change)| detail(event, field, change));
    view! {
        <p class="font-medium">{headline(event)}</p>
        {details
            .map(|detail| view! { <p class="text-sm whitespace-pre-line">{detail}</p> })
            .collect_view()}
        {event
            .note
            .clone()
            .map(|note| {
                view! {
                    <p class="text-sm whitespace-pre-line">
                        {t!("note-note", note = Reason::shown(&note))}
                    </p>
                }
            })}
    }
    .into_any()
}

fn headline(event: &AuditEvent) -> String {
    let status =
        event.changes.get("status").and_then(|change| PolicyStatus::parse(change.to.as_str()?));
    match (event.action.as_str(), status) {
        ("status_changed", Some(PolicyStatus::Active)) => t!("policy-activated").to_owned(),
        ("status_changed", Some(status)) => status.label().to_owned(),

        (action, _) => {
            action_label(action).map_or_else(|| validation::label(action), str::to_owned)
        }
    }
}

pub fn actor(event: &AuditEvent) -> String {
    let who = match (&event.actor_name, event.actor_kind) {
        (Some(name), kind) => format!("{name} ({})", kind.as_str()),
        (None, ActorKind::Admin | ActorKind::Staff) => t!("our-team").to_owned(),
        (None, ActorKind::System) => t!("automatic").to_owned(),
        (None, kind) => kind.label().to_owned(),
    };
    match &event.via_name {
        Some(via) => format!("{who}, through {via}"),
        None => who,
    }
}

fn detail(event: &AuditEvent, field: &str, change: &Change) -> Option<String> {
    let says_it_all =
        matches!(event.action.as_str(), "purchased" | "created" | "onboarded" | "added");
    if says_it_all
        || matches!(
            field,
            "stripe_price"
                | "dependant_ids"
                | "nominee_details"
                | "premium_amounts"
                | "wallet_txn_data"
        )
        || (field == "status" && event.action == "status_changed")
    {
        return None;
    }
    let details = |value: &Value| {
        serde_json::from_value::<BenefitDetails>(value.clone())
            .ok()
            .filter(|_| field == "benefit_details")
    };
    let edits =
        details(&change.to).zip(details(&change.from)).map(|(to, from)| to.changes_from(&from));
    if let Some(lines) = edits.filter(|lines| !lines.is_empty()) {
        return Some(lines.join("\n"));
    }
    let label = validation::label(field);
    Some(match (in_words(&change.from), in_words(&change.to)) {
        _ if change.to.is_object() || change.to.is_array() => t!("label-changed", label = label),
        _ if field == "amount" => {
            format!("{label}: {}", domain::money::rupees(Money(change.to.as_i64()?)))
        }
        (_, Some(to)) if field == "method" => {
            let is_named =
                |method: &&PaymentMethod| Language::ENGLISH.during(|| method.label()) == to;
            format!(
                "{label}: {}",
                PaymentMethod::ALL
                    .iter()
                    .find(is_named)
                    .map_or(to.as_str(), |method| method.label())
            )
        }
        (Some(from), Some(to)) if field == "people" => {
            t!("history-people-changed", from = from, to = to)
        }
        (Some(from), Some(to)) => t!("history-value-changed", label = label, from = from, to = to),
        (None, Some(to)) => format!("{label}: {to}"),
        (_, None) => t!("label-removed", label = label),
    })
}

fn in_words(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::Bool(yes) => Some(if *yes { t!("yes") } else { t!("no-label") }.to_owned()),
        Value::String(text) => {
            Some(calendar::parse_date(text).map_or_else(|_| text.clone(), calendar::written))
        }
        other => Some(other.to_string()),
    }
}
