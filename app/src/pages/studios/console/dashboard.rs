use domain::money::{self, InCurrency, Money, rupees};
use domain::studios::reports::{Dashboard, Month, MonthFigures, MonthSales, Share};
use health::premiums::figures as health_figures;
use leptos::prelude::*;
use studios::reports::dashboard;

use crate::components::*;
use crate::web::{Answer, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let Dashboard { months, tiers, locations, currencies } =
        dashboard::dashboard(visit.services().studios(), visit.caller()?).await?;
    let (services, caller) = visit.context()?;
    let rents_studios = visit.organisation.rents_studios;
    let sales = if caller.is_admin() && visit.organisation.sells_health {
        Some(health_figures::sales(services.health(), caller).await?)
    } else {
        None
    };
    Ok(Screen::wide("Dashboard", move || {
        let penetration = |now: &MonthFigures| {
            let share = 100.0 * now.insured_lockouts as f64 / now.lockouts.max(1) as f64;
            bar(
                now.month,
                share,
                format!("{share:.0}% ({} of {})", now.insured_lockouts, now.lockouts),
            )
        };
        let headline = months.last().map(|now| {
            let revenue = currencies.iter().map(|currency| InCurrency {
                currency: currency.clone(),
                cents: now.revenue_in(currency),
            });
            figures([
                (
                    "Revenue a month (MRR)".to_owned(),
                    money::listed(&Vec::from_iter(revenue), money::format),
                ),
                ("Rentals insured".to_owned(), penetration(now).written),
            ])
        });
        let in_currency = |currency: &String| {
            let amount = |cents: Money| money::format(cents, currency);
            let title = |words: &str| match currencies.len() {
                1 => words.to_owned(),
                _ => format!("{words}, in {}", currency.to_uppercase()),
            };
            let mrr = |now: &MonthFigures| {
                bar(now.month, now.revenue_in(currency).0 as f64, amount(now.revenue_in(currency)))
            };
            let tier = |limit: &Option<Money>| {
                limit.map_or_else(
                    || "No level".to_owned(),
                    |limit| format!("Up to {}", amount(limit)),
                )
            };
            let revenue = Axis {
                label: "Premiums a month",
                write: &|cents: f64| amount(Money(cents as i64)),
            };
            (
                by_month(&title("Revenue a month"), "Revenue>", revenue, months.iter().map(mrr)),
                split(&title("Revenue by level of cover"), "Level", &tiers, currency, tier),
                split(
                    &title("Revenue by location"),
                    "Location",
                    &locations,
                    currency,
                    String::clone,
                ),
            )
        };
        let share =
            Axis { label: "Share of all rentals", write: &|percent: f64| format!("{percent}%") };
        let studios = rents_studios.then(|| view! {
            <h2>"Studio insurance"</h2>
            <p class="hint">
                "As at the end of each month. This month’s figures include changes that are already scheduled."
            </p>
            <div class="card">{headline}</div>
            <div class="grid items-start gap-5 md:grid-cols-2">
                {by_month("Rentals insured", "Insured>", share, months.iter().map(penetration))}
                {currencies.iter().map(in_currency).collect_view()}
            </div>
        });
        view! {
            <Heading title="Dashboard" />
            {studios}
            {sales.as_deref().map(health_charts)}
        }
    }))
}

fn health_charts(sales: &[MonthSales]) -> AnyView {
    let sold =
        |of: &MonthSales| bar(of.month, of.policies_sold as f64, of.policies_sold.to_string());
    let collected = |of: &MonthSales| {
        bar(of.month, of.premiums_collected.0 as f64, rupees(of.premiums_collected))
    };
    let policies = Axis { label: "Policies", write: &|count: f64| count.to_string() };
    let money =
        Axis { label: "Premiums, less refunds", write: &|paise: f64| rupees(Money(paise as i64)) };
    view! {
        <h2>"Health policies"</h2>
        <div class="grid items-start gap-5 md:grid-cols-2">
            {by_month("Policies sold", "Policies>", policies, sales.iter().map(sold))}
            {by_month("Premiums collected", "Collected>", money, sales.iter().map(collected))}
        </div>
    }
    .into_any()
}

fn bar(month: Month, value: f64, written: String) -> Bar {
    let label = month.written();
    Bar { tick: label.chars().take(3).collect(), label, value, written }
}

fn by_month(
    title: &str,
    heading: &'static str,
    axis: Axis<'_>,
    bars: impl Iterator<Item = Bar>,
) -> AnyView {
    let bars: Vec<Bar> = bars.collect();
    let rows =
        bars.iter().map(|bar| [bar.label.clone().into_any(), bar.written.clone().into_any()]);
    column_chart(title, axis, &bars, table(["Month", heading], rows))
}

fn split<Of>(
    title: &str,
    heading: &'static str,
    shares: &[Share<Of>],
    currency: &str,
    name: impl Fn(&Of) -> String,
) -> AnyView {
    let amount = |cents: Money| money::format(cents, currency);
    let shares = || shares.iter().filter(|share| share.currency == currency);
    let bar = |share: &Share<Of>| Bar {
        tick: name(&share.of),
        label: name(&share.of),
        value: share.mrr_cents.0 as f64,
        written: amount(share.mrr_cents),
    };
    let row = |share: &Share<Of>| {
        [
            name(&share.of).into_any(),
            share.insured_lockouts.into_any(),
            amount(share.mrr_cents).into_any(),
        ]
    };
    bar_chart(
        title,
        Axis { label: "Premiums a month", write: &|cents: f64| amount(Money(cents as i64)) },
        &shares().map(bar).collect::<Vec<Bar>>(),
        table([heading, "Insured>", "Revenue>"], shares().map(row)),
    )
}
