//! The balances with which the books start.

use std::collections::BTreeMap;

use domain::books::{
    AccountBalanceRow, BalancesQuery, BookPeriods, Ledger, OpeningInput, PartyAmount,
};
use domain::calendar::plus_days;
use domain::money::exact_rupees;
use domain::{Problem, TextEnum};
use health::books::{balances, periods};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use serde::{Deserialize, Serialize};

use super::parts::typed_sums;
use crate::Refusal;
use crate::addresses::BOOKS;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub fn start_notice(periods: &BookPeriods) -> Option<AnyView> {
    periods.awaits_start.then(|| {
        view! {
            <p class="callout callout-warning">
                "Money moved before there was a journal, so agents and insurers show nothing yet. "
                <a href=format!("{BOOKS}/start")>"Give the opening balances"</a>"."
            </p>
        }
        .into_any()
    })
}

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let mut shown = balances::get(services.health(), caller, &BalancesQuery::default()).await?;
    let started_on = shown.periods.started_on;
    if let Some(day) = started_on {
        shown = balances::get(
            services.health(),
            caller,
            &BalancesQuery { as_at: Some(plus_days(day, -1).to_string()) },
        )
        .await?;
    }
    Ok(Screen::narrow("Opening balances", move || {
        let day = started_on.unwrap_or(shown.as_at).to_string();
        let field = move |row: AccountBalanceRow| {
            let name = match row.ledger {
                Ledger::OfficeCash | Ledger::Razorpay => row.ledger.as_str().to_owned(),
                Ledger::Bank | Ledger::AgentCash | Ledger::Insurer | Ledger::CommissionDue => {
                    format!("{}.{}", row.ledger.as_str(), row.party_id?)
                }
                _ => return None,
            };
            let value = if started_on.is_some() {
                exact_rupees(row.amount).replace('₹', "")
            } else {
                String::new()
            };
            Some(view! { <Field name label=row.name() value /> })
        };
        view! {
            <Heading
                title="Opening balances"
                lead="In rupees, at the start of the first day. What is left blank is nothing. They can be corrected until that day is closed."
                back=(BOOKS.to_owned(), "Balances")
            />
            <div class="card">
                <Form action=StartBooks::PATH>
                    <Field
                        name="started_on"
                        label="The first day of the books"
                        kind="date"
                        value=day
                    />
                    {shown.accounts.into_iter().filter_map(field).collect_view()}
                    <Submit>"Start the books"</Submit>
                </Form>
            </div>
        }
    }))
}

type ByParty = BTreeMap<uuid::Uuid, String>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TypedOpening {
    started_on: Option<String>,
    office_cash: Option<String>,
    razorpay: Option<String>,
    bank: ByParty,
    agent_cash: ByParty,
    insurer: ByParty,
    commission_due: ByParty,
}

#[server(input = Json, endpoint = "start_books")]
async fn start_books(#[server(flatten)] typed: TypedOpening) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let parties = |ledger: Ledger, sums: &ByParty| -> Result<Vec<PartyAmount>, Problem> {
        Ok(typed_sums(ledger.as_str(), sums)?
            .into_iter()
            .map(|(id, amount)| PartyAmount { id, amount })
            .collect())
    };

    let input = OpeningInput {
        started_on: typed.started_on.clone(),
        office_cash_amount: optional_rupees("office_cash", &typed.office_cash)?.unwrap_or_default(),
        razorpay_amount: optional_rupees("razorpay", &typed.razorpay)?.unwrap_or_default(),
        bank_accounts: parties(Ledger::Bank, &typed.bank)?,
        agents: parties(Ledger::AgentCash, &typed.agent_cash)?,
        providers: parties(Ledger::Insurer, &typed.insurer)?,
        commissions: parties(Ledger::CommissionDue, &typed.commission_due)?,
    };
    periods::start(visit.services().health(), visit.caller()?, &input).await?;
    Ok(Next::announce("The books have been started.", BOOKS))
}
