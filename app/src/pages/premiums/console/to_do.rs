//! The money that waits for an admin.

use domain::Problem;
use domain::money::rupees;
use domain::paging::PageQuery;
use domain::premiums::Tally;
use health::premiums::{arrears, order_search};
use leptos::prelude::*;

use crate::addresses::REPORTED;
use crate::components::stat;
use crate::web::{ToDoCard, Visit};

pub async fn cards(visit: &Visit) -> Result<Vec<ToDoCard>, Problem> {
    if !visit.organisation.sells_health {
        return Ok(Vec::new());
    }
    let (services, caller) = visit.context()?;
    let money = arrears::to_do(services.health(), caller).await?;
    let troubled = order_search::needing_attention(services.health(), caller, &PageQuery::first(1))
        .await?
        .total;
    Ok(vec![ToDoCard::new(30, move || {
        view! {
            <ul class="grid gap-3 sm:grid-cols-2 lg:grid-cols-5">
                {stat("/console/orders".to_owned(), "Payments needing attention", troubled)}
                {money_tile(REPORTED, "Payments to confirm", money.reports)}
                {money_tile("/console/arrears", "Money due", money.due)}
                {money_tile("/console/refunds", "Credits to approve", money.credits)}
                {money_tile("/console/refunds#payouts", "Payouts to make", money.payouts)}
            </ul>
        }
    })])
}

fn money_tile(href: &'static str, label: &str, tally: Tally) -> impl IntoView + use<> {
    let words = format!("{label}, {}", domain::text::counted(tally.count, "policy", "policies"));
    view! {
        <li class="grid">
            <a href=href class="stat">
                <strong>{rupees(tally.amount)}</strong>
                {words}
            </a>
        </li>
    }
}
