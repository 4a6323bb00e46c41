use domain::calendar::written;
use domain::money::Money;
use domain::premiums::{EntryState, PaymentMethod, Receipt};
use domain::{TextEnum, money, percent};
use language::t;

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Colour, Sheet, Style};

pub fn receipt(receipt: &Receipt, brand: &Brand) -> Result<Vec<u8>, Error> {
    let entry = &receipt.entry;
    let amount = |amount: Money| money::exact(amount, &receipt.currency);
    let name = t!(
        "receipt-receipt-number",
        receipt_number = entry.receipt_number.as_deref().unwrap_or_default()
    );
    let mut sheet = Sheet::new(A4, brand)?;
    sheet.letterhead(
        &receipt.provider_name,
        t!("premium-receipt"),
        &name,
        &written(receipt.paid_on),
    );

    if entry.is_test {
        sheet.paragraph(t!("test-no-money-moved"), Style::HEADING);
    }
    sheet.heading(t!("received-from"));
    sheet.facts(&[(t!("name"), receipt.payer_name.clone())]);
    sheet.facts(&[(t!("paid-by"), entry.method.map_or("", PaymentMethod::label).to_owned())]);
    if let Some(reference) = &entry.reference {
        sheet.facts(&[(t!("reference"), reference.clone())]);
    }
    sheet.heading(t!("for"));
    let number =
        receipt.policy_number.clone().unwrap_or_else(|| t!("enrolment-number-awaited").to_owned());
    sheet.facts(&[(t!("product"), receipt.benefit_name.clone()), (t!("policy-number"), number)]);
    let is_reversed = entry.state == EntryState::Reversed;
    let period = match receipt.days {
        Some(days) => days.written(),
        None if is_reversed => t!("receipt-no-days-reversed").to_owned(),
        None if receipt.refunded_amount > 0 => t!("receipt-no-days-refunded").to_owned(),
        None => t!("receipt-undated-start").to_owned(),
    };
    sheet.facts(&[(t!("period-paid-for"), period)]);
    sheet.facts(&[(t!("policy-id"), receipt.policy_id.to_string())]);

    sheet.heading(t!("amount"));
    sheet.amount(&entry.purpose(), &amount(entry.amount), Style::TOTAL, Some(Colour::SHADE));
    if let rate @ 1.. = receipt.tax_basis_points {
        let tax = percent::included_in(entry.amount, rate);
        sheet.amount(t!("before-tax"), &amount(entry.amount - tax), Style::BODY, None);
        sheet.amount(
            &t!("tax-at-rate-included", rate = percent::written(rate)),
            &amount(tax),
            Style::BODY,
            None,
        );
    }
    if receipt.refunded_amount > 0 {
        sheet.amount(
            t!("refunded-or-being-refunded"),
            &amount(-receipt.refunded_amount),
            Style::BODY,
            None,
        );
    }
    sheet.space(12.0);
    if entry.method == Some(PaymentMethod::Cheque) && !is_reversed {
        sheet.paragraph(t!("receipt-cheque-caveat"), Style::BODY);
    }
    if is_reversed {
        sheet.paragraph(t!("receipt-void"), Style::HEADING);
    } else if !entry.is_test {
        sheet.paragraph(t!("receipt-disclaimer"), Style::LABEL);
    }
    sheet.finish(t!("premium-receipt"), &name)
}
