//! A member's premiums of one tax year.

use domain::TextEnum;
use domain::calendar::written;
use domain::money::{Money, exact_rupees};
use domain::premiums::{PaidByMethod, PaymentMethod, YearlyStatement};
use language::t;

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Align, Cell, Colour, Sheet, Style};

pub fn yearly_statement(statement: &YearlyStatement, brand: &Brand) -> Result<Vec<u8>, Error> {
    let title = t!("health-premiums-year", year = statement.year.written());
    let mut sheet = Sheet::new(A4, brand)?;
    let period = t!("paid-from-days", days = statement.year.days().written());
    sheet.letterhead(
        &statement.member_name,
        &title,
        &period,
        &t!("as-of-date", date = written(statement.made_on)),
    );

    let figure = |title: &str| Cell::new(title, Style::COLUMN, 0.22).aligned(Align::Right);
    let columns = [
        Cell::new(t!("paid-by"), Style::COLUMN, 0.34),
        figure(t!("paid")),
        figure(t!("refunded")),
        figure(t!("net")),
    ];
    for policy in &statement.policies {
        sheet.heading(&policy.benefit_name);
        let number = policy.policy_number.clone().unwrap_or_else(|| t!("none").to_owned());
        sheet
            .facts(&[(t!("insurer"), policy.provider_name.clone()), (t!("policy-number"), number)]);
        sheet.facts(&[(t!("people-covered"), policy.people.join(", "))]);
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

    let net = |is_cash: bool| -> Money {
        (statement.policies.iter().flat_map(|policy| &policy.methods))
            .filter(|paid| (paid.method == PaymentMethod::Cash) == is_cash)
            .map(|paid| paid.paid - paid.refunded)
            .sum()
    };
    sheet.heading(t!("in-all"));
    sheet.amount(
        t!("tax-statement-non-cash-line"),
        &exact_rupees(net(false)),
        Style::TOTAL,
        Some(Colour::SHADE),
    );
    sheet.amount(t!("paid-in-cash"), &exact_rupees(net(true)), Style::BODY, None);
    sheet.space(12.0);
    sheet.paragraph(t!("tax-statement-footnote"), Style::LABEL);
    sheet.finish(&title, &title)
}
