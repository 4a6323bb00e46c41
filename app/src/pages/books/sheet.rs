//! The cash of a whole meeting, on one sheet.

use std::collections::BTreeMap;

use domain::books::{MAX_SHARES, Payee, SharesInput, SheetInput};
use domain::ids::{PolicyId, SheetId};
use domain::money::{rupees, rupees_as_typed};
use health::books::{balances, payees, printing, receiving};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::parts::{about, typed_shares};
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub const SHEET: &str = "/desk/sheet";

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (agent, part) = (
        visit.query_value("agent").unwrap_or_default(),
        visit.query_value("q").unwrap_or_default(),
    );
    let due =
        payees::for_a_meeting(services.health(), caller, agent.parse().ok(), Some(&part)).await?;
    let cash = balances::cash(services.health(), caller).await?;
    let agents = caller.is_in_the_office().then(|| {
        Options::from_iter(cash.agents.into_iter().map(|agent| (agent.id.to_string(), agent.name)))
    });
    Ok(Screen::wide(t!("sheet-title"), move || {
        let printable =
            visit.query_value("taken").and_then(|id| id.parse::<SheetId>().ok()).map(|id| {
                view! {
                    <div>
                        <a href=format!("/desk/sheets/{id}") target="_blank" class="button">
                            {t!("sheet-print")}
                        </a>
                    </div>
                }
            });
        let whose = agents.map(|options| {
            view! {
                <Select
                    name="agent"
                    label=t!("sheet-whose")
                    blank=t!("sheet-no-agent")
                    options
                    value=agent
                />
            }
        });
        let is_cut = (due.len() >= MAX_SHARES)
            .then(|| view! { <p class="hint">{t!("sheet-cut", count = MAX_SHARES)}</p> });
        let form = match due.is_empty() {
            true => empty(t!("sheet-empty")),
            false => view! {
                <Form action=TakeSheet::PATH>
                    {table(
                        [
                            left(t!("member")),
                            left(t!("sheet-in-full")),
                            left(t!("sheet-other-sum")),
                        ],
                        due.into_iter().map(row),
                    )} {is_cut}
                    <Field
                        name="received_on"
                        label=t!("received-on-optional")
                        hint=t!("today-if-left-blank")
                        kind="date"
                    /> <Submit>{t!("sheet-submit")}</Submit>
                </Form>
            }
            .into_any(),
        };
        view! {
            <Heading title=t!("sheet-title") lead=t!("sheet-lead") />
            {printable}
            <form method="get" action=SHEET role="search" class="filters">
                {whose}
                <Field name="q" label=t!("sheet-search-label") kind="search" value=part />
                <button class="button button-quiet">{t!("show")}</button>
            </form>
            <div class="card">{form}</div>
        }
    }))
}

fn row(payee: Payee) -> [AnyView; 3] {
    let (id, asked) = (payee.policy_id, payee.asked_amount());
    let in_full = (asked > 0).then(|| {
        tick(
            "in_full[]",
            format!("{id} {}", rupees_as_typed(asked)),
            t!("sheet-paid-by-name", name = payee.holder_name, amount = rupees(asked)),
        )
    });
    let other = view! {
        <Field
            name=format!("shares.{id}")
            label=t!("receipt-for-member", name = payee.holder_name)
            inputmode="decimal"
        />
    };
    [about(&payee), in_full.into_any(), other.into_any()]
}

pub async fn print(visit: Visit) -> Answer {
    Ok(Reply::File(
        printing::of_sheet(visit.services().health(), visit.caller()?, visit.id("sheet_id")?)
            .await?,
    ))
}

#[server(input = Json, endpoint = "take_sheet")]
async fn take_sheet(
    received_on: Option<String>,
    #[server(default)] in_full: Vec<String>,
    #[server(default)] shares: BTreeMap<PolicyId, String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let ticked = in_full
        .iter()
        .filter_map(|value| value.split_once(' '))
        .filter_map(|(id, sum)| Some((id.parse().ok()?, sum.to_owned())));
    // A sum that was typed counts, whether or not the row is ticked.
    let typed =
        ticked.chain(shares.into_iter().filter(|(_, sum)| !sum.trim().is_empty())).collect();
    let input = SheetInput { received_on, cash: SharesInput { shares: typed_shares(&typed)? } };
    let sheet = receiving::take_sheet(visit.services().health(), visit.caller()?, &input).await?;
    Ok(Next::announce(
        t!("amount-has-been-recorded", amount = rupees(sheet.amount)),
        format!("{SHEET}?taken={}", sheet.id),
    ))
}
