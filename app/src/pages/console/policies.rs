//! The queue of pending policies, and the search over all of them.

use std::collections::BTreeMap;
use std::fmt::Display;

use domain::TextEnum;
use domain::calendar::{self, parse_date, written};
use domain::money::rupees;
use domain::paging::{EXACT_TOTAL_LIMIT, PageQuery};
use domain::policies::{Policy, PolicyFilter, PolicyLine, PolicyStatus};
use domain::premiums::{BalanceKind, Position, Tally};
use health::catalogue::providers;
use health::policies::life::{requests, reviews};
use health::policies::reading::{queue, search};
use health::premiums::{self, arrears};
use leptos::prelude::*;
use platform::db::Found;
use platform::{Clock, jobs};

use super::catalogue::{product_options, registry_warning};
use super::checklist::Checklist;
use super::jobs::failing_jobs;
use super::rent::StudiosToDo;
use super::reported::REPORTED;
use super::reviews::review_queue;
use super::troubles::trouble_list;
use crate::components::*;
use crate::pages::policy_life::request_queue;
use crate::pages::premiums::position_badge;
use crate::web::{Answer, Screen, Visit};

pub async fn to_do(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let counts = queue::counts(services.health(), caller).await?;
    let queue = queue::pending(services.health(), caller, &visit.query()?).await?;
    let money = arrears::to_do(services.health(), caller).await?;
    let positions = positions_of(&visit, &queue.data).await?;
    let troubled =
        premiums::order_search::needing_attention(services.health(), caller, &PageQuery::first(1))
            .await?
            .total;
    let asked = requests::queue(services.health(), caller, &PageQuery::first(10)).await?;
    let changed = reviews::waiting(services.health(), caller, None, &PageQuery::first(10)).await?;
    let troubles = services::troubles::list(services, caller).await?;
    let failing = jobs::failing(services, caller).await?;
    let studios = StudiosToDo::load(&visit).await?;
    let checklist = Checklist::load(&visit).await?;
    let (sells_health, rents_studios) =
        (visit.organisation.sells_health, visit.organisation.rents_studios);
    let registry_warning =
        registry_warning(&visit, &providers::all(services.health(), caller).await?);
    let clock = services.clock().clone();
    Ok(Screen::wide("To do", move || {
        let tile = |status: PolicyStatus| {
            let count = counts.get(&status).copied().unwrap_or(0);
            stat(format!("/console/policies?status={}", status.as_str()), status.label(), count)
        };
        let first = queue.data.first().map(|policy| policy_url(policy.id));
        let health = sells_health.then(|| view! {
            {registry_warning}
            <ul class="grid grid-cols-2 gap-3 md:grid-cols-4">
                {tile(PolicyStatus::Pending)}
                {stat("/console/orders".to_owned(), "Payments needing attention", troubled)}
                {[PolicyStatus::RequiresPolicyReissuance, PolicyStatus::RequiresCustomerRenewalInGrace].map(tile)}
            </ul>
            <ul class="grid gap-3 sm:grid-cols-2 md:grid-cols-4">
                {money_tile(REPORTED, "Payments to confirm", money.reports)}
                {money_tile("/console/arrears", "Money due", money.due)}
                {money_tile("/console/refunds", "Credits to approve", money.credits)}
                {money_tile("/console/refunds#payouts", "Payouts to make", money.payouts)}
            </ul>
        });
        // What waits for a person is shown even if its line is switched off.
        let waiting = (sells_health || queue.total > 0).then(|| {
            let listed = results(
                queue,
                "Nothing is waiting. New applications appear here, the oldest first.",
                |policies| queue_table(policies, &positions, &clock),
            );
            view! { <Card title="Waiting for activation">{listed}</Card> }
        });
        view! {
            <Heading title="To do">{first.map(|href| view! { <a href=href class="button">"Start with the oldest"</a> })}</Heading>
            {trouble_list(troubles)}
            {checklist.view()}
            {health}
            {failing_jobs(failing, &clock)}
            {request_queue(asked)}
            {review_queue(changed)}
            {studios.cards()}
            {(rents_studios && !sells_health).then(|| studios.all_clear())}
            {waiting}
        }
    }))
}

fn stat(href: String, label: &'static str, count: i64) -> impl IntoView {
    let count =
        if count > EXACT_TOTAL_LIMIT { "10,000+".to_owned() } else { domain::text::grouped(count) };
    view! { <li class="grid"><a href=href class="stat"><strong>{count}</strong>{label}</a></li> }
}

fn money_tile(href: &'static str, label: &str, tally: Tally) -> impl IntoView + use<> {
    let words = format!("{label}, {}", domain::text::counted(tally.count, "policy", "policies"));
    view! { <li class="grid"><a href=href class="stat"><strong>{rupees(tally.amount)}</strong>{words}</a></li> }
}

pub type Positions = BTreeMap<uuid::Uuid, Position>;

pub async fn positions_of(
    visit: &Visit,
    policies: &[Policy],
) -> Result<Positions, domain::Problem> {
    let ids: Vec<uuid::Uuid> = policies.iter().map(|policy| policy.id).collect();
    Ok(arrears::positions(visit.services().health(), visit.caller()?, &ids).await?)
}

pub fn policy_url(id: uuid::Uuid) -> String {
    format!("/console/policies/{id}")
}

fn product(name: String, plan_code: impl Display) -> AnyView {
    view! { {name}<span class="hint">{format!(" · {plan_code}")}</span> }.into_any()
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

pub fn policy_table(policies: Vec<PolicyLine>, clock: &Clock) -> AnyView {
    let row = |policy: PolicyLine| {
        let number = policy.number.unwrap_or_else(|| "None".to_owned());
        [
            link(policy_url(policy.id), policy.holder_name),
            product(policy.benefit_name, policy.plan_code),
            view! { <span class="inline-block w-max max-w-40">{number}</span> }.into_any(),
            unbroken(written(clock.day_of(policy.created_at))),
            status_badge(policy.status).into_any(),
            position_badge(policy.position.as_ref()),
        ]
    };
    table(
        ["Member", "Product", "Number", "Applied", "Status", "Payment"],
        policies.into_iter().map(row),
    )
}

/// The `from` and `to` days of a filter form, both included, as the instants that lists take.
pub fn days_asked(visit: &Visit) -> Result<PageQuery, domain::Problem> {
    let start_of = |name: &str, days_later: i64| {
        let day = parse_date(&visit.query_value(name)?).ok()?;
        Some(visit.services().clock().start_of(calendar::plus_days(day, days_later)).to_rfc3339())
    };
    let (start_time, end_time) = (start_of("from", 0), start_of("to", 1));
    // While the two days are being typed they may be the wrong way round, which matches nothing.
    let end_time =
        end_time.map(|end| start_time.clone().filter(|start| *start > end).unwrap_or(end));
    Ok(PageQuery { start_time, end_time, ..visit.query()? })
}

const COMMON_NUMBER: &str = "Many thousands of policies have this in their number, so parts of numbers were not searched. Type more of the number.";

pub async fn search(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let filter: PolicyFilter = visit.query()?;
    let Found { page: found, leaves_out_numbers } =
        search::search_quickly(services.health(), caller, &filter, &days_asked(&visit)?).await?;
    let benefits = product_options(&visit).await?;
    let clock = services.clock().clone();
    Ok(Screen::wide("Policies", move || {
        let asked = move |name: &str| visit.query_value(name).unwrap_or_default();
        let if_empty = if leaves_out_numbers {
            COMMON_NUMBER
        } else {
            "No policy matches. Try fewer words, or clear a filter."
        };
        let warning = leaves_out_numbers
            .then(|| view! { <p class="callout callout-warning">{COMMON_NUMBER}</p> });
        view! {
            <Heading title="Policies" />
            <Filters action="/console/policies">
                <Field name="q" label="Name, phone or policy number" kind="search" value=asked("q") />
                <Select name="status" label="Status" blank="Any" options={all_options::<PolicyStatus>()} value=text_of(filter.status) />
                <Select name="benefit_id" label="Product" blank="Any" options=benefits value=asked("benefit_id") />
                <Select name="standing" label="Payment" blank="Any" options={all_options::<BalanceKind>()} value=text_of(filter.standing) />
                <Field name="from" label="Applied from" kind="date" value=asked("from") />
                <Field name="to" label="Applied up to" kind="date" value=asked("to") />
            </Filters>
            <div class="card">{results(found, if_empty, |policies| (warning, policy_table(policies, &clock), super::exports::export_links("policies")).into_any())}</div>
        }
    }))
}
