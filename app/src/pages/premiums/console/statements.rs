//! The insurer's monthly statement.

use std::ops::Range;

use domain::TextEnum;
use domain::calendar::written;
use domain::money::{Money, exact_rupees};
use domain::premiums::{PremiumStatement, StatementQuery, StatementRow};
use domain::studios::reports::{Format, Month};
use health::premiums::statement;
use leptos::prelude::*;

use crate::addresses::policy_url;
use crate::components::*;
use crate::pages::catalogue::products::provider_options;
use crate::web::{Answer, Reply, Screen, Visit};

const STATEMENTS: &str = "/console/statements";

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (providers, query) = (provider_options(&visit).await?, visit.query::<StatementQuery>()?);
    let this_month = Month::of(services.clock().today());
    let month = if query.month.is_some() { query.parse()?.0 } else { this_month.earlier_by(1) };
    let provider_id = query.provider_id.or_else(|| providers.first()?.0.parse().ok());
    let (mut found, shown) = (None, report_rows(&visit));
    if let Some(id) = provider_id {
        found =
            Some(statement::statement(services.health(), caller, id, month, shown.clone()).await?);
    }
    Ok(Screen::wide("Insurer’s statement", move || {
        view! {
            <Heading
                title="Insurer’s statement"
                lead="Every payment, reversal and refund that was entered in one month."
            />
            <form method="get" action=STATEMENTS class="filters max-sm:grid-cols-[1fr_auto]">
                <Select
                    name="provider_id"
                    label="Insurer"
                    options=providers
                    value=provider_id.map(|id| id.to_string()).unwrap_or_default()
                />
                <Select
                    name="month"
                    label="Month"
                    options=month_options(this_month, month)
                    value=month.to_string()
                />
                <button class="button button-quiet">"Show"</button>
            </form>
            {found
                .map_or_else(
                    || empty("There is no insurer yet. Add one under Settings."),
                    |found| cards(found, &shown),
                )}
        }
    }))
}

fn cards(PremiumStatement { head, rows }: PremiumStatement, shown: &Range<i64>) -> AnyView {
    let amount = |label: &str, amount: Money| (label.to_owned(), exact_rupees(amount));
    let totals = figures([
        amount("Received", head.totals.received_amount),
        amount("Refunded", head.totals.refunded_amount),
        amount("Net premium", head.totals.net_amount),
        amount("Commission, not deducted", head.totals.commission_amount),
    ]);
    let downloads = [Format::Pdf, Format::Xlsx, Format::Csv].map(|format| {
        let href = format!(
            "{STATEMENTS}/download?provider_id={}&month={}&format={}",
            head.provider.id,
            head.month,
            format.as_str()
        );
        view! {
            <a href=href download class="button button-quiet">
                {format.label()}
            </a>
        }
    });
    let state = if head.is_final {
        "The month is over, so this will not change."
    } else {
        "The month is not over, so more may be added."
    };
    let rows = results(
        report_page(rows, shown, head.row_count()),
        "No money was received or refunded in this month.",
        |rows| {
            table(
                ["Member", "Entry", "Entered", "Amount>", "Commission>"],
                rows.into_iter().map(row),
            )
        },
    );
    view! {
        <Card title=format!(
            "{}, {}",
            head.provider.name,
            head.month.written(),
        )>
            {totals}<p class="hint">{state}</p>
            <div class="flex flex-wrap items-center gap-3">"Download as"{downloads}</div>
        </Card>
        <Card title="Entries">{rows}</Card>
    }
    .into_any()
}

fn row(row: StatementRow) -> [AnyView; 5] {
    let policy = [Some(row.product), row.policy_number]
        .into_iter()
        .flatten()
        .collect::<Vec<String>>()
        .join(" · ");
    [
        view! {
            {link(format!("{}/account", policy_url(row.policy_id)), row.member_name)}
            <span class="hint block">{policy}</span>
        }
        .into_any(),
        view! {
            {row.kind.label()}
            <span class="hint block">
                {format!("{} · {}", row.method.label(), row.receipt_number)}
            </span>
        }
        .into_any(),
        written(row.entered_on).into_any(),
        exact_rupees(row.amount).into_any(),
        exact_rupees(row.commission_amount).into_any(),
    ]
}

pub async fn download(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    Ok(Reply::File(statement::export(services.health(), caller, &visit.query()?).await?))
}
