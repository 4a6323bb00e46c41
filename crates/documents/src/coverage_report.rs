//! The monthly report to the carrier.

use std::collections::BTreeSet;

use domain::calendar::written;
use domain::money::Money;
use domain::studios::reports::{
    CoverageReport, CoverageRow, Issue, LocationReport, ReportedPeriod, Standing,
};
use domain::text::{counted, on_one_line};
use domain::{money, percent};

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Align, Cell, Colour, Sheet, Style};
use crate::spreadsheet::{self, Field, Kind};

const TITLE: &str = "Insurance coverage report";

pub fn coverage_pdf(
    report: &CoverageReport,
    issue: &Issue,
    carrier: &str,
    brand: &Brand,
) -> Result<Vec<u8>, Error> {
    let mut sheet = Sheet::new((A4.1, A4.0), brand)?;
    let period = format!(
        "Billing period {} to {}. Issued {}",
        written(report.month.first_day()),
        written(report.month.last_day()),
        written(issue.on)
    );
    let kind = format!("{TITLE} for {carrier}");
    if report.locations.is_empty() {
        sheet.letterhead(&report.month.written(), &kind, "", &period);
        sheet.space(12.0);
        sheet.paragraph(
            &format!("No lockout had insurance in {}.", report.month.written()),
            Style::BODY,
        );
    }
    for (index, location) in report.locations.iter().enumerate() {
        if index > 0 {
            sheet.new_page();
        }
        sheet.bookmark(&location.name);
        sheet.letterhead(&location.name, &kind, &on_one_line(&location.address), &period);
        sheet.space(8.0);
        table(&mut sheet, location);
        settlement(&mut sheet, location, issue);
    }
    in_all(&mut sheet, report, issue);
    let title = format!("{TITLE}, {}", report.month.written());
    sheet.finish(&title, &title)
}

fn table(sheet: &mut Sheet, location: &LocationReport) {
    let text = |title: &str, share: f32| Cell::new(title, Style::COLUMN, share);
    let figure = |title: &str, share: f32| text(title, share).aligned(Align::Right);
    let columns = [
        text("Member", 0.155),
        text("Studio", 0.095),
        text("Cover from", 0.092),
        text("Cover until", 0.092),
        figure("Limit", 0.098),
        figure("Deductible", 0.084),
        figure("Premium", 0.1),
        figure("Paid", 0.1),
        figure("Credit", 0.092),
        figure("Due", 0.092),
    ];
    let rows = location.rows.iter().map(|row| {
        let amount = |cents: Money| money::exact(cents, &row.currency);
        let tier = |cents: Option<Money>| cents.map_or_else(|| "Unknown".to_owned(), amount);
        // A line for each period.
        let lines = |of: &dyn Fn(&ReportedPeriod) -> String, without_cover: &str| match row
            .periods
            .is_empty()
        {
            true => without_cover.to_owned(),
            false => Vec::from_iter(row.periods.iter().map(of)).join("\n"),
        };
        vec![
            row.member_name.clone(),
            row.studio.clone(),
            lines(&|period| written(period.from), "No cover"),
            lines(&|period| period.to.map_or_else(|| "Ongoing".to_owned(), written), ""),
            lines(&|period| tier(period.coverage_limit_cents), ""),
            lines(&|period| tier(period.deductible_cents), ""),
            amount(row.premium_cents),
            amount(row.paid_cents),
            amount(row.credit_cents),
            amount(row.due_cents),
        ]
    });
    sheet.table(&columns, rows);

    let totals = location.totals;
    let style = Style { bold: true, size: 9.0, ..Style::BODY };
    let (labels, figures) = columns.split_at(6);
    let mut cells = vec![Cell::new(
        format!("Total: {}", counted(totals.units, "unit", "units")),
        style,
        labels.iter().map(|column| column.share).sum(),
    )];
    for (column, cents) in figures.iter().zip([
        totals.premium_cents,
        totals.paid_cents,
        totals.credit_cents,
        totals.due_cents,
    ]) {
        cells.push(Cell { text: money::exact(cents, location.currency()), style, ..*column });
    }
    sheet.closing_row(&columns, &cells, Colour::SHADE);
}

fn settlement(sheet: &mut Sheet, location: &LocationReport, issue: &Issue) {
    let sums = location.settlement;
    let amount = |cents: Money| money::exact(cents, location.currency());
    sheet.heading("Settlement");
    sheet.amount("Premium paid", &amount(location.totals.paid_cents), Style::BODY, None);
    let commission = match issue.commission_basis_points {
        Some(points @ 1..) => format!(
            "Less the operator’s commission of {}%, rounded on each row",
            percent::written(points)
        ),
        _ => "Less the operator’s commission".to_owned(),
    };
    sheet.amount(&commission, &amount(sums.commission_cents), Style::BODY, None);
    let earlier = issue
        .earlier
        .iter()
        .filter(|filed| filed.location_id == location.id && filed.currency == location.currency());
    net_due(sheet, sums.net_due_cents, &Vec::from_iter(earlier), location.currency());
    for (words, cents) in [
        ("was refunded, and is counted under Credit", sums.refunded_cents),
        ("was taken back in disputes, and is counted under Due", sums.disputed_cents),
    ] {
        if cents != 0 {
            sheet.paragraph(&format!("{} {words}.", amount(cents)), Style::LABEL);
        }
    }
}

/// Also where a location that was filed has no row left.
fn in_all(sheet: &mut Sheet, report: &CoverageReport, issue: &Issue) {
    let currencies = report.locations.iter().map(LocationReport::currency);
    for currency in BTreeSet::from_iter(
        currencies.chain(issue.earlier.iter().map(|filed| filed.currency.as_str())),
    ) {
        let parts = Vec::from_iter(
            report.locations.iter().filter(|location| location.currency() == currency),
        );
        let earlier =
            Vec::from_iter(issue.earlier.iter().filter(|filed| filed.currency == currency));
        let is_gone = |filed: &&Standing| {
            filed.filed_net_due_cents != 0 && parts.iter().all(|part| part.id != filed.location_id)
        };
        if parts.len() > 1 || earlier.iter().any(is_gone) {
            sheet.heading("All locations together");
            net_due(
                sheet,
                parts.iter().map(|part| part.settlement.net_due_cents).sum(),
                &earlier,
                currency,
            );
        }
    }
}

/// A sum that differs from the one that was filed is a correction, and says what is left to settle.
fn net_due(sheet: &mut Sheet, cents: Money, earlier: &[&Standing], currency: &str) {
    let amount = |cents: Money| money::exact(cents, currency);
    let bold = Style { bold: true, ..Style::BODY };
    sheet.amount("Net due to the carrier", &amount(cents), bold, Some(Colour::SHADE));
    let filed: Money = earlier.iter().map(|filed| filed.filed_net_due_cents).sum();
    if let Some(day) =
        earlier.iter().filter_map(|filed| filed.filed_on).max().filter(|_| filed != cents)
    {
        let label = format!("Less what was filed on {}", written(day));
        sheet.amount(&label, &amount(filed), Style::BODY, None);
        sheet.amount("To settle now", &amount(cents - filed), bold, Some(Colour::SHADE));
    }
}

/// One row for each lockout and no totals, so that any column can be summed.
pub fn coverage_spreadsheet(report: &CoverageReport, kind: Kind) -> Result<Vec<u8>, Error> {
    let headings = [
        "month",
        "location",
        "reservation_id",
        "member_name",
        "studio",
        "cover_start",
        "cover_end",
        "coverage_limit_cents",
        "deductible_cents",
        "premium_cents",
        "credit_cents",
        "paid_cents",
        "due_cents",
        "currency",
        "refunded_cents",
        "disputed_cents",
        "commission_cents",
        "net_due_cents",
        "cover_periods",
    ];
    let period = |ReportedPeriod { from, to, .. }: &ReportedPeriod| {
        to.map_or_else(|| format!("from {from}"), |to| format!("{from} to {to}"))
    };
    let fields = |location: &LocationReport, row: &CoverageRow| -> Vec<Field> {
        vec![
            report.month.to_string().into(),
            location.name.clone().into(),
            row.reservation_id.to_string().into(),
            row.member_name.clone().into(),
            row.studio.clone().into(),
            row.cover_start.into(),
            row.cover_end.into(),
            row.coverage_limit_cents.into(),
            row.deductible_cents.into(),
            row.premium_cents.into(),
            row.credit_cents.into(),
            row.paid_cents.into(),
            row.due_cents.into(),
            row.currency.clone().into(),
            row.refunded_cents.into(),
            row.disputed_cents.into(),
            row.commission_cents.into(),
            (row.paid_cents - row.commission_cents).into(),
            Vec::from_iter(row.periods.iter().map(period)).join("; ").into(),
        ]
    };
    let rows = report
        .locations
        .iter()
        .flat_map(|location| location.rows.iter().map(move |row| (location, row)));
    spreadsheet::write(kind, &headings, &[], rows.map(|(location, row)| fields(location, row)))
}
