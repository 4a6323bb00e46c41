//! The search over all policies.

use std::collections::BTreeMap;
use std::fmt::Display;

use domain::calendar::written;
use domain::ids::PolicyId;
use domain::policies::{Policy, PolicyFilter, PolicyLine, PolicyStatus};
use domain::premiums::{BalanceKind, Position};
use health::policies::reading::search;
use health::premiums::arrears;
use leptos::prelude::*;
use platform::Clock;
use platform::db::Found;

use crate::addresses::policy_url;
use crate::components::*;
use crate::pages::catalogue::products::product_options;
use crate::pages::premiums::parts::position_badge;
use crate::web::{Answer, Screen, Visit};

pub type Positions = BTreeMap<PolicyId, Position>;

pub async fn positions_of(
    visit: &Visit,
    policies: &[Policy],
) -> Result<Positions, domain::Problem> {
    let ids: Vec<PolicyId> = policies.iter().map(|policy| policy.id).collect();
    Ok(arrears::positions(visit.services().health(), visit.caller()?, &ids).await?)
}

pub fn product(name: String, plan_code: impl Display) -> AnyView {
    view! {
        {name}
        <span class="hint">{format!(" · {plan_code}")}</span>
    }
    .into_any()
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
                <Field
                    name="q"
                    label="Name, phone or policy number"
                    kind="search"
                    value=asked("q")
                />
                <Select
                    name="status"
                    label="Status"
                    blank="Any"
                    options={all_options::<PolicyStatus>()}
                    value=text_of(filter.status)
                />
                <Select
                    name="benefit_id"
                    label="Product"
                    blank="Any"
                    options=benefits
                    value=asked("benefit_id")
                />
                <Select
                    name="standing"
                    label="Payment"
                    blank="Any"
                    options={all_options::<BalanceKind>()}
                    value=text_of(filter.standing)
                />
                <Field name="from" label="Applied from" kind="date" value=asked("from") />
                <Field name="to" label="Applied up to" kind="date" value=asked("to") />
            </Filters>
            <div class="card">
                {results(
                    found,
                    if_empty,
                    |policies| {
                        (
                            warning,
                            policy_table(policies, &clock),
                            crate::components::export_links("policies"),
                        )
                            .into_any()
                    },
                )}
            </div>
        }
    }))
}
