//! The lines that no reference has settled, many at a time.

use std::collections::BTreeMap;

use domain::TextEnum;
use domain::books::{
    BankAccount, BankLine, BankLineFilter, LineKind, LineState, PartyBalance, Settlement,
};
use domain::calendar::written;
use domain::ids::{BankLineId, ProviderId};
use domain::money::exact_rupees;
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::text::counted;
use health::books::balances;
use health::books::bank::{accounts, lines, settling};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use serde::{Deserialize, Serialize};

use super::parts::hint;
use super::statements::STATEMENTS;
use crate::Refusal;
use crate::addresses::{BANK, RECEIVE, receipt_url};
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

const SETTLED: &str = "/console/bank/settled";

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let filter = BankLineFilter { state: Some(LineState::Unmatched), bank_account_id: None };
    let open = lines::list(
        services.health(),
        caller,
        &filter,
        &PageQuery { limit: Some(MAX_LIMIT), ..visit.query()? },
    )
    .await?;
    let (insurers, accounts) = (
        lines::insurers(services.health(), caller).await?,
        accounts::all(services.health(), caller).await?,
    );
    let agents = balances::cash(services.health(), caller).await?.agents;
    Ok(Screen::wide("Bank", move || {
        let form = move |open: Vec<BankLine>| {
            view! {
                <Form action=SettleLines::PATH>
                    {table(
                        ["Line", "What it is", "Amount>"],
                        open.into_iter().map(|line| row(line, &insurers, &agents, &accounts)),
                    )} <Submit>"Settle these lines"</Submit>
                </Form>
            }
            .into_any()
        };
        view! {
            <Heading
                title="Bank"
                lead="A line with a policy’s code is filled in. Say what the others are, or leave them for later."
            >
                <div class="flex flex-wrap gap-3">
                    <a href=SETTLED class="button button-quiet">
                        "Settled lines"
                    </a>
                    <a href=STATEMENTS class="button">
                        "Add a statement"
                    </a>
                </div>
            </Heading>
            <div class="card">
                {results(
                    open,
                    "Every line is settled. Add the bank’s next statement when you have it.",
                    form,
                )}
            </div>
        }
    }))
}

fn described(line: &BankLine, account: Option<&str>) -> AnyView {
    let details = [Some(written(line.day)), line.reference.clone(), account.map(str::to_owned)];
    (
        view! { <bdi class="wrap-anywhere">{line.narration.clone()}</bdi> },
        hint(Vec::from_iter(details.into_iter().flatten()).join(" · ")),
    )
        .into_any()
}

fn row(
    line: BankLine,
    insurers: &[(ProviderId, String)],
    agents: &[PartyBalance],
    accounts: &[BankAccount],
) -> [AnyView; 3] {
    let option = |words: String, settlement: &Settlement| {
        (serde_json::to_string(settlement).unwrap_or_default(), words)
    };
    let mut choices: Options =
        line.suggestions.iter().map(|one| option(one.words.clone(), &one.settlement)).collect();
    let likely = choices
        .first()
        .filter(|_| line.suggestions.iter().any(|one| one.is_likely))
        .map(|(value, _)| value.clone());
    for (words, settlement) in line.plain_choices(insurers, agents) {
        let choice = option(words, &settlement);
        choices.extend(choices.iter().all(|(value, _)| *value != choice.0).then_some(choice));
    }
    let (id, name) = (line.id, line.name());
    let advice = if likely.is_none() && !line.suggestions.is_empty() {
        "The list starts with suggestions"
    } else {
        ""
    };
    let policies = (line.amount > 0 && likely.is_none()).then(|| {
        view! {
            <Field
                name=format!("lines.{id}.policies")
                label="Or the policies’ codes or numbers"
                hint="With commas between"
            />
        }
    });
    let search = (line.amount > 0).then(|| {
        view! {
            <a href=format!("{RECEIVE}?line={id}") class="text-sm">
                "Find the policies"
            </a>
        }
    });
    let account = accounts
        .iter()
        .find(|account| account.id == line.bank_account_id)
        .filter(|_| accounts.len() > 1);
    [
        described(&line, account.map(|account| account.name.as_str())),
        view! {
            <div class="grid gap-2 md:w-96">
                <Select
                    name=format!("lines.{id}.choice")
                    label=name
                    hint=advice
                    blank="Leave it for later"
                    options=choices
                    value=likely.unwrap_or_default()
                />
                {policies}
                {search}
            </div>
        }
        .into_any(),
        exact_rupees(line.amount).into_any(),
    ]
}

pub async fn settled(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let filter = BankLineFilter { state: Some(LineState::Settled), bank_account_id: None };
    let (found, is_admin) = (
        lines::list(services.health(), caller, &filter, &visit.query()?).await?,
        caller.is_admin(),
    );
    Ok(Screen::wide("Settled lines", move || {
        let row = move |line: BankLine| {
            let (id, kind) = (line.id, line.settled_as.map_or("", LineKind::label));
            let reopen = (is_admin
                && !matches!(line.settled_as, Some(LineKind::Receipt | LineKind::Report)))
            .then(|| {
                view! {
                    <Form action=ReopenLine::PATH id=format!("reopen-{id}")>
                        {hidden("line_id", &id)}
                        <Submit class="button button-quiet">"Open it again"</Submit>
                    </Form>
                }
            });
            let what = line
                .receipt_id
                .map_or_else(|| kind.into_any(), |receipt| link(receipt_url(receipt), kind));
            [
                described(&line, None),
                (what, reopen).into_any(),
                exact_rupees(line.amount).into_any(),
            ]
        };
        view! {
            <Heading title="Settled lines" back=(BANK.to_owned(), "Bank") />
            <div class="card">
                {results(
                    found,
                    "No line has been settled yet.",
                    |found| table(["Line", "Settled as", "Amount>"], found.into_iter().map(row)),
                )}
            </div>
        }
    }))
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TypedLine {
    /// A [`Settlement`] as JSON, or nothing.
    #[serde(default)]
    choice: String,
    policies: Option<String>,
}

#[server(input = Json, endpoint = "settle_lines")]
async fn settle_lines(
    #[server(default)] lines: BTreeMap<BankLineId, TypedLine>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let chosen = lines
        .into_iter()
        .map(|(id, line)| (id, serde_json::from_str(&line.choice).ok(), line.policies))
        .collect();
    let count = settling::settle_all(visit.services().health(), visit.caller()?, chosen).await?;
    Ok(Next::announce(format!("Settled {}.", counted(count as i64, "line", "lines")), BANK))
}

#[server(input = Json, endpoint = "reopen_line")]
async fn reopen_line(line_id: BankLineId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    settling::reopen(visit.services().health(), visit.caller()?, line_id).await?;
    Ok(Next::announce("The line is open again.", BANK))
}
