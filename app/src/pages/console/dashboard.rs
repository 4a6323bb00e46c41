use domain::money::{self, rupees};
use domain::reports::{Dashboard, MonthFigures, Share};
use leptos::prelude::*;
use services::reports::dashboard;

use crate::components::*;
use crate::web::{Answer, Page, Visit};

pub async fn page(visit: Visit) -> Answer {
    let Dashboard { months, tiers, locations, currency } =
        dashboard::dashboard(visit.services(), visit.caller()?).await?;
    Ok(Page::wide("Dashboard", move || {
        let amount = |cents: i64| money::format(cents, &currency);
        let mrr = |month: &MonthFigures| Some((month.mrr_cents as f64, amount(month.mrr_cents)));
        let penetration = |month: &MonthFigures| {
            let share = 100.0 * month.insured_lockouts as f64 / month.lockouts.max(1) as f64;
            Some((share, format!("{share:.0}% ({} of {})", month.insured_lockouts, month.lockouts)))
        };
        let headline = months.last().map(|now| {
            let written = |figure: Option<(f64, String)>| {
                figure.map(|(_, written)| written).unwrap_or_default()
            };
            figures([
                ("Insurance revenue a month (MRR)".to_owned(), written(mrr(now))),
                ("Lockouts insured".to_owned(), written(penetration(now))),
            ])
        });
        let tier = |limit: &Option<i64>| {
            limit.map_or_else(|| "No tier".to_owned(), |limit| format!("Up to {}", amount(limit)))
        };
        view! {
            <Heading title="Dashboard" lead="Insurance figures are as at the end of each month. This month’s include changes that are already scheduled." />
            <div class="card">{headline}</div>
            <div class="grid gap-5 md:grid-cols-2">
                {by_month("Insurance MRR", "MRR>", &months, mrr)}
                {by_month("Lockouts insured", "Insured>", &months, penetration)}
                {split("MRR by tier", "Tier", &tiers, tier, amount)}
                {split("MRR by location", "Location", &locations, String::clone, amount)}
                {by_month("Health policies sold", "Policies>", &months, |month| month.policies_sold.map(|count| (count as f64, count.to_string())))}
                {by_month("Health premiums collected", "Collected>", &months, |month| month.premiums_collected.map(|paise| (paise as f64, rupees(paise))))}
            </div>
        }
    }))
}

/// `None` if the caller may not see this figure.
fn by_month(
    title: &'static str,
    heading: &'static str,
    months: &[MonthFigures],
    figure: impl Fn(&MonthFigures) -> Option<(f64, String)>,
) -> Option<AnyView> {
    let bar = |month: &MonthFigures| {
        let (label, (value, written)) = (month.month.written(), figure(month)?);
        Some(Bar { tick: label.chars().take(3).collect(), label, value, written })
    };
    let bars: Vec<Bar> = months.iter().map(bar).collect::<Option<_>>()?;
    Some(column_chart(
        title,
        &bars,
        table(
            ["Month", heading],
            bars.iter().map(|bar| [bar.label.clone().into_any(), bar.written.clone().into_any()]),
        ),
    ))
}

fn split<Of>(
    title: &'static str,
    heading: &'static str,
    shares: &[Share<Of>],
    name: impl Fn(&Of) -> String,
    amount: impl Fn(i64) -> String,
) -> AnyView {
    let bar = |share: &Share<Of>| Bar {
        tick: name(&share.of),
        label: name(&share.of),
        value: share.mrr_cents as f64,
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
        &shares.iter().map(bar).collect::<Vec<Bar>>(),
        table([heading, "Insured>", "MRR>"], shares.iter().map(row)),
    )
}
