//! What has been filed with the carrier for a month, and what has changed since.

use std::collections::BTreeMap;

use domain::ids::LocationId;
use domain::money::Money;
use domain::studios::Location;
use domain::studios::reports::{
    Concern, CoverageRow, Difference, Filing, Month, Standing, fingerprint, who_owes_whom,
};
use domain::text::counted;
use domain::{TextEnum, money};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use studios::lockouts::reading::Side;
use studios::reports::coverage::ROWS_SHOWN;
use studios::reports::filings;

use super::reports::cover_of;
use crate::Refusal;
use crate::addresses::{REPORTS, rental_url};
use crate::components::*;
use crate::web::{Answer, Next, Reply, Visit};

/// `places` are the caller's locations.
pub fn filing_card(
    month: Month,
    places: &[Location],
    concerns: Vec<Concern>,
    standings: &[Standing],
    filed: &[Filing],
    clock: &Clock,
) -> AnyView {
    let count = concerns.len();
    let item = |Concern { kind, lockout }| {
        view! {
            <li>
                {lockout
                    .map(|(id, name)| {
                        view! {
                            <a href=rental_url(Side::Staff, id)>{name}</a>
                            ": "
                        }
                    })}{kind.label()}"."
            </li>
        }
    };
    let checks = match count {
        0 => view! { <p class="callout callout-success">"No problems were found."</p> }.into_any(),
        _ => view! {
            <div class="callout callout-warning">
                <p class="font-semibold">
                    {format!("Check {} before you file", counted(count as i64, "thing", "things"))}
                </p>
                <ul class="mt-2 grid list-disc gap-1 pl-5">
                    {concerns.into_iter().take(ROWS_SHOWN as usize).map(item).collect_view()}
                </ul>
            </div>
        }
        .into_any(),
    };
    let is_filed = |place: &&Location| filed.iter().any(|filing| filing.covers(place.id));
    let (done, all) = (places.iter().filter(is_filed).count(), places.len());
    let (class, words) = if filed.is_empty() || done < all {
        ("button", "Mark as filed")
    } else {
        ("button button-quiet", "Mark as filed again")
    };
    let by_location = (all > 1).then(|| {
        let rows = places.iter().map(|place| location_row(month, place, standings, filed, clock));
        view! {
            <p class="font-semibold">{format!("Filed for {done} of {all} locations.")}</p>
            {table(["Location", "State", "This location only"], rows)}
        }
    });
    let earlier =
        filed.iter().map(|filing| as_filed(places, standings, filing, clock)).collect_view();
    let shown = fingerprint(standings.iter().map(|standing| standing.substance));
    let arguments = (hidden("month", &month), hidden("shown", &shown));
    view! {
        <Card title="Filing">
            {checks}{by_location}{earlier}
            <Form action=FileReport::PATH>{arguments}<Submit class>{words}</Submit></Form>
        </Card>
    }
    .into_any()
}

pub fn unsettled_table<'a>(standings: impl Iterator<Item = &'a Standing>) -> AnyView {
    let row = |standing: &Standing| {
        [
            link(format!("{REPORTS}?month={}", standing.month), standing.month.written()),
            standing.location_name.clone().into_any(),
            standing.state().into_any(),
            standing.who_owes_whom().into_any(),
        ]
    };
    table(["Month", "Location", "State", "To settle"], standings.map(row))
}

pub fn corrections_notice(changed: &[Standing]) -> Option<AnyView> {
    let rows = unsettled_table(changed.iter().take(ROWS_SHOWN as usize));
    (!changed.is_empty()).then(|| {
        view! {
            <Card title="Other months have changed since they were filed">
                <p class="hint">"Send the carrier each one’s new PDF, and file it again."</p>
                {rows}
            </Card>
        }
        .into_any()
    })
}

fn location_row(
    month: Month,
    place: &Location,
    standings: &[Standing],
    filed: &[Filing],
    clock: &Clock,
) -> [AnyView; 3] {
    let id = place.id;
    let own = || standings.iter().filter(|standing| standing.location_id == id);
    let latest = filed.iter().find(|filing| filing.covers(id));
    let (tone, words) = match latest {
        None => (Tone::Waiting, "Not filed"),
        Some(_) if own().any(|standing| standing.has_changed) => {
            (Tone::Bad, "Changed since filing")
        }
        Some(_) => (Tone::Good, "Filed"),
    };
    let when = latest
        .map(|filing| view! { <span class="hint block">{clock.written(filing.created_at)}</span> });
    let (shown, name) = (fingerprint(own().map(|standing| standing.substance)), place.name.clone());
    let actions = view! {
        <Form
            action=FileReport::PATH
            id=format!("file-{id}")
            class="flex flex-wrap items-center gap-x-4"
        >
            {hidden("month", &month)}
            {hidden("location_id", &id)}
            {hidden("shown", &shown)}
            <a
                href=format!("{REPORTS}/download?month={month}&format=pdf&location_id={id}")
                download
            >
                "Download"
                <span class="sr-only">{format!(" {name}")}</span>
            </a>
            <button class="link-button">
                "Mark as filed"<span class="sr-only">{format!(" {name}")}</span>
            </button>
        </Form>
    };
    [
        place.name.clone().into_any(),
        view! {
            {badge(tone, words)}
            {when}
        }
        .into_any(),
        actions.into_any(),
    ]
}

fn as_filed(
    places: &[Location],
    standings: &[Standing],
    filing: &Filing,
    clock: &Clock,
) -> AnyView {
    let mut net_due: BTreeMap<&str, (Money, Money)> = BTreeMap::new();
    for standing in
        standings.iter().filter(|standing| filing.stands_for.contains(&standing.location_id))
    {
        let (before, after) = net_due.entry(&standing.currency).or_default();
        *before += standing.filed_net_due_cents;
        *after += standing.net_due_cents;
    }
    let to_settle =
        String::from_iter(net_due.into_iter().filter(|(_, (before, after))| before != after).map(
            |(currency, (before, after))| {
                format!(
                    " The net due was {} and is {} now. {}.",
                    money::exact(before, currency),
                    money::exact(after, currency),
                    who_owes_whom(after - before, currency)
                )
            },
        ));
    let differences = &filing.changes.first;
    let in_words = |row: &Option<CoverageRow>| match row {
        Some(row) => {
            let amount = |cents: Money| money::exact(cents, &row.currency);
            let limit = row.coverage_limit_cents.map_or_else(|| "unknown".to_owned(), amount);
            format!(
                "{}, limit {limit}. Premium {}, paid {}, credit {}, due {}, commission {}",
                cover_of(row).join("; "),
                amount(row.premium_cents),
                amount(row.paid_cents),
                amount(row.credit_cents),
                amount(row.due_cents),
                amount(row.commission_cents)
            )
        }
        None => "Not listed".to_owned(),
    };
    let row = |Difference { filed, now }: &Difference| {
        let name = now.as_ref().or(filed.as_ref()).map(|row| row.member_name.clone());
        [name.into_any(), in_words(filed).into_any(), in_words(now).into_any()]
    };
    let names =
        places.iter().filter(|place| filing.covers(place.id)).map(|place| place.name.as_str());
    let part = (filing.location_ids.as_ref())
        .map(|_| format!(" for {}", Vec::from_iter(names).join(", ")))
        .unwrap_or_default();
    let verdict = match filing.changes.count {
        _ if filing.stands_for.is_empty() && filing.net_due.is_empty() => {
            "A later filing has replaced it.".to_owned()
        }
        _ if filing.stands_for.is_empty() => {
            format!(
                "A later filing has replaced it. Its net due was {}.",
                money::listed(&filing.net_due, money::exact)
            )
        }
        0 => "Nothing has changed since.".to_owned(),
        changed => format!("{} changed since.", counted(changed, "row has", "rows have")),
    };
    view! {
        <p>
            {format!(
                "Filed on {} by {}{part}. ",
                clock.written(filing.created_at),
                filing.filed_by.as_deref().unwrap_or("an operator"),
            )} <strong>{verdict}</strong>{to_settle}" "
            <a href=format!("{REPORTS}/filings/{}", filing.id) download>
                "The PDF as filed"
            </a>
        </p>
        {(!differences.is_empty())
            .then(|| table(["Member", "As filed", "Now"], differences.iter().map(row)))}
    }
    .into_any()
}

pub async fn filed_pdf(visit: Visit) -> Answer {
    Ok(Reply::File(
        filings::pdf(visit.services().studios(), visit.caller()?, visit.id("filing_id")?).await?,
    ))
}

#[server(input = Json, endpoint = "file_report")]
async fn file_report(
    month: Month,
    location_id: Option<LocationId>,
    shown: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    filings::file(
        visit.services().studios(),
        visit.caller()?,
        month,
        location_id,
        shown.as_deref(),
    )
    .await?;
    Ok(Next::announce("Marked as filed. A copy has been kept.", format!("{REPORTS}?month={month}")))
}
