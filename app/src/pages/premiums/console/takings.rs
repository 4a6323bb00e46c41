//! A day's takings, for counting the till.

use std::ops::Range;

use domain::TextEnum;
use domain::calendar::written;
use domain::ids::PolicyId;
use domain::money::{Money, exact_rupees};
use domain::premiums::{PaymentMethod, Taking, TakingKind, Takings, TakingsTotal};
use domain::text::grouped;
use health::books::balances;
use health::premiums::takings;
use language::t;
use leptos::prelude::*;
use platform::Clock;

use crate::addresses::{TAKINGS, statement_url};
use crate::components::*;
use crate::web::{Answer, Screen, Visit};

/// An agent sees their own, at the desk's address.
pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (path, links_to_console) = (visit.uri.path().to_owned(), caller.is_in_the_office());
    if path == TAKINGS {
        caller.require_office()?;
    }
    let shown = report_rows(&visit);
    let takings = takings::part(services.health(), caller, &visit.query()?, shown.clone()).await?;
    let clock = services.clock().clone();
    let drawer = match caller.is_in_the_office() {
        true => Some(balances::drawer(services.health(), caller, takings.date).await?),
        false => None,
    };
    let drawer = drawer.filter(|sums| *sums != [Money::ZERO; 2]).map(|[opening, closing]| {
        let line = |label: &str, amount: Money| (label.to_owned(), exact_rupees(amount));
        (
            vec![line(t!("drawer-opening"), opening), line(t!("drawer-change"), closing - opening)],
            line(t!("drawer-closing"), closing),
        )
    });
    Ok(Screen::wide(t!("takings"), move || {
        view! {
            <Heading title=t!("takings") lead=t!("takings-lead") />
            <form method="get" action=path class="filters">
                <Field name="date" label=t!("day") kind="date" value=takings.date.to_string() />
                <button class="button button-quiet">{t!("show")}</button>
            </form>
            {cards(takings, &shown, &clock, links_to_console)}
            {drawer
                .map(|(lines, main)| {
                    view! { <Card title=t!("drawer-title")>{sums(lines, main)}</Card> }
                })}
        }
    }))
}

fn taker(name: Option<String>, method: PaymentMethod) -> String {
    name.unwrap_or_else(|| {
        if method == PaymentMethod::Online { "Razorpay" } else { t!("bank") }.to_owned()
    })
}

fn cards(takings: Takings, shown: &Range<i64>, clock: &Clock, links_to_console: bool) -> AnyView {
    if takings.totals.is_empty() {
        return empty(t!("takings-empty"));
    }
    let by_method: Vec<(String, String)> = (takings.by_method().into_iter())
        .map(|(method, amount)| (method.label().to_owned(), exact_rupees(amount)))
        .collect();
    let in_all = sums(by_method, (t!("in-all").to_owned(), exact_rupees(takings.amount)));
    let count = takings.row_count;
    let headings =
        || [left(t!("member")), left(t!("payment")), left(t!("taken-by")), right(t!("amount"))];
    let unapplied = (!takings.unapplied.is_empty()).then(|| {
        let rows =
            table(headings(), takings.unapplied.into_iter().map(|taking| row(taking, clock, None)));
        view! { <Card title=t!("unapplied")>{rows}</Card> }
    });
    let totals = table(
        [left(t!("taken-by")), left(t!("paid-by")), left(t!("payments")), right(t!("amount"))],
        takings.totals.into_iter().map(total),
    );
    let rows = results(report_page(takings.rows, shown, count), t!("takings-empty"), |rows| {
        table(
            headings(),
            rows.into_iter()
                .map(|one| row(one.taking, clock, links_to_console.then_some(one.policy_id))),
        )
    });
    view! {
        <Card title=written(takings.date)>{in_all}</Card>
        <Card title=t!("by-person")>{totals}</Card>
        <Card title=t!("entries")>{rows}{export_links("takings")}</Card>
        {unapplied}
    }
    .into_any()
}

fn total(total: TakingsTotal) -> [AnyView; 4] {
    let payments = match (grouped(total.payments), total.reversals) {
        (payments, 0) => payments,
        (payments, count) => t!("takings-count-less-reversals", payments = payments, count = count),
    };
    [
        taker(total.taken_by_name, total.method).into_any(),
        total.method.label().into_any(),
        (
            payments,
            (total.payouts > 0).then(|| format!(" · {}: {}", t!("paid-out"), total.payouts)),
        )
            .into_any(),
        exact_rupees(total.amount).into_any(),
    ]
}

fn row(taking: Taking, clock: &Clock, linked: Option<PolicyId>) -> [AnyView; 4] {
    let method = taking.method.label();
    let what = match taking.kind {
        TakingKind::Payment => method.to_owned(),
        TakingKind::Reversal => t!("method-reversed", method = method),
        kind => format!("{method} · {}", kind.label()),
    };
    let earlier = (taking.received_on != clock.day_of(taking.created_at))
        .then(|| t!("received-on-date", date = written(taking.received_on)));
    let details: Vec<String> = [
        Some(taking.receipt_number).filter(|number| !number.is_empty()),
        taking.reference,
        earlier,
    ]
    .into_iter()
    .flatten()
    .collect();
    [
        match linked {
            Some(id) => link(statement_url(id), taking.member_name),
            None => taking.member_name.into_any(),
        },
        view! {
            {what}
            <span class="hint block">{details.join(" · ")}</span>
        }
        .into_any(),
        view! {
            {taker(taking.taken_by_name, taking.method)}
            <span class="hint block">{clock.written(taking.created_at)}</span>
        }
        .into_any(),
        exact_rupees(taking.amount).into_any(),
    ]
}
