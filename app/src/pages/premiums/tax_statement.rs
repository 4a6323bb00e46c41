use domain::premiums::TaxYear;
use health::premiums::yearly_statement;
use language::t;
use leptos::prelude::*;

use crate::components::*;
use crate::web::{Answer, Reply, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let years = yearly_statement::years(services.health(), caller, user_id).await?;
    Ok(Screen::narrow(t!("statement-for-your-tax-return"), move || {
        let row = |year: &TaxYear| {
            let href = format!("/my/tax-statement/download?year={}", year.0);
            [
                year.days().written().into_any(),
                view! {
                    <a href=href download>
                        {t!("download-year-pdf", year = year.written())}
                    </a>
                }
                .into_any(),
            ]
        };
        let list = match years.as_slice() {
            [] => empty(t!("you-have-not-paid-a-premium-yet")),
            years => table([left(t!("tax-year")), right(t!("statement"))], years.iter().map(row)),
        };
        view! {
            <Heading
                title=t!("statement-for-your-tax-return")
                lead=t!("the-health-premiums-that-you-paid")
                back=("/my".to_owned(), t!("overview"))
            />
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
