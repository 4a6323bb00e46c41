//! The monthly report to the carrier: check it, download it, mark it as filed.

use domain::calendar::written;
use domain::reports::{
    Concern, CoverageReport, CoverageRow, Difference, Filing, Format, LocationReport, Month,
    ReportQuery, Totals,
};
use domain::text::counted;
use domain::{TextEnum, money};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use studios::lockouts::reading::Side;
use studios::reports::{coverage, filings};

use crate::Refusal;
use crate::components::*;
use crate::pages::lockouts::url_for;
use crate::web::{Answer, Next, Reply, Screen, Visit};

const REPORTS: &str = "/console/reports";
const MONTHS_OFFERED: u32 = 36;
/// A page is for checking. The downloads have every row.
const ROWS_SHOWN: usize = 200;

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let this_month = Month::of(services.clock().today());
    let month = match visit.query_value("month") {
        Some(month) => ReportQuery { month: Some(month), format: None }.parse()?.0,
        None => this_month.earlier_by(1),
    };
    let report = coverage::report(services.studios(), caller, month).await?;
    let concerns = coverage::concerns(services.studios(), caller, &report).await?;
    let filed = filings::of_month(services.studios(), caller, month).await?;
    let clock = services.clock().clone();

    Ok(Screen::wide("Carrier report", move || {
        let months = month_options(this_month, month);
        let download = move |format: Format| view! { <a href=format!("{REPORTS}/download?month={month}&format={}", format.as_str()) download class="button button-quiet">{format.label()}</a> };
        let summary = totals(report.totals(), report.currency());
        let filing = filing_card(&report, concerns, filed, &clock);
        view! {
            <Heading title="Carrier report" lead="Studio insurance for one month. Download it, send it to the carrier, then mark it as filed." />
            <form method="get" action=REPORTS class="flex items-end gap-3">
                <Select name="month" label="Month" options=months value=month.to_string() />
                <button class="button button-quiet">"Show"</button>
            </form>
            <Card title=month.written()>{summary}<div class="flex flex-wrap items-center gap-3">"Download as"{[Format::Pdf, Format::Xlsx, Format::Csv].map(download)}</div></Card>
            {filing}
            {report.locations.is_empty().then(|| empty("No lockout had insurance in this month. You can still file the report, which says so."))}
            {report.locations.into_iter().map(location_card).collect_view()}
        }
    }))
}

pub fn month_options(this_month: Month, chosen: Month) -> Options {
    let mut months: Vec<Month> =
        (0..MONTHS_OFFERED).map(|back| this_month.earlier_by(back)).collect();
    if !months.contains(&chosen) {
        months.push(chosen);
    }
    months.into_iter().map(|month| (month.to_string(), month.written())).collect()
}

fn totals(totals: Totals, currency: &str) -> AnyView {
    let amount = |label: &str, cents: i64| (label.to_owned(), money::format(cents, currency));
    figures([
        ("Studios insured".to_owned(), totals.units.to_string()),
        amount("Premium", totals.premium_cents),
        amount("Paid", totals.paid_cents),
        amount("Credit", totals.credit_cents),
        amount("Due", totals.due_cents),
    ])
    .into_any()
}

fn cover_of(row: &CoverageRow) -> String {
    match (row.cover_start, row.cover_end) {
        (Some(start), Some(end)) => format!("{} to {}", written(start), written(end)),
        (Some(start), None) => format!("From {}", written(start)),
        _ => "No cover".to_owned(),
    }
}

fn location_card(location: LocationReport) -> AnyView {
    let row = |row: &CoverageRow| {
        let amount = |cents: i64| money::format(cents, &row.currency).into_any();
        [
            view! { {link(url_for(Side::Staff, row.reservation_id), &row.member_name)}<span class="hint block">{row.studio.clone()}</span> }.into_any(),
            cover_of(row).into_any(),
            row.coverage_limit_cents.map_or_else(|| "Unknown".into_any(), amount),
            amount(row.premium_cents),
            amount(row.paid_cents),
            amount(row.credit_cents),
            amount(row.due_cents),
        ]
    };
    let rows = table(
        ["Member", "Cover", "Limit>", "Premium>", "Paid>", "Credit>", "Due>"],
        location.rows.iter().take(ROWS_SHOWN).map(row),
    );
    let more = (location.rows.len() > ROWS_SHOWN).then(|| view! { <p class="hint">{format!("These are the first {ROWS_SHOWN} rows. The downloads have them all.")}</p> });
    let summary = totals(location.totals, location.currency());
    view! { <Card title=location.name>{summary}{rows}{more}</Card> }.into_any()
}

fn filing_card(
    report: &CoverageReport,
    concerns: Vec<Concern>,
    filed: Vec<Filing>,
    clock: &Clock,
) -> AnyView {
    let count = concerns.len();
    let item = |Concern { kind, lockout }| {
        view! { <li>{lockout.map(|(id, name)| view! { <a href=url_for(Side::Staff, id)>{name}</a>": " })}{kind.label()}"."</li> }
    };
    let checks = match count {
        0 => view! { <p class="callout callout-success">"No problems were found."</p> }.into_any(),
        _ => view! {
            <div class="callout callout-warning">
                <p class="font-semibold">{format!("Check {} before you file", counted(count as i64, "thing", "things"))}</p>
                <ul class="mt-2 grid list-disc gap-1 pl-5">{concerns.into_iter().take(ROWS_SHOWN).map(item).collect_view()}</ul>
            </div>
        }
        .into_any(),
    };
    let (class, words) = if filed.is_empty() {
        ("button", "Mark as filed")
    } else {
        ("button button-quiet", "Mark as filed again")
    };
    let earlier = filed.into_iter().map(|filing| as_filed(report, filing, clock)).collect_view();
    let arguments =
        (hidden("month", &report.month), hidden("shown", &filings::fingerprint(report)));
    view! { <Card title="Filing">{checks}{earlier}<Form action=FileReport::PATH>{arguments}<Submit class>{words}</Submit></Form></Card> }.into_any()
}

fn as_filed(report: &CoverageReport, filing: Filing, clock: &Clock) -> AnyView {
    let mut comparable = report.clone();
    comparable.locations.retain(|location| {
        filing.location_ids.as_ref().is_none_or(|ids| ids.contains(&location.id))
    });
    let differences = comparable.differences_from(&filing.report);
    let in_words = |row: &Option<CoverageRow>| match row {
        Some(row) => {
            let amount = |cents: i64| money::format(cents, &row.currency);
            let limit = row.coverage_limit_cents.map_or_else(|| "unknown".to_owned(), amount);
            format!(
                "{}, limit {limit}. Premium {}, paid {}, credit {}, due {}",
                cover_of(row),
                amount(row.premium_cents),
                amount(row.paid_cents),
                amount(row.credit_cents),
                amount(row.due_cents)
            )
        }
        None => "Not listed".to_owned(),
    };
    let row = |Difference { filed, now }: &Difference| {
        let name = now.as_ref().or(filed.as_ref()).map(|row| row.member_name.clone());
        [name.into_any(), in_words(filed).into_any(), in_words(now).into_any()]
    };
    let part = if filing.location_ids.is_some() { " for their locations" } else { "" };
    let verdict = match differences.len() {
        0 => "Nothing has changed since.".to_owned(),
        changed => format!("{} changed since.", counted(changed as i64, "row has", "rows have")),
    };
    view! {
        <p>
            {format!("Filed on {} by {}{part}. ", clock.written(filing.created_at), filing.filed_by.as_deref().unwrap_or("an operator"))}
            <strong>{verdict}</strong>" "<a href=format!("{REPORTS}/filings/{}", filing.id) download>"The PDF as filed"</a>
        </p>
        {(!differences.is_empty()).then(|| table(["Member", "As filed", "Now"], differences.iter().take(ROWS_SHOWN).map(row)))}
    }
    .into_any()
}

pub async fn download(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (month, format) = visit.query::<ReportQuery>()?.parse()?;
    Ok(Reply::File(coverage::export(services.studios(), caller, month, format).await?))
}

pub async fn filed_pdf(visit: Visit) -> Answer {
    Ok(Reply::File(
        filings::pdf(visit.services().studios(), visit.caller()?, visit.id("filing_id")?).await?,
    ))
}

#[server(input = Json, endpoint = "file_report")]
async fn file_report(month: Month, shown: Option<String>) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    filings::file(visit.services().studios(), visit.caller()?, month, shown.as_deref()).await?;
    Ok(Next::announce("Marked as filed. A copy has been kept.", format!("{REPORTS}?month={month}")))
}
