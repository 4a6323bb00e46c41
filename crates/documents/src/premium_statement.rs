//! The insurer's monthly statement.

use domain::TextEnum;
use domain::calendar::written;
use domain::money::{self, Money};
use domain::premiums::{MAX_PRINTED_ROWS, StatementHead, StatementRow, Term};
use domain::text::grouped;

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Align, Cell, Colour, Sheet, Style};
use crate::spreadsheet::{self, Field, Kind};

const TITLE: &str = "Premium statement";

/// A `PremiumStatement`, written a row at a time.
pub fn statement_json(
    head: &StatementHead,
    rows: impl Iterator<Item = StatementRow>,
) -> Result<Vec<u8>, Error> {
    let mut json = serde_json::to_vec(head).map_err(std::io::Error::from)?;
    json.pop();
    json.extend(br#","rows":["#);
    for (index, row) in rows.enumerate() {
        json.extend((index > 0).then_some(b','));
        serde_json::to_writer(&mut json, &row).map_err(std::io::Error::from)?;
    }
    json.extend(b"]}");
    Ok(json)
}

/// It has no totals, so that any column can be summed.
pub fn statement_spreadsheet(
    kind: Kind,
    rows: impl Iterator<Item = StatementRow>,
) -> Result<Vec<u8>, Error> {
    let headings = [
        "entered_on",
        "kind",
        "method",
        "receipt_number",
        "reference",
        "policy_id",
        "policy_number",
        "member_name",
        "product",
        "amount_inr",
        "commission_inr",
        "received_on",
        "entry_id",
    ];
    let fields = |row: StatementRow| -> Vec<Field> {
        vec![
            row.entered_on.into(),
            row.kind.as_str().to_owned().into(),
            row.method.as_str().to_owned().into(),
            row.receipt_number.into(),
            row.reference.into(),
            row.policy_id.to_string().into(),
            row.policy_number.into(),
            row.member_name.into(),
            row.product.into(),
            Field::Amount(row.amount),
            Field::Amount(row.commission_amount),
            row.received_on.into(),
            row.entry_id.to_string().into(),
        ]
    };
    spreadsheet::write(kind, &headings, &[], rows.map(fields))
}

pub fn statement_pdf(
    head: &StatementHead,
    brand: &Brand,
    rows: impl Iterator<Item = StatementRow>,
) -> Result<Vec<u8>, Error> {
    let amount = |amount: Money| money::exact(amount, &head.currency);
    let mut sheet = Sheet::new((A4.1, A4.0), brand)?;
    let days = Term { start: head.month.first_day(), end: head.month.last_day() };
    let state = if head.is_final { "" } else { "The month is not over, so more may be added." };
    sheet.letterhead(
        &head.provider.name,
        &format!("{TITLE}, {}", head.month.written()),
        state,
        &days.written(),
    );
    sheet.space(8.0);
    sheet.amount(
        "Received, less reversals",
        &amount(head.totals.received_amount),
        Style::BODY,
        None,
    );
    sheet.amount("Refunded", &amount(-head.totals.refunded_amount), Style::BODY, None);
    sheet.amount("Net premium", &amount(head.totals.net_amount), Style::TOTAL, Some(Colour::SHADE));
    sheet.amount(
        "Commission, which is not deducted",
        &amount(head.totals.commission_amount),
        Style::BODY,
        None,
    );
    sheet.space(12.0);

    let text = |title: &str, share: f32| Cell::new(title, Style::COLUMN, share);
    let figure = |title: &str, share: f32| text(title, share).aligned(Align::Right);
    match head.row_count() {
        0 => sheet.paragraph("No money was received or refunded in this month.", Style::BODY),
        1..=MAX_PRINTED_ROWS => {
            let columns = [
                text("Entered", 0.095),
                text("Entry", 0.08),
                text("Paid by", 0.11),
                text("Receipt", 0.085),
                text("Member", 0.15),
                text("Product", 0.16),
                text("Policy number", 0.12),
                figure("Amount", 0.105),
                figure("Commission", 0.095),
            ];
            let texts = |row: StatementRow| {
                vec![
                    written(row.entered_on),
                    row.kind.label().to_owned(),
                    row.method.label().to_owned(),
                    row.receipt_number,
                    row.member_name,
                    row.product,
                    row.policy_number.unwrap_or_else(|| row.policy_id.to_string()),
                    amount(row.amount),
                    amount(row.commission_amount),
                ]
            };
            sheet.table(&columns, rows.map(texts));
        }
        count => {
            sheet.paragraph(&format!("The month has {} entries, so these are each day’s totals. The spreadsheet has every entry.", grouped(count)), Style::BODY);
            let columns = [
                text("Day", 0.16),
                figure("Entries", 0.12),
                figure("Received", 0.18),
                figure("Refunded", 0.18),
                figure("Net", 0.18),
                figure("Commission", 0.18),
            ];
            sheet.table(
                &columns,
                head.days.iter().map(|day| {
                    let sums = [
                        day.totals.received_amount,
                        -day.totals.refunded_amount,
                        day.totals.net_amount,
                        day.totals.commission_amount,
                    ];
                    [written(day.day), grouped(day.row_count)]
                        .into_iter()
                        .chain(sums.map(amount))
                        .collect()
                }),
            );
        }
    }
    let title = format!("{TITLE} for {}, {}", head.provider.name, head.month.written());
    sheet.finish(&title, &title)
}
