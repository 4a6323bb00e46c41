//! The policies that wait for an admin.

use domain::money::rupees;
use domain::paging::PageQuery;
use domain::policies::{Policy, PolicyStatus};
use domain::{Problem, TextEnum};
use health::catalogue::providers;
use health::policies::life::{requests, reviews};
use health::policies::reading::queue;
use leptos::prelude::*;
use platform::Clock;

use super::reviews::review_queue;
use super::search::{Positions, positions_of, product};
use crate::addresses::policy_url;
use crate::components::*;
use crate::pages::catalogue::products::registry_warning;
use crate::pages::policies::life::requests::request_queue;
use crate::pages::premiums::parts::position_badge;
use crate::web::{ToDoCard, Visit};

pub async fn cards(visit: &Visit) -> Result<Vec<ToDoCard>, Problem> {
    let (services, caller) = visit.context()?;
    let counts = queue::counts(services.health(), caller).await?;
    let queue = queue::pending(services.health(), caller, &visit.query()?).await?;
    let positions = positions_of(visit, &queue.data).await?;
    let asked = requests::queue(services.health(), caller, &PageQuery::first(10)).await?;
    let changed = reviews::waiting(services.health(), caller, None, &PageQuery::first(10)).await?;
    let warning = registry_warning(visit, &providers::all(services.health(), caller).await?);
    let (sells_health, clock) = (visit.organisation.sells_health, services.clock().clone());
    let oldest = queue.data.first().map(|policy| policy_url(policy.id));
    let tile = move |status: PolicyStatus| {
        let count = counts.get(&status).copied().unwrap_or(0);
        stat(format!("/console/policies?status={}", status.as_str()), status.label(), count)
    };
    let statuses = [
        PolicyStatus::Pending,
        PolicyStatus::RequiresPolicyReissuance,
        PolicyStatus::RequiresCustomerRenewalInGrace,
    ];
    let mut cards = vec![
        ToDoCard::new(ToDoCard::IN_THE_HEADING, move || {
            oldest.map(|href| view! { <a href=href class="button">"Start with the oldest"</a> })
        }),
        ToDoCard::new(50, move || (request_queue(asked), review_queue(changed))),
    ];
    if sells_health {
        cards.push(ToDoCard::new(20, move || {
            view! {
                {warning}
                <ul class="grid gap-3 sm:grid-cols-3">{statuses.map(tile)}</ul>
            }
        }));
    }
    // What waits for a person is shown even if its line is switched off.
    if sells_health || queue.total > 0 {
        cards.push(ToDoCard::new(90, move || {
            let listed = results(
                queue,
                "Nothing is waiting. New applications appear here, the oldest first.",
                |policies| queue_table(policies, &positions, &clock),
            );
            view! { <Card title="Waiting for activation">{listed}</Card> }
        }));
    }
    Ok(cards)
}

fn queue_table(policies: Vec<Policy>, positions: &Positions, clock: &Clock) -> AnyView {
    let row = |policy: Policy| {
        let waited = match (clock.today() - clock.day_of(policy.created_at)).num_days() {
            ..=0 => "Today".to_owned(),
            days => format!("{} ago", domain::text::counted(days, "day", "days")),
        };
        [
            link(policy_url(policy.id), policy.holder_name()),
            product(policy.benefit_name.clone(), policy.plan_code),
            waited.into_any(),
            position_badge(positions.get(&policy.id)),
            rupees(policy.premium_amounts.annual).into_any(),
        ]
    };
    table(["Member", "Product", "Applied", "Payment", "Premium>"], policies.into_iter().map(row))
}
