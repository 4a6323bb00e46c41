//! What the books wait for.

use domain::Problem;
use domain::money::rupees;
use domain::text::counted;
use health::books::bank::lines;
use leptos::prelude::*;

use crate::addresses::{BANK, BOOKS, RECEIPTS};
use crate::components::*;
use crate::web::{ToDoCard, Visit};

pub async fn cards(visit: &Visit) -> Result<Vec<ToDoCard>, Problem> {
    let (services, caller) = visit.context()?;
    let (lines, unapplied, periods) = lines::to_do(services.health(), caller).await?;
    let waiting = [
        (lines > 0).then(|| {
            (
                BANK.to_owned(),
                format!("Settle {} of the bank’s statement", counted(lines, "line", "lines")),
            )
        }),
        (unapplied > 0).then(|| {
            (
                format!("{RECEIPTS}?unapplied=true"),
                format!("Share out or return {} that is unapplied", rupees(unapplied)),
            )
        }),
        periods
            .awaits_start
            .then(|| (format!("{BOOKS}/start"), "Give the opening balances".to_owned())),
    ];
    let waiting = Vec::from_iter(waiting.into_iter().flatten());
    let card = (!waiting.is_empty()).then(|| {
        ToDoCard::new(35, move || {
            view! {
                <Card title="The books">
                    <ul class="grid gap-2">
                        {waiting
                            .into_iter()
                            .map(|(href, words)| view! { <li>{link(href, words)}</li> })
                            .collect_view()}
                    </ul>
                </Card>
            }
        })
    });
    Ok(Vec::from_iter(card))
}
