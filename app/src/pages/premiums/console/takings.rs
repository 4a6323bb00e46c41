//! A day's takings, for counting the till.

use std::ops::Range;

use domain::TextEnum;
use domain::calendar::written;
use domain::money::exact_rupees;
use domain::premiums::{Taking, Takings, TakingsTotal};
use domain::text::grouped;
use health::premiums::takings;
use language::t;
use leptos::prelude::*;
use platform::Clock;

use crate::addresses::{TAKINGS, policy_url};
use crate::components::*;
use crate::web::{Answer, Screen, Visit};

/// An agent sees their own, at the desk's address.
pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (path, links_to_console) = (visit.uri.path().to_owned(), caller.is_admin());
    if path == TAKINGS {
        caller.require_admin()?;
    }
    let shown = report_rows(&visit);
    let takings = takings::part(services.health(), caller, &visit.query()?, shown.clone()).await?;
    let clock = services.clock().clone();
    Ok(Screen::wide(t!("takings"), move || {
        view! {
            <Heading title=t!("takings") lead=t!("takings-lead") />
            <form method="get" action=path class="filters">
                <Field name="date" label=t!("day") kind="date" value=takings.date.to_string() />
                <button class="button button-quiet">{t!("show")}</button>
            </form>
            {cards(takings, &shown, &clock, links_to_console)}
        }
    }))
}

fn taker(name: Option<String>) -> String {
    name.unwrap_or_else(|| "Razorpay".to_owned())
}

fn cards(takings: Takings, shown: &Range<i64>, clock: &Clock, links_to_console: bool) -> AnyView {
    if takings.totals.is_empty() {
        return empty(t!("takings-empty"));
    }
    let by_method: Vec<(String, String)> = (takings.by_method().into_iter())
        .map(|(method, amount)| (method.label().to_owned(), exact_rupees(amount)))
        .collect();
    let in_all = sums(by_method, (t!("in-all").to_owned(), exact_rupees(takings.amount)));
    let count = takings.row_count();
    let totals = table(
        [left(t!("taken-by")), left(t!("paid-by")), left(t!("payments")), right(t!("amount"))],
        takings.totals.into_iter().map(total),
    );
    let rows = results(report_page(takings.rows, shown, count), t!("takings-empty"), |rows| {
        table(
            [left(t!("member")), left(t!("payment")), left(t!("taken-by")), right(t!("amount"))],
            rows.into_iter().map(|taking| row(taking, clock, links_to_console)),
        )
    });
    view! {
        <Card title=written(takings.date)>{in_all}</Card>
        <Card title=t!("by-person")>{totals}</Card>
        <Card title=t!("entries")>{rows}{export_links("takings")}</Card>
    }
    .into_any()
}

fn total(total: TakingsTotal) -> [AnyView; 4] {
    let payments = match (grouped(total.payments), total.reversals) {
        (payments, 0) => payments,
        (payments, count) => t!("takings-count-less-reversals", payments = payments, count = count),
    };
    [
        taker(total.taken_by_name).into_any(),
        total.method.label().into_any(),
        payments.into_any(),
        exact_rupees(total.amount).into_any(),
    ]
}

fn row(taking: Taking, clock: &Clock, links_to_console: bool) -> [AnyView; 4] {
    let method = taking.method.label();
    let what =
        if taking.amount < 0 { t!("method-reversed", method = method) } else { method.to_owned() };
    let earlier = (taking.received_on != clock.day_of(taking.created_at))
        .then(|| t!("received-on-date", date = written(taking.received_on)));
    let details: Vec<String> =
        [Some(taking.receipt_number), taking.reference, earlier].into_iter().flatten().collect();
    [
        if links_to_console {
            link(format!("{}/account", policy_url(taking.policy_id)), taking.member_name)
        } else {
            taking.member_name.into_any()
        },
        view! {
            {what}
            <span class="hint block">{details.join(" · ")}</span>
        }
        .into_any(),
        view! {
            {taker(taking.taken_by_name)}
            <span class="hint block">{clock.written(taking.created_at)}</span>
        }
        .into_any(),
        exact_rupees(taking.amount).into_any(),
    ]
}
