//! A policy's premium account, as its member and the console see it.

mod account_page;
mod admin_forms;
mod counter;
mod entries;
mod member_card;
mod online;
mod pay_page;
mod tax_statement;
mod transfers;
mod wallet;

pub use account_page::console_card;
use chrono::NaiveDate;
use domain::TextEnum;
use domain::money::rupees;
use domain::premiums::{Account, PaymentStanding, Position};
use language::t;
use leptos::prelude::*;
pub use member_card::member_card;
pub use wallet::retry_button;

use crate::components::*;
use crate::web::Routes;

pub fn meantime_notice(account: &Account, today: NaiveDate) -> Option<AnyView> {
    let words = account.cover.in_the_meantime(today)?;
    Some(view! { <p class="callout callout-warning">{words}</p> }.into_any())
}

pub fn routes() -> Routes {
    Routes::default()
        .page("/my/policies/{policy_id}/account", account_page::page)
        .page("/my/policies/{policy_id}/receipts/{order_id}", account_page::receipt)
        .page("/console/policies/{policy_id}/account", account_page::page)
        .page("/console/policies/{policy_id}/receipts/{order_id}", account_page::receipt)
        .page("/my/policies/{policy_id}/pay", pay_page::page)
        .page("/my/policies/{policy_id}/confirmation", pay_page::confirmation)
        .page("/paid/{link_id}", online::come_back)
        .page("/my/tax-statement", tax_statement::page)
        .page("/my/tax-statement/download", tax_statement::download)
}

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
        (1.., _) => Some(t!("amount-due", amount = rupees(due_amount))),
        (_, 1..) => Some(rupees(credit_amount)),
        _ => None,
    };
    (badge(tone, standing.label()), sum.map(|sum| view! { <span class="hint block">{sum}</span> }))
        .into_any()
}

/// Names the account for a form.
fn identity(account: &Account) -> impl IntoView + use<> {
    (hidden("user_id", &account.user_id), hidden("policy_id", &account.policy_id))
}
