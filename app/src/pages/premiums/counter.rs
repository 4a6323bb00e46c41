//! Taking a member's money at the desk, and printing what they take home.

use domain::money::{Money, rupees};
use domain::premiums::{Account, Entry, EntryState};
use language::t;
use leptos::prelude::*;

use super::admin_forms::payment_form;
use crate::components::*;
use crate::pages::accounts::handover::handover_card;
use crate::web::{DESK, Visit};

/// `upi` is the code for the member to scan.
pub fn counter(
    visit: &Visit,
    account: &Account,
    latest: &[Entry],
    payable: Money,
    upi: Option<AnyView>,
) -> AnyView {
    let url = format!("/my/policies/{}", account.policy_id);
    let is_paid = payable == 0;
    let form = (!is_paid).then(|| payment_form(account, payable));
    let receipt = |entry: &Entry| {
        let words = t!(
            "counter-print-receipt",
            receipt_number = entry.receipt_number.as_ref()?,
            amount = rupees(entry.amount)
        );
        Some(view! {
            <a
                href=format!("{url}/receipts/{}", entry.id)
                target="_blank"
                class="button button-quiet"
            >
                {words}
            </a>
        })
    };
    let receipts: Vec<_> = latest
        .iter()
        .filter(|entry| entry.state != EntryState::Reversed && entry.amount > 0)
        .filter_map(receipt)
        .collect();
    view! {
        {form
            .map(|form| {
                view! {
                    <Card title=t!(
                        "take-the-payment"
                    )>
                        {upi
                            .map(|code| {
                                view! {
                                    <Disclosure summary=t!("show-the-upi-code")>{code}</Disclosure>
                                }
                            })}{form}
                    </Card>
                }
            })}
        <Card title=t!("counter-handouts-heading")>
            <a href=format!("{url}/form.pdf") target="_blank" class="button button-quiet">
                {t!("print-the-enrolment-form")}
            </a>
            {receipts}
        </Card>
        {handover_card(visit)}
        <div>
            <a href=DESK class=if is_paid { "button" } else { "button button-quiet" }>
                {t!("back-to-the-desk")}
            </a>
        </div>
    }
    .into_any()
}
