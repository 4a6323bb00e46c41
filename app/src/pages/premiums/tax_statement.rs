use domain::premiums::TaxYear;
use health::premiums::yearly_statement;
use leptos::prelude::*;

use crate::components::*;
use crate::web::{Answer, Reply, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let years = yearly_statement::years(services.health(), caller, user_id).await?;
    Ok(Screen::narrow("Statement for your tax return", move || {
        let row = |year: &TaxYear| {
            let href = format!("/my/tax-statement/download?year={}", year.0);
            [
                year.days().written().into_any(),
                view! { <a href=href download>{format!("Download {} (PDF)", year.written())}</a> }
                    .into_any(),
            ]
        };
        let list = match years.as_slice() {
            [] => empty("You have not paid a premium yet. Each year appears here once you have."),
            years => table(["Tax year", "Statement>"], years.iter().map(row)),
        };
        view! {
            <Heading title="Statement for your tax return" lead="The health premiums that you paid from April to March, by policy and way of paying." back=("/my".to_owned(), "Overview") />
            <div class="card">{list}</div>
        }
    }))
}

pub async fn download(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    Ok(Reply::File(
        yearly_statement::download(services.health(), caller, user_id, &visit.query()?).await?,
    ))
}
