//! What the pages of an account share.

use domain::TextEnum;
use domain::ids::ReceiptId;
use domain::money::{Money, rupees};
use domain::premiums::{Account, PaymentStanding, Position};
use language::t;
use leptos::prelude::*;

use crate::addresses::RECEIVE;
use crate::components::*;
use crate::web::Visit;

/// How far a policy has been paid for, with the sum that is open.
pub fn position_badge(position: Option<&Position>) -> AnyView {
    let Some(&Position { standing, due_amount, credit_amount }) = position else {
        return ().into_any();
    };
    let tone = match standing {
        PaymentStanding::Paid | PaymentStanding::Daily => Tone::Good,
        PaymentStanding::Confirming | PaymentStanding::Credit | PaymentStanding::Unpaid => {
            Tone::Waiting
        }
        PaymentStanding::Failed => Tone::Bad,
        PaymentStanding::Free => Tone::Neutral,
    };
    let sum = match (due_amount, credit_amount) {
        (Money(1..), _) => Some(t!("amount-due", amount = rupees(due_amount))),
        (_, Money(1..)) => Some(rupees(credit_amount)),
        _ => None,
    };
    (badge(tone, standing.label()), sum.map(|sum| view! { <span class="hint block">{sum}</span> }))
        .into_any()
}

/// Names the account for a form.
pub fn identity(account: &Account) -> impl IntoView + use<> {
    (hidden("user_id", &account.user_id), hidden("policy_id", &account.policy_id))
}

/// Money of the member's that no policy has. The office can open each receipt, to share it out.
pub fn unapplied_note(visit: &Visit, receipts: Vec<(ReceiptId, Money)>) -> Option<AnyView> {
    let total: Money = receipts.iter().map(|(_, amount)| *amount).sum();
    let is_office = visit.caller().is_ok_and(|caller| caller.is_in_the_office());
    let links = receipts.into_iter().filter(|_| is_office).map(|(id, amount)| {
        (" ", link(format!("{RECEIVE}?receipt={id}"), t!("unapplied-use", amount = rupees(amount))))
    });
    let links = links.collect_view();
    (total > 0).then(|| {
        view! { <p class="callout">{t!("unapplied-note", amount = rupees(total))}{links}</p> }
            .into_any()
    })
}
