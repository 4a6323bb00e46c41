//! The cash that the office and each agent hold.

use domain::Code;
use domain::books::{
    BookAccount, CashInput, DepositInput, JournalDays, JournalFilter, JournalKind, Ledger,
};
use domain::calendar::{plus_days, written};
use domain::ids::{BankAccountId, JournalId, UserId};
use domain::money::{Money, exact_rupees, rupees};
use health::books::bank::accounts;
use health::books::{balances, day_book, vouchers};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::day_book::account_url;
use super::parts::{amount_field, bank_choice, day_field};
use crate::Refusal;
use crate::addresses::CASH;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (accounts, held, is_admin) = (
        accounts::all(services.health(), caller).await?,
        balances::cash(services.health(), caller).await?,
        caller.is_admin(),
    );
    Ok(Screen::wide("Cash", move || {
        let office = held.office_cash_amount.unwrap_or_default();
        let slip =
            visit.query_value("slip").and_then(|id| id.parse::<JournalId>().ok()).map(|id| {
                view! {
                    <div>
                        <a href=format!("/desk/slips/{id}") target="_blank" class="button">
                            "Print the slip to sign"
                        </a>
                    </div>
                }
            });
        let agents: Options = held
            .agents
            .iter()
            .map(|agent| {
                (
                    agent.id.to_string(),
                    format!("{}, who holds {}", agent.name, rupees(agent.amount)),
                )
            })
            .collect();
        let of_agent =
            |action: &'static str, label: &'static str, button: &'static str, agents: Options| {
                view! {
                    <Form action>
                        <Select name="agent_id:id" label="Agent" blank="Choose" options=agents />
                        {amount_field(label, Money::ZERO)}
                        {day_field()}
                        <Submit>{button}</Submit>
                    </Form>
                }
            };
        let (also_agents, has_agents) = (agents.clone(), !agents.is_empty());
        let hand_in = has_agents.then(|| {
            view! {
                <Card title="An agent hands cash in">
                    {of_agent(HandIn::PATH, "Amount handed in", "Record the hand-in", agents)}
                    {is_admin
                        .then(|| {
                            view! {
                                <Disclosure summary="Write off a shortfall">
                                    {of_agent(
                                        WriteOffShortfall::PATH,
                                        "Amount that will not come",
                                        "Write it off",
                                        also_agents,
                                    )}
                                </Disclosure>
                            }
                        })}
                </Card>
            }
        });
        let row = |name: String, account: BookAccount, amount: Money| {
            [link(account_url(account), name), exact_rupees(amount).into_any()]
        };
        let holders = held
            .agents
            .into_iter()
            .map(|agent| row(agent.name, Ledger::AgentCash.of(agent.id), agent.amount));
        let holders = table(
            ["Held by", "Cash and cheques>"],
            [row("The office".to_owned(), Ledger::OfficeCash.into(), office)]
                .into_iter()
                .chain(holders),
        );
        view! {
            <Heading
                title="Cash"
                lead="What an agent has not handed in stays theirs to hand in. Their members stay paid."
            />
            {slip}
            <div class="split">
                <Card title="Who holds what">{holders}</Card>
                <div class="stack">
                    {hand_in} <Card title="The office banks cash">
                        <Form action=Deposit::PATH>
                            {amount_field("Amount banked", Money::ZERO)}{bank_choice(&accounts)}
                            {day_field()} <Submit>"Record the deposit"</Submit>
                        </Form>
                    </Card>
                </div>
            </div>
        }
    }))
}

/// An agent's running balance, for the last month.
pub async fn own(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let id = caller.agent_id().ok_or_else(|| Code::Forbidden.because(t!("cash-agents-only")))?;
    let holds: Money = balances::cash(services.health(), caller)
        .await?
        .agents
        .iter()
        .map(|agent| agent.amount)
        .sum();
    let (shown, from) = (report_rows(&visit), plus_days(services.clock().today(), -31));
    let filter = JournalFilter {
        ledger: Some(Ledger::AgentCash),
        party_id: Some(id.0),
        offset: Some(shown.start),
    };
    let book = day_book::list(
        services.health(),
        caller,
        &JournalDays { from: Some(from.to_string()), to: None },
        &filter,
    )
    .await?;
    Ok(Screen::wide(t!("cash-own-title"), move || {
        let rows = book.running(&filter).into_iter().map(|(entry, change, balance)| {
            let what = match (entry.kind, entry.receipt_id.zip(entry.receipt_number.clone())) {
                (JournalKind::HandedIn, _) => {
                    link(format!("/desk/slips/{}", entry.id), t!("slip-title"))
                }
                (JournalKind::Received, Some((id, number))) => {
                    link(format!("/desk/receipts/{id}"), number)
                }
                (JournalKind::Reversed, Some((_, number))) => {
                    t!("method-reversed", method = number).into_any()
                }
                _ => t!("cash-office-entry").into_any(),
            };
            [
                written(entry.day).into_any(),
                what,
                exact_rupees(change).into_any(),
                exact_rupees(balance).into_any(),
            ]
        });
        let headings =
            [left(t!("day")), left(t!("entry")), right(t!("amount")), right(t!("balance"))];
        let rows = results(
            report_page(rows.collect(), &shown, book.total),
            t!("cash-own-empty"),
            |rows| table(headings, rows),
        );
        view! {
            <Heading title=t!("cash-own-title") lead=t!("cash-own-lead", amount = rupees(holds)) />
            <Card title=t!("since-date", date = written(from))>{rows}</Card>
        }
    }))
}

pub async fn slip(visit: Visit) -> Answer {
    Ok(Reply::File(
        vouchers::slip(visit.services().health(), visit.caller()?, visit.id("handover_id")?)
            .await?,
    ))
}

#[server(input = Json, endpoint = "hand_in")]
async fn hand_in(
    agent_id: Option<UserId>,
    amount: Option<String>,
    moved_on: Option<String>,
) -> Result<Next, Refusal> {
    let (visit, input) = (
        Visit::current()?,
        CashInput { agent_id, amount: optional_rupees("amount", &amount)?, moved_on },
    );
    let entry = vouchers::hand_in(visit.services().health(), visit.caller()?, &input).await?;
    Ok(Next::announce(
        format!("{} has been handed in.", rupees(entry.amount)),
        format!("{CASH}?slip={}", entry.id),
    ))
}

#[server(input = Json, endpoint = "write_off_shortfall")]
async fn write_off_shortfall(
    agent_id: Option<UserId>,
    amount: Option<String>,
    moved_on: Option<String>,
) -> Result<Next, Refusal> {
    let (visit, input) = (
        Visit::current()?,
        CashInput { agent_id, amount: optional_rupees("amount", &amount)?, moved_on },
    );
    let entry =
        vouchers::write_off_shortfall(visit.services().health(), visit.caller()?, &input).await?;
    Ok(Next::announce(format!("{} has been written off.", rupees(entry.amount)), CASH))
}

#[server(input = Json, endpoint = "deposit")]
async fn deposit(
    amount: Option<String>,
    bank_account_id: Option<BankAccountId>,
    moved_on: Option<String>,
) -> Result<Next, Refusal> {
    let (visit, input) = (
        Visit::current()?,
        DepositInput { amount: optional_rupees("amount", &amount)?, bank_account_id, moved_on },
    );
    let entry = vouchers::deposit(visit.services().health(), visit.caller()?, &input).await?;
    Ok(Next::announce(format!("{} has been banked.", rupees(entry.amount)), CASH))
}
