//! Sales and takings by agent, and giving a member to one.

use domain::accounts::{Role, User};
use domain::money::exact_rupees;
use domain::policies::agents::AgentFigures;
use domain::studios::reports::Month;
use domain::text::grouped;
use health::policies::agents;
use language::t;
use leptos::prelude::*;

use crate::components::*;
use crate::pages::accounts::console::access::UpdateAccount;
use crate::web::{Answer, Screen, Visit};

/// An agent sees their own row, at the desk's address.
pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let path = visit.uri.path().to_owned();
    if path.starts_with("/console") {
        caller.require_admin()?;
    }
    let (month, figures) = agents::figures(services.health(), caller, &visit.query()?).await?;
    let months = month_options(Month::of(services.clock().today()), month);
    Ok(Screen::wide(t!("sales-and-takings"), move || {
        let row = |agent: AgentFigures| {
            let amounts = [agent.annual_premium_amount, agent.taken_amount, agent.cash_amount]
                .map(exact_rupees);
            let [premium, taken, cash] = amounts.map(IntoAny::into_any);
            [
                agent.name.into_any(),
                grouped(agent.members).into_any(),
                grouped(agent.policies_sold).into_any(),
                premium,
                taken,
                cash,
            ]
        };
        let rows = match figures.is_empty() {
            true => empty(t!("agents-empty")),
            false => table(
                [
                    left(t!("agent")),
                    right(t!("members")),
                    right(t!("policies-sold")),
                    right(t!("their-premiums")),
                    right(t!("taken")),
                    right(t!("of-that-cash")),
                ],
                figures.into_iter().map(row),
            ),
        };
        view! {
            <Heading title=t!("sales-and-takings") lead=t!("agents-lead") />
            <form method="get" action=path class="filters">
                <Select name="month" label=t!("month") options=months value=month.to_string() />
                <button class="button button-quiet">{t!("show")}</button>
            </form>
            <div class="card">{rows}</div>
        }
    }))
}

/// Nothing if there is no agent to choose.
pub fn agent_card(member: &User, colleagues: &[User], page: &str) -> Option<AnyView> {
    let can_be_chosen = |user: &&User| {
        user.role == Role::Agent && (user.active || Some(user.id) == member.agent_id)
    };
    let agents: Options = colleagues
        .iter()
        .filter(can_be_chosen)
        .map(|agent| (agent.id.to_string(), agent.display_name().to_owned()))
        .collect();
    let (arguments, present) = (
        (hidden("user_id", &member.id), hidden("next", page)),
        member.agent_id.map(|id| id.to_string()).unwrap_or_default(),
    );
    (!agents.is_empty()).then(|| {
        view! {
            <Form action=UpdateAccount::PATH id="agent" class="card grid gap-4">
                {arguments}
                <Select
                    name="agent_id"
                    label=t!("agent")
                    blank=t!("none")
                    options=agents
                    value=present
                />
                <Submit class="button button-quiet">"Save the agent"</Submit>
            </Form>
        }
        .into_any()
    })
}
