use domain::money::{self, rupees};
use domain::reports::{Dashboard, MonthFigures, Share};
use leptos::prelude::*;
use services::reports::dashboard;

use crate::components::*;
use crate::web::{Answer, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let Dashboard { months, tiers, locations, currency } =
        dashboard::dashboard(visit.services(), visit.caller()?).await?;
    Ok(Screen::wide("Dashboard", move || {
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
                ("Revenue a month (MRR)".to_owned(), written(mrr(now))),
                ("Lockouts insured".to_owned(), written(penetration(now))),
            ])
        });
        let tier = |limit: &Option<i64>| {
            limit.map_or_else(|| "No level".to_owned(), |limit| format!("Up to {}", amount(limit)))
        };
        let sold = by_month("Policies sold", "Policies>", &months, |month| {
            month.policies_sold.map(|count| (count as f64, count.to_string()))
        });
        let collected = by_month("Premiums collected", "Collected>", &months, |month| {
            month.premiums_collected.map(|paise| (paise as f64, rupees(paise)))
        });
        view! {
            <Heading title="Dashboard" lead="Studio figures are as at the end of each month. This month’s include changes that are already scheduled." />
            <h2>"Studio insurance"</h2>
            <div class="card">{headline}</div>
            <div class="grid items-start gap-5 md:grid-cols-2">
                {by_month("Revenue a month", "Revenue>", &months, mrr)}
                {by_month("Lockouts insured", "Insured>", &months, penetration)}
                {split("Revenue by level of cover", "Level", &tiers, tier, amount)}
                {split("Revenue by location", "Location", &locations, String::clone, amount)}
            </div>
            {sold.map(|sold| view! { <h2>"Health policies"</h2><div class="grid items-start gap-5 md:grid-cols-2">{sold}{collected}</div> })}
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
        table([heading, "Insured>", "Revenue>"], shares.iter().map(row)),
    )
}
