use domain::premiums::TaxYear;
use health::premiums::yearly_statement;
use language::t;
use leptos::prelude::*;

use crate::components::*;
use crate::web::{Answer, Reply, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let years = yearly_statement::years(services.health(), caller, user_id).await?;
    Ok(Screen::narrow(t!("overview-tax-statement-link"), move || {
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
            [] => empty(t!("tax-statement-empty")),
            years => table([left(t!("tax-year")), right(t!("statement"))], years.iter().map(row)),
        };
        view! {
            <Heading
                title=t!("overview-tax-statement-link")
                lead=t!("tax-statement-lead")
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
