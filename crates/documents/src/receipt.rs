use domain::books::{PrintedReceipt, PrintedShare};
use domain::calendar::written;
use domain::money::{Money, exact_rupees};
use domain::premiums::{PaymentMethod, Portion, Term};
use domain::{TextEnum, percent};
use language::t;

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Colour, Sheet, Style};

/// Each starts a page.
pub fn receipts(receipts: &[PrintedReceipt], brand: &Brand) -> Result<Vec<u8>, Error> {
    let mut sheet = Sheet::new(A4, brand)?;
    for (place, receipt) in receipts.iter().enumerate() {
        if place > 0 {
            sheet.new_page();
        }
        one(&mut sheet, receipt);
    }
    let footer =
        if let [only] = receipts { name_of(only) } else { t!("premium-receipt").to_owned() };
    sheet.finish(t!("premium-receipt"), &footer)
}

fn name_of(receipt: &PrintedReceipt) -> String {
    t!("receipt-receipt-number", receipt_number = receipt.number)
}

fn one(sheet: &mut Sheet<'_>, receipt: &PrintedReceipt) {
    let first = receipt.shares.first();
    let insurer = first
        .map(|share| share.provider_name.as_str())
        .filter(|name| receipt.shares.iter().all(|share| share.provider_name == *name));
    sheet.letterhead(
        insurer.unwrap_or_default(),
        t!("premium-receipt"),
        &name_of(receipt),
        &written(receipt.received_on),
    );
    if receipt.is_test {
        sheet.paragraph(t!("test-no-money-moved"), Style::HEADING);
    }
    sheet.heading(t!("received-from"));
    let payer = receipt.payer_name.as_ref().or(first.map(|share| &share.member_name));
    let paid_by = Some(receipt.method.label().to_owned());
    for (label, fact) in [
        (t!("name"), payer.cloned()),
        (t!("paid-by"), paid_by),
        (t!("reference"), receipt.reference.clone()),
    ] {
        sheet.facts(&Vec::from_iter(fact.map(|fact| (label, fact))));
    }
    for share in &receipt.shares {
        share_of(sheet, share, insurer.is_none());
    }
    let unapplied = receipt.unapplied_amount();
    if let Some(amount) = receipt.amount.filter(|_| receipt.shares.len() != 1 || unapplied > 0) {
        sheet.heading(t!("in-all"));
        if unapplied > 0 {
            sheet.amount(t!("receipt-kept-unapplied"), &exact_rupees(unapplied), Style::BODY, None);
        }
        sheet.amount(
            t!("amount-received"),
            &exact_rupees(amount),
            Style::TOTAL,
            Some(Colour::SHADE),
        );
    }
    sheet.space(12.0);
    if receipt.is_void() {
        return sheet.paragraph(t!("receipt-void"), Style::HEADING);
    }
    if receipt.method == PaymentMethod::Cheque {
        sheet.paragraph(t!("receipt-cheque-caveat"), Style::BODY);
    }
    if !receipt.is_test {
        sheet.paragraph(t!("receipt-disclaimer"), Style::LABEL);
    }
}

fn share_of(sheet: &mut Sheet<'_>, share: &PrintedShare, names_insurer: bool) {
    sheet.heading(&t!("receipt-for-member", name = share.member_name));
    let number =
        share.policy_number.clone().unwrap_or_else(|| t!("enrolment-number-awaited").to_owned());
    sheet.facts(&[(t!("product"), share.benefit_name.clone()), (t!("policy-number"), number)]);
    if names_insurer {
        sheet.facts(&[(t!("insurer"), share.provider_name.clone())]);
    }
    let period = match share.paid_for.and_then(|paid| paid.days) {
        Some((start, end)) => Term { start, end }.written(),
        None if share.paid_for.is_some_and(|paid| paid.portion == Portion::Unneeded) => {
            t!("receipt-no-days-refunded").to_owned()
        }
        None => t!("receipt-undated-start").to_owned(),
    };
    sheet.facts(&[(t!("period-paid-for"), period)]);
    if let Some((start, end)) = share.issued_for {
        sheet.facts(&[(t!("receipt-issued-since"), Term { start, end }.written())]);
    }
    sheet.facts(&[(t!("policy-id"), share.policy_id.to_string())]);
    sheet.space(6.0);
    let purpose = share.paid_for.map_or(Portion::Unknown, |paid| paid.portion).label();
    sheet.amount(purpose, &exact_rupees(share.amount), Style::TOTAL, Some(Colour::SHADE));
    let mut line =
        |label: &str, amount: Money| sheet.amount(label, &exact_rupees(amount), Style::BODY, None);
    if let rate @ 1.. = share.tax_basis_points {
        let tax = percent::included_in(share.amount, rate);
        line(t!("before-tax"), share.amount - tax);
        line(&t!("tax-at-rate-included", rate = percent::written(rate)), tax);
    }
    if let Some(left) = share.paid_for.and_then(|paid| paid.left_amount) {
        line(t!("receipt-left-to-pay"), left);
    }
    let since = [
        (t!("receipt-since-reversed"), share.reversed_amount),
        (t!("receipt-since-unapplied"), share.released_amount),
        (t!("refunded-or-being-refunded"), share.refunded_amount),
    ];
    for (label, amount) in since.into_iter().filter(|(_, amount)| *amount > 0) {
        line(label, -amount);
    }
}
