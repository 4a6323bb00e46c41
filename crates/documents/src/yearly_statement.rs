//! A member's premiums of one tax year.

use domain::TextEnum;
use domain::calendar::written;
use domain::money::exact_rupees;
use domain::premiums::{PaidByMethod, PaymentMethod, YearlyStatement};

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Align, Cell, Colour, Sheet, Style};

pub fn yearly_statement(statement: &YearlyStatement, brand: &Brand) -> Result<Vec<u8>, Error> {
    let title = format!("Health premiums, {}", statement.year.written());
    let mut sheet = Sheet::new(A4, brand)?;
    let period = format!("Paid from {}", statement.year.days().written());
    sheet.letterhead(
        &statement.member_name,
        &title,
        &period,
        &format!("As of {}", written(statement.made_on)),
    );

    let figure = |title: &str| Cell::new(title, Style::COLUMN, 0.22).aligned(Align::Right);
    let columns = [
        Cell::new("Paid by", Style::COLUMN, 0.34),
        figure("Paid"),
        figure("Refunded"),
        figure("Net"),
    ];
    for policy in &statement.policies {
        sheet.heading(&policy.benefit_name);
        let number = policy.policy_number.clone().unwrap_or_else(|| "None".to_owned());
        sheet.facts(&[("Insurer", policy.provider_name.clone()), ("Policy number", number)]);
        sheet.facts(&[("People covered", policy.people.join(", "))]);
        sheet.table(
            &columns,
            policy.methods.iter().map(|&PaidByMethod { method, paid, refunded }| {
                vec![
                    method.label().to_owned(),
                    exact_rupees(paid),
                    exact_rupees(refunded),
                    exact_rupees(paid - refunded),
                ]
            }),
        );
    }

    let net = |is_cash: bool| -> i64 {
        (statement.policies.iter().flat_map(|policy| &policy.methods))
            .filter(|paid| (paid.method == PaymentMethod::Cash) == is_cash)
            .map(|paid| paid.paid - paid.refunded)
            .sum()
    };
    sheet.heading("In all");
    sheet.amount(
        "Paid other than in cash",
        &exact_rupees(net(false)),
        Style::TOTAL,
        Some(Colour::SHADE),
    );
    sheet.amount("Paid in cash", &exact_rupees(net(true)), Style::BODY, None);
    sheet.space(12.0);
    sheet.paragraph(
        "A refund is set against the payment that it returns. Premiums paid in cash are shown apart, because \
         India’s income tax allows no deduction for them. This is a record of payments, and not tax advice.",
        Style::LABEL,
    );
    sheet.finish(&title, &title)
}
