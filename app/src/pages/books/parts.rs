//! What the pages of the books share.

use std::collections::BTreeMap;

use domain::Problem;
use domain::books::{BankAccount, Payee, ShareInput, TransferInput};
use domain::ids::{BankAccountId, PolicyId};
use domain::money::{Money, parse_rupees, rupees, rupees_as_typed};
use domain::premiums::PaymentMethod;
use domain::validation::{Fault, validate};
use language::t;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use crate::components::*;

pub fn hint(words: String) -> impl IntoView {
    view! { <span class="hint block">{words}</span> }
}

pub fn about(payee: &Payee) -> AnyView {
    let reported = (payee.reported_amount > 0)
        .then(|| t!("payee-reported", amount = rupees(payee.reported_amount)));
    let parts = [
        Some(payee.benefit_name.clone()),
        payee.policy_number.clone(),
        Some(payee.code.clone()),
        reported,
    ];
    (
        view! { <bdi class="font-medium">{payee.holder_name.clone()}</bdi> },
        hint(Vec::from_iter(parts.into_iter().flatten()).join(" · ")),
    )
        .into_any()
}

/// Sums in rupees, by the id in each field's name. Those that are blank or nothing are left out.
pub fn typed_sums<Id: Copy + std::fmt::Display>(
    object: &str,
    typed: &BTreeMap<Id, String>,
) -> Result<Vec<(Id, Money)>, Problem> {
    validate(|checks| {
        let mut sums = Vec::new();
        for (id, text) in
            typed.iter().map(|(id, text)| (id, text.trim())).filter(|(_, text)| !text.is_empty())
        {
            match signed_rupees(text) {
                Ok(amount) => sums.extend((amount != 0).then_some((*id, amount))),
                Err(fault) => checks.refuse(
                    &format!("{object}.{id}"),
                    t!("field-fault", label = t!("amount"), fault = fault),
                ),
            }
        }
        Some(sums)
    })
}

fn signed_rupees(typed: &str) -> Result<Money, Fault> {
    typed
        .strip_prefix(['-', '−'])
        .map_or_else(|| parse_rupees(typed), |rest| parse_rupees(rest).map(|amount| -amount))
}

pub fn typed_shares(typed: &BTreeMap<PolicyId, String>) -> Result<Vec<ShareInput>, Problem> {
    Ok(typed_sums("shares", typed)?
        .into_iter()
        .map(|(policy_id, amount)| ShareInput { policy_id, amount })
        .collect())
}

/// Nothing, if there is only one account.
pub fn bank_choice(accounts: &[BankAccount]) -> Option<AnyView> {
    let choices: Options =
        accounts.iter().map(|account| (account.id.to_string(), account.name.clone())).collect();
    (choices.len() > 1).then(|| {
        view! { <Select name="bank_account_id:id" label=t!("bank-account") options=choices /> }
            .into_any()
    })
}

pub fn amount_field(label: &'static str, amount: Money) -> AnyView {
    let value = if amount > 0 { rupees_as_typed(amount) } else { String::new() };
    view! { <Field name="amount" label hint="In rupees" inputmode="decimal" value /> }.into_any()
}

pub fn day_field() -> AnyView {
    view! { <Field name="moved_on" label="On (optional)" hint="Today if left blank" kind="date" /> }
        .into_any()
}

/// The fields of a [`TypedTransfer`], after its amount.
pub fn transfer_fields(accounts: &[BankAccount]) -> AnyView {
    let (bank, ways) = (bank_choice(accounts), options(PaymentMethod::AT_THE_COUNTER));
    view! {
        <Select name="method" label="Paid by" options=ways value="bank_transfer" />
        <Field
            name="reference"
            label="Reference (optional)"
            hint="With it, the bank’s line settles by itself"
        />
        {bank}
        {day_field()}
    }
    .into_any()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TypedTransfer {
    amount: Option<String>,
    method: Option<String>,
    reference: Option<String>,
    bank_account_id: Option<BankAccountId>,
    moved_on: Option<String>,
}

impl TypedTransfer {
    pub fn read(self) -> Result<TransferInput, Problem> {
        let Self { amount, method, reference, bank_account_id, moved_on } = self;
        Ok(TransferInput {
            amount: optional_rupees("amount", &amount)?,
            method,
            reference,
            bank_account_id,
            moved_on,
        })
    }
}
