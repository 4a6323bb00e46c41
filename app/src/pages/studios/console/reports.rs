//! The monthly report to the carrier: check it, download it, mark it as filed.

use domain::calendar::written;
use domain::money::Money;
use domain::studios::reports::{
    CommissionInput, CommissionRate, CoverageRow, Format, LocationReport, Month, ReportQuery,
    ReportedPeriod, Settlement, Totals,
};
use domain::validation::validate;
use domain::{TextEnum, money, percent};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use studios::lockouts::locations;
use studios::lockouts::reading::Side;
use studios::reports::coverage::Review;
use studios::reports::{commission, coverage, standings};

use super::report_filing::{corrections_notice, filing_card};
use crate::Refusal;
use crate::addresses::{REPORTS, rental_url};
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let this_month = Month::of(services.clock().today());
    let month = match visit.query_value("month") {
        Some(month) => ReportQuery { month: Some(month), ..ReportQuery::default() }.parse()?.0,
        None => this_month.earlier_by(1),
    };
    let Review { report, concerns, standings, filings } =
        coverage::review(services.studios(), caller, month).await?;
    let mut corrected = standings::changed(services.studios(), caller).await?;
    corrected.retain(|standing| standing.month != month);
    let places = locations::managed(services.studios(), caller).await?;
    let rates = commission::rates(services.studios(), caller).await?;
    let (clock, is_admin) = (services.clock().clone(), caller.is_admin());

    Ok(Screen::wide("Carrier report", move || {
        let months = month_options(this_month, month);
        let download = move |format: Format| {
            view! {
                <a
                    href=format!("{REPORTS}/download?month={month}&format={}", format.as_str())
                    download
                    class="button button-quiet"
                >
                    {format.label()}
                </a>
            }
        };
        let summary = report
            .by_currency()
            .into_iter()
            .map(|(currency, all)| totals(all.totals, all.settlement, currency))
            .collect_view();
        let rate = commission_of(month, &rates, is_admin);
        let filing = filing_card(month, &places, concerns, &standings, &filings, &clock);
        view! {
            <Heading
                title="Carrier report"
                lead="Studio insurance for one month. Download it, send it to the carrier, then mark it as filed."
            />
            <form method="get" action=REPORTS class="flex items-end gap-3">
                <Select name="month" label="Month" options=months value=month.to_string() />
                <button class="button button-quiet">"Show"</button>
            </form>
            {corrections_notice(&corrected)}
            <Card title=month
                .written()>
                {summary}
                <div class="flex flex-wrap items-center gap-3">
                    "Download as"{[Format::Pdf, Format::Xlsx, Format::Csv].map(download)}
                </div>{rate}
            </Card>
            {filing}
            {report
                .locations
                .is_empty()
                .then(|| empty(
                    "No rental had insurance in this month. You can still file the report, which says so.",
                ))}
            {report.locations.into_iter().map(location_card).collect_view()}
        }
    }))
}

fn totals(totals: Totals, settlement: Settlement, currency: &str) -> AnyView {
    let amount = |label: &str, cents: Money| (label.to_owned(), money::exact(cents, currency));
    let billed = figures([
        ("Studios insured".to_owned(), totals.units.to_string()),
        amount("Premium", totals.premium_cents),
        amount("Paid", totals.paid_cents),
        amount("Credit", totals.credit_cents),
        amount("Due", totals.due_cents),
    ]);
    let settled = figures([
        amount("Refunded (part of Credit)", settlement.refunded_cents),
        amount("Disputed (part of Due)", settlement.disputed_cents),
        amount("Commission", settlement.commission_cents),
        amount("Net due to the carrier", settlement.net_due_cents),
    ]);
    view! {
        {billed}
        {settled}
    }
    .into_any()
}

fn commission_of(month: Month, rates: &[CommissionRate], is_admin: bool) -> AnyView {
    let rate = percent::written(CommissionRate::in_force(rates, month));
    let reach = match rates.iter().find(|rate| rate.from_month > month) {
        Some(next) => format!(
            "From {} until {}, when {}% begins",
            month.written(),
            next.from_month.written(),
            percent::written(next.basis_points)
        ),
        None => format!("For {} and every month after it", month.written()),
    };
    let words = format!("The commission in this month is {rate}% of what is paid.");
    view! {
        <p class="hint">{words}</p>
        {is_admin
            .then(|| {
                view! {
                    <Disclosure summary="Change the commission">
                        <Form action=SetCommission::PATH>
                            {hidden("month", &month)}
                            <Field
                                name="rate"
                                label="Commission, in percent"
                                inputmode="decimal"
                                hint=reach
                                value=rate
                            /> <Submit class="button button-quiet">"Save commission"</Submit>
                        </Form>
                    </Disclosure>
                }
            })}
    }
    .into_any()
}

/// One for each period.
pub fn cover_of(row: &CoverageRow) -> Vec<String> {
    let period = |period: &ReportedPeriod| match period.to {
        Some(end) => format!("{} to {}", written(period.from), written(end)),
        None => format!("From {}", written(period.from)),
    };
    if row.periods.is_empty() {
        vec!["No cover".to_owned()]
    } else {
        row.periods.iter().map(period).collect()
    }
}

fn lines(lines: impl IntoIterator<Item = String>) -> AnyView {
    lines
        .into_iter()
        .map(|line| view! { <span class="block">{line}</span> })
        .collect_view()
        .into_any()
}

fn location_card(location: LocationReport) -> AnyView {
    let row = |row: &CoverageRow| {
        let amount = |cents: Money| money::exact(cents, &row.currency).into_any();
        [
            view! {
                {link(rental_url(Side::Staff, row.reservation_id), &row.member_name)}
                <span class="hint block">{row.studio.clone()}</span>
            }
            .into_any(),
            lines(cover_of(row)),
            lines(row.periods.iter().map(|period| {
                period.coverage_limit_cents.map_or_else(
                    || "Unknown".to_owned(),
                    |limit| money::exact(limit, &row.currency),
                )
            })),
            amount(row.premium_cents),
            amount(row.paid_cents),
            amount(row.credit_cents),
            amount(row.due_cents),
        ]
    };
    let rows = table(
        ["Member", "Cover", "Limit>", "Premium>", "Paid>", "Credit>", "Due>"],
        location.rows.iter().map(row),
    );
    let shown = location.rows.len();
    let more = (location.totals.units > shown as i64).then(|| {
        view! {
            <p class="hint">
                {format!("These are the first {shown} rows. The downloads have them all.")}
            </p>
        }
    });
    let summary = totals(location.totals, location.settlement, location.currency());
    view! { <Card title=location.name>{summary}{rows}{more}</Card> }.into_any()
}

pub async fn download(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;

    Ok(Reply::File(coverage::export(services.studios(), caller, &visit.query()?).await?))
}

#[server(input = Json, endpoint = "set_commission")]
async fn set_commission(month: Month, rate: Option<String>) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    let points = validate(|checks| checks.required("rate", &rate, percent::parse))?;
    let input = CommissionInput { from_month: Some(month.to_string()), basis_points: Some(points) };
    commission::set(services.studios(), caller, &input).await?;
    Ok(Next::announce("The commission has been saved.", format!("{REPORTS}?month={month}")))
}
