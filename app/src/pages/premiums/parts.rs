//! What the pages of an account share.

use domain::TextEnum;
use domain::money::{Money, rupees};
use domain::premiums::{Account, PaymentStanding, Position};
use language::t;
use leptos::prelude::*;

use crate::components::*;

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
