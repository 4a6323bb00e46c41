//! Every account as at a day, and closing the books.

use domain::books::{ClosingInput, Ledger, PartyBalance};
use domain::calendar::written;
use domain::money::exact_rupees;
use health::books::{balances, periods};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::day_book::account_url;
use super::opening::start_notice;
use crate::Refusal;
use crate::addresses::BOOKS;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let then = balances::get(services.health(), caller, &visit.query()?).await?;
    Ok(Screen::wide("Balances", move || {
        let card = |title: &'static str, classes: &[&str]| {
            let rows = Vec::from_iter(then.accounts.iter().filter(|row| {
                classes.contains(&row.ledger.class())
                    && (row.amount != 0
                        || matches!(
                            row.ledger,
                            Ledger::OfficeCash | Ledger::Bank | Ledger::Insurer
                        ))
            }));
            let cells = rows.iter().map(|row| {
                [
                    link(format!("{}&to={}", account_url(row.account()), then.as_at), row.name()),
                    exact_rupees(row.amount).into_any(),
                ]
            });
            let shown = table(["Account", "Balance>"], cells);
            (!rows.is_empty()).then(|| view! { <Card title>{shown}</Card> })
        };
        let cards = [
            card("What we hold or are owed", &["Assets"]),
            card("What we owe", &["Liabilities"]),
            card("Earned and spent", &["Income", "Expenses"]),
            card("The rest", &["Equity"]),
        ];
        let total =
            |parties: &[PartyBalance]| exact_rupees(parties.iter().map(|party| party.amount).sum());
        let headline = figures([
            ("At the bank".to_owned(), exact_rupees(then.bank_amount)),
            ("In the office".to_owned(), exact_rupees(then.office_cash_amount)),
            ("With agents".to_owned(), total(&then.agents)),
            ("Owed to insurers".to_owned(), total(&then.providers)),
            ("Members’ arrears".to_owned(), exact_rupees(then.arrears_amount)),
        ]);
        let closed = then.periods.closed_through.map_or("No day is closed.".to_owned(), |day| {
            format!("They are closed up to {}.", written(day))
        });
        let (as_at, notice) = (then.as_at.to_string(), start_notice(&then.periods));
        view! {
            <Heading title="Balances" />
            {notice}
            <form method="get" action=BOOKS class="filters">
                <Field name="as_at" label="At the end of" kind="date" value=as_at />
                <button class="button button-quiet">"Show"</button>
            </form>
            <div class="card">{headline}</div>
            <div class="split">
                <div class="stack">{cards}</div>
                <Card title="Close the books">
                    <p>{closed}" A later entry for a closed day counts on the first open one."</p>
                    <Form action=CloseBooks::PATH>
                        <Field name="closed_through" label="The last closed day" kind="date" />
                        <Submit>"Close up to that day"</Submit>
                    </Form>
                    <p>
                        <a href=format!("{BOOKS}/start")>"Opening balances"</a>
                    </p>
                </Card>
            </div>
        }
    }))
}

#[server(input = Json, endpoint = "close_books")]
async fn close_books(#[server(flatten)] input: ClosingInput) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    periods::close(visit.services().health(), visit.caller()?, &input).await?;
    Ok(Next::announce("The books have been closed up to that day.", BOOKS))
}
