//! The monthly report to the carrier: check it, download it, mark it as filed.

use domain::calendar::written;
use domain::money::Money;
use domain::studios::reports::{
    CommissionInput, CommissionRate, CoverageRow, Format, LocationReport, Month, ReportQuery,
    Settlement, Totals,
};
use domain::validation::validate;
use domain::{TextEnum, money, percent};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use studios::lockouts::locations;
use studios::lockouts::reading::Side;
use studios::reports::{commission, corrections, coverage, filings};

use super::report_filing::{corrections_notice, filing_card};
use crate::Refusal;
use crate::addresses::{REPORTS, rental_url};
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

/// A page is for checking. The downloads have every row.
pub const ROWS_SHOWN: usize = 200;

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let this_month = Month::of(services.clock().today());
    let month = match visit.query_value("month") {
        Some(month) => ReportQuery { month: Some(month), ..ReportQuery::default() }.parse()?.0,
        None => this_month.earlier_by(1),
    };
    let report = coverage::report(services.studios(), caller, month).await?;
    let concerns = coverage::concerns(services.studios(), caller, &report).await?;
    let filed = filings::of_month(services.studios(), caller, month).await?;
    let corrected = corrections::outstanding(services.studios(), caller, month).await?;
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
        let summary = totals(report.totals(), report.settlement(), report.currency());
        let rate = commission_of(month, &rates, is_admin);
        let filing = filing_card(&report, &places, concerns, filed, &clock);
        view! {
            <Heading
                title="Carrier report"
                lead="Studio insurance for one month. Download it, send it to the carrier, then mark it as filed."
            />
            <form method="get" action=REPORTS class="flex items-end gap-3">
                <Select name="month" label="Month" options=months value=month.to_string() />
                <button class="button button-quiet">"Show"</button>
            </form>
            {corrections_notice(corrected, report.currency())}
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

pub fn cover_of(row: &CoverageRow) -> String {
    match (row.cover_start, row.cover_end) {
        (Some(start), Some(end)) => format!("{} to {}", written(start), written(end)),
        (Some(start), None) => format!("From {}", written(start)),
        _ => "No cover".to_owned(),
    }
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
    let more = (location.rows.len() > ROWS_SHOWN).then(|| {
        view! {
            <p class="hint">
                {format!("These are the first {ROWS_SHOWN} rows. The downloads have them all.")}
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
