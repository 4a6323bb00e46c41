use domain::calendar::written;
use domain::money;
use domain::premiums::Receipt;

use crate::Error;
use crate::pdf::{A4, Colour, Sheet, Style};

pub fn receipt(receipt: &Receipt) -> Result<Vec<u8>, Error> {
    let order = &receipt.order;
    let amount = |amount: i64| money::format(amount, &order.currency);
    let mut sheet = Sheet::new(A4)?;
    sheet.letterhead(
        &receipt.provider_name,
        "Premium receipt",
        &format!("Receipt {}", order.id),
        &written(receipt.paid_on),
    );

    sheet.heading("Received from");
    sheet.facts(&[("Name", receipt.payer_name.clone())]);
    sheet.facts(&[("Paid from", "Health wallet".to_owned())]);
    sheet.facts(&[(
        "Payment ID",
        order.wallet_txn_data.payment_id().unwrap_or_default().to_owned(),
    )]);
    sheet.heading("For");
    let number =
        receipt.policy_number.clone().unwrap_or_else(|| "To be given by the insurer".to_owned());
    sheet.facts(&[("Product", receipt.benefit_name.clone()), ("Policy number", number)]);
    sheet.facts(&[("Policy ID", order.policy_id().to_string())]);

    sheet.heading("Amount");
    sheet.amount(&order.purpose(), &amount(order.amount), Style::TOTAL, Some(Colour::SHADE));
    for (label, refund) in [
        ("Refunded to the wallet", order.refunded_amount),
        ("Being refunded", order.refund_pending_amount),
    ] {
        if refund > 0 {
            sheet.amount(label, &amount(-refund), Style::BODY, None);
        }
    }
    sheet.space(12.0);
    sheet.paragraph(
        "This receipt confirms a payment. It is not proof of cover: see the policy for that.",
        Style::LABEL,
    );
    sheet.finish("Premium receipt", &format!("Receipt {}", order.id))
}
