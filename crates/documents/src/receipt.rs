use domain::calendar::written;
use domain::premiums::{EntryState, PaymentMethod, Receipt};
use domain::{TextEnum, money, percent};

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Colour, Sheet, Style};

pub fn receipt(receipt: &Receipt, brand: &Brand) -> Result<Vec<u8>, Error> {
    let entry = &receipt.entry;
    let amount = |amount: i64| money::exact(amount, &receipt.currency);
    let name = format!("Receipt {}", entry.receipt_number.as_deref().unwrap_or_default());
    let mut sheet = Sheet::new(A4, brand)?;
    sheet.letterhead(&receipt.provider_name, "Premium receipt", &name, &written(receipt.paid_on));

    sheet.heading("Received from");
    sheet.facts(&[("Name", receipt.payer_name.clone())]);
    sheet.facts(&[("Paid by", entry.method.map_or("", PaymentMethod::label).to_owned())]);
    if let Some(reference) = &entry.reference {
        sheet.facts(&[("Reference", reference.clone())]);
    }
    sheet.heading("For");
    let number =
        receipt.policy_number.clone().unwrap_or_else(|| "To be given by the insurer".to_owned());
    sheet.facts(&[("Product", receipt.benefit_name.clone()), ("Policy number", number)]);
    let is_reversed = entry.state == EntryState::Reversed;
    let period = match receipt.days {
        Some(days) => days.written(),
        None if is_reversed => "No days, as the payment was reversed".to_owned(),
        None if receipt.refunded_amount > 0 => "No days, as the money went back".to_owned(),
        None => "From the start of cover".to_owned(),
    };
    sheet.facts(&[("Period paid for", period)]);
    sheet.facts(&[("Policy ID", receipt.policy_id.to_string())]);

    sheet.heading("Amount");
    sheet.amount(&entry.purpose(), &amount(entry.amount), Style::TOTAL, Some(Colour::SHADE));
    if let rate @ 1.. = receipt.tax_basis_points {
        let tax = percent::included_in(entry.amount, rate);
        sheet.amount("Before tax", &amount(entry.amount - tax), Style::BODY, None);
        sheet.amount(
            &format!("Tax at {}%, included", percent::written(rate)),
            &amount(tax),
            Style::BODY,
            None,
        );
    }
    if receipt.refunded_amount > 0 {
        sheet.amount(
            "Refunded, or being refunded",
            &amount(-receipt.refunded_amount),
            Style::BODY,
            None,
        );
    }
    sheet.space(12.0);
    if entry.method == Some(PaymentMethod::Cheque) && !is_reversed {
        sheet.paragraph("This receipt holds only if the cheque is honoured.", Style::BODY);
    }
    if is_reversed {
        sheet.paragraph("This payment has been reversed, so this receipt is void.", Style::HEADING);
    } else {
        sheet.paragraph(
            "This receipt confirms a payment. It is not proof of cover: see the policy for that.",
            Style::LABEL,
        );
    }
    sheet.finish("Premium receipt", &name)
}
