//! What has been filed with the carrier for a month, and what has changed since.

use domain::ids::LocationId;
use domain::money::Money;
use domain::studios::Location;
use domain::studios::reports::{
    Concern, Correction, CoverageReport, CoverageRow, Difference, Filing, Month,
};
use domain::text::counted;
use domain::{TextEnum, money};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use studios::lockouts::reading::Side;
use studios::reports::filings;

use super::reports::{ROWS_SHOWN, cover_of};
use crate::Refusal;
use crate::addresses::{REPORTS, rental_url};
use crate::components::*;
use crate::web::{Answer, Next, Reply, Visit};

/// `places` are the caller's locations.
pub fn filing_card(
    report: &CoverageReport,
    places: &[Location],
    concerns: Vec<Concern>,
    filed: Vec<Filing>,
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
                    {concerns.into_iter().take(ROWS_SHOWN).map(item).collect_view()}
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
        let rows = places.iter().map(|place| location_row(report, place, &filed, clock));
        view! {
            <p class="font-semibold">{format!("Filed for {done} of {all} locations.")}</p>
            {table(["Location", "State", "This location only"], rows)}
        }
    });
    let earlier = (filed.iter().enumerate())
        .map(|(index, filing)| as_filed(report, places, filing, &filed[..index], clock))
        .collect_view();
    let arguments =
        (hidden("month", &report.month), hidden("shown", &filings::fingerprint(report)));
    view! {
        <Card title="Filing">
            {checks}{by_location}{earlier}
            <Form action=FileReport::PATH>{arguments}<Submit class>{words}</Submit></Form>
        </Card>
    }
    .into_any()
}

pub fn corrections_notice(corrections: Vec<Correction>, currency: &str) -> Option<AnyView> {
    let item = |Correction { month, difference_cents }: &Correction| {
        let words = format!(
            "{} {} is due for {}",
            money::exact(difference_cents.abs(), currency),
            if *difference_cents > 0 { "more" } else { "less" },
            month.written()
        );
        view! { <li>{link(format!("{REPORTS}?month={month}"), words)}</li> }
    };
    (!corrections.is_empty()).then(|| {
        view! {
            <div class="callout callout-warning">
                <p class="font-semibold">
                    "Earlier months have changed since they were filed. Send the carrier each one’s new PDF, and file it again."
                </p>
                <ul class="mt-2 grid list-disc gap-1 pl-5">
                    {corrections.iter().map(item).collect_view()}
                </ul>
            </div>
        }
        .into_any()
    })
}

fn location_row(
    report: &CoverageReport,
    place: &Location,
    filed: &[Filing],
    clock: &Clock,
) -> [AnyView; 3] {
    let (id, month, now) = (place.id, report.month, report.at(place.id));
    let latest = filed.iter().find(|filing| filing.covers(id));
    let (tone, words) = match latest.map(|filing| now.differences_from(&filing.report.at(id))) {
        None => (Tone::Waiting, "Not filed"),
        Some(differences) if differences.is_empty() => (Tone::Good, "Filed"),
        Some(_) => (Tone::Bad, "Changed since filing"),
    };
    let when = latest
        .map(|filing| view! { <span class="hint block">{clock.written(filing.created_at)}</span> });
    let (shown, name) = (filings::fingerprint(&now), place.name.clone());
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
    report: &CoverageReport,
    places: &[Location],
    filing: &Filing,
    later: &[Filing],
    clock: &Clock,
) -> AnyView {
    let still_stands =
        |id: LocationId| filing.covers(id) && later.iter().all(|later| !later.covers(id));
    let [now, then] = [report, &filing.report].map(|report| {
        let mut part = report.clone();
        part.locations.retain(|location| still_stands(location.id));
        part
    });
    let differences = now.differences_from(&then);
    let amount = |cents: Money| money::exact(cents, report.currency());
    let to_settle = (now.net_due_cents() != then.net_due_cents()).then(|| {
        let (before, after) = (then.net_due_cents(), now.net_due_cents());
        format!(
            " The net due was {} and is {} now, so {} is to be settled with the carrier.",
            amount(before),
            amount(after),
            amount(after - before)
        )
    });
    let in_words = |row: &Option<CoverageRow>| match row {
        Some(row) => {
            let amount = |cents: Money| money::exact(cents, &row.currency);
            let limit = row.coverage_limit_cents.map_or_else(|| "unknown".to_owned(), amount);
            format!(
                "{}, limit {limit}. Premium {}, paid {}, credit {}, due {}, commission {}",
                cover_of(row),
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
    let verdict = match differences.len() {
        _ if !places.iter().any(|place| still_stands(place.id)) => {
            let net_due = amount(filing.report.net_due_cents());
            format!("A later filing has replaced it. Its net due was {net_due}.")
        }
        0 => "Nothing has changed since.".to_owned(),
        changed => format!("{} changed since.", counted(changed as i64, "row has", "rows have")),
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
            .then(|| table(
                ["Member", "As filed", "Now"],
                differences.iter().take(ROWS_SHOWN).map(row),
            ))}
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
