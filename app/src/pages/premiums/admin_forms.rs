//! What an admin can do on an account, each only where it applies.

use chrono::NaiveDate;
use domain::ids::{EntryId, PolicyId, UserId};
use domain::money::{Money, parse_rupees, rupees, rupees_as_typed};
use domain::premiums::{
    Account, CreditInput, Entry, EntryState, PaymentInput, PaymentMethod, PayoutInput,
    ReversalInput, WriteOffInput,
};
use domain::validation::validate;
use domain::{Code, Problem, TextEnum};
use health::premiums::{corrections, paying, payouts};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::console::reported::report_decision;
use super::parts::identity;
use super::wallet::pay_button;
use crate::Refusal;
use crate::components::*;
use crate::web::{Next, Visit};

pub fn admin_forms(
    account: &Account,
    entries: &[Entry],
    has_wallet: bool,
    today: NaiveDate,
) -> AnyView {
    let balance = account.balance(today);
    let from_wallet = (account.debit_of_all_due(today).ok().filter(|_| has_wallet)).map(|debit| {
        pay_button(account, debit.amount, format!("Take {} from the wallet", rupees(debit.amount)))
    });
    let forms = [
        (balance.credit_amount > 0).then(|| credit_form(account, balance.credit_amount)),
        from_wallet,
        (balance.unpaid_amount() > 0).then(|| payment_disclosure(account, account.payable(today))),
        (balance.due_amount > 0).then(|| write_off_form(account, balance.due_amount)),
        reversal_form(account, entries),
    ];
    let actions =
        forms.iter().any(Option::is_some).then(|| view! { <Card title="Actions">{forms}</Card> });
    (report_card(entries), payout_card(account, entries, balance.due_amount), actions).into_any()
}

fn report_card(entries: &[Entry]) -> Option<AnyView> {
    let choice = |entry: &Entry| {
        let (method, reference) = (entry.method?.label(), entry.reference.as_ref()?);
        Some((entry.id.to_string(), format!("{} by {method}, {reference}", rupees(entry.amount))))
    };
    let waiting: Options = entries
        .iter()
        .filter(|entry| entry.state == EntryState::Reported)
        .filter_map(choice)
        .collect();
    (!waiting.is_empty()).then(|| {
        let choices = || {
            view! {
                <Choices
                    name="ids[]"
                    label="Tick those that the bank shows"
                    options=waiting
                    stacked=true
                />
            }
            .into_any()
        };
        view! { <Card title="Reported by the member">{report_decision(choices)}</Card> }.into_any()
    })
}

fn credit_form(account: &Account, credit: Money) -> AnyView {
    let named = identity(account);
    view! {
        <Form action=SendCreditBack::PATH>
            {named}{hidden("expected_amount", &credit)}
            <p>
                "Check that the dates are right. It goes back the way it came, or else becomes a payout."
            </p> <div class="flex flex-wrap gap-3">
                <button class="button">{format!("Send {} back", rupees(credit))}</button>
                <button name="to_unapplied:json" value="true" class="button button-quiet">
                    "Keep it for another premium"
                </button>
            </div>
        </Form>
    }
    .into_any()
}

fn payment_disclosure(account: &Account, due: Money) -> AnyView {
    let is_asked_for = Visit::current().is_ok_and(|visit| visit.query_value("take").is_some());
    let form = payment_form(account, due);
    view! {
        <Disclosure
            summary="Record a payment"
            open=is_asked_for || has_come_back(RecordPayment::PATH)
        >
            {form}
        </Disclosure>
    }
    .into_any()
}

pub fn payment_form(account: &Account, due: Money) -> AnyView {
    let (named, amount) =
        (identity(account), if due > 0 { rupees_as_typed(due) } else { String::new() });
    let methods = options(PaymentMethod::AT_THE_COUNTER);
    view! {
        <Form action=RecordPayment::PATH>
            {named} <Select name="method" label=t!("paid-by") options=methods />
            <Field
                name="amount"
                label=t!("amount-received")
                hint=t!("payment-form-amount-hint")
                inputmode="decimal"
                value=amount
            />
            <Field name="reference" label=t!("reference") hint=t!("payment-form-reference-hint") />
            <Field
                name="received_on"
                label=t!("received-on-optional")
                hint=t!("today-if-left-blank")
                kind="date"
            /> <Submit>{t!("record-the-payment")}</Submit>
        </Form>
    }
    .into_any()
}

fn write_off_form(account: &Account, due: Money) -> AnyView {
    let named = identity(account);
    view! {
        <Disclosure summary="Write off a debt">
            <Form action=WriteOff::PATH>
                {named}
                <Field
                    name="amount"
                    label="Amount to write off"
                    hint="In rupees. It is no discount: if the cost falls, it is taken back first"
                    inputmode="decimal"
                    value=rupees_as_typed(due)
                />
                <TextArea
                    name="reason"
                    label="Why it is written off"
                    hint="The member can read this"
                /> <Submit class="button button-danger">"Write it off"</Submit>
            </Form>
        </Disclosure>
    }
    .into_any()
}

fn reversal_form(account: &Account, entries: &[Entry]) -> Option<AnyView> {
    let choices: Options = (entries.iter())
        .filter(|entry| account.line_to_reverse(entry).is_ok())
        .map(|entry| {
            let name = entry.receipt_number.as_deref().unwrap_or(entry.kind.label());
            let parts = [
                Some(format!("{name}, {}", rupees(entry.amount))),
                entry.method.map(|method| method.label().to_owned()),
                entry.reference.clone(),
            ];
            (entry.id.to_string(), parts.into_iter().flatten().collect::<Vec<String>>().join(", "))
        })
        .collect();
    let named = identity(account);
    (!choices.is_empty()).then(|| {
        view! {
            <Disclosure summary="Reverse an entry">
                <Form action=ReverseEntry::PATH>
                    {named}
                    <Select
                        name="entry_id:id"
                        label="Entry to reverse"
                        blank=t!("choose")
                        options=choices
                    />
                    <Field
                        name="amount"
                        label="Only this much of a payment (optional)"
                        hint="In rupees"
                        inputmode="decimal"
                    />
                    <TextArea
                        name="reason"
                        label="Why it is reversed"
                        hint="A bounced cheque or a mistyped sum, say. No money is sent. The member can read this"
                    /> <Submit class="button button-danger">"Reverse it"</Submit>
                </Form>
            </Disclosure>
        }
        .into_any()
    })
}

fn payout_card(account: &Account, entries: &[Entry], due: Money) -> Option<AnyView> {
    let waiting: Vec<&Entry> =
        entries.iter().filter(|entry| entry.state == EntryState::Payout).collect();
    let reason = waiting.iter().filter_map(|entry| entry.reason.clone()).max()?;
    let amount = rupees(waiting.iter().map(|entry| entry.amount).sum());
    let ids: Vec<EntryId> = waiting.iter().map(|entry| entry.id).collect();
    let came_by = waiting
        .first()
        .and_then(|entry| entry.method)
        .filter(|method| matches!(method, PaymentMethod::Wallet | PaymentMethod::Online));
    let ways = options(PaymentMethod::AT_THE_COUNTER.into_iter().chain(came_by));
    let debt = (due > 0).then(|| {
        let words = format!("The member also owes {}. If you have not paid them yet, reverse the refund below to set the one against the other.", rupees(due));
        view! { <p class="callout callout-warning">{words}</p> }
    });
    let named = identity(account);
    Some(
        view! {
            <Card title="Payout to make">
                {debt}
                <Form action=MarkPayoutsMade::PATH>
                    {named}{hidden("entry_ids", &ids)}
                    <p>
                        {format!("{reason} Pay the member {amount} yourself, then record it here.")}
                    </p> <Select name="method" label="Paid by" options=ways value="bank_transfer" />
                    <Field
                        name="reference"
                        label="Reference of the payout"
                        hint="Cash needs none"
                    /> <Submit>{format!("Mark {amount} as paid out")}</Submit>
                </Form>
            </Card>
        }
        .into_any(),
    )
}

fn done(notice: String, policy_id: PolicyId) -> Result<Next, Refusal> {
    Ok(Next::announce(notice, format!("/console/policies/{policy_id}/account")))
}

fn typed_amount(visit: &Visit, typed: &Option<String>) -> Result<Option<Money>, Problem> {
    visit.caller()?.agent_unless_office()?;
    validate(|checks| checks.required("amount", typed, parse_rupees)).map(Some)
}

#[server(input = Json, endpoint = "send_credit_back")]
async fn send_credit_back(
    user_id: UserId,
    policy_id: PolicyId,
    #[server(flatten)] credit: CreditInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    corrections::send_credit_back(
        visit.services().health(),
        visit.caller()?,
        user_id,
        policy_id,
        &credit,
    )
    .await?;
    let notice = match credit.to_unapplied {
        true => "The credit is now unapplied. Share it out from its receipt.",
        false => "The credit is approved. Any part that you pay out yourself is shown below.",
    };
    done(notice.to_owned(), policy_id)
}

#[server(input = Json, endpoint = "record_payment")]
async fn record_payment(
    user_id: UserId,
    policy_id: PolicyId,
    method: Option<String>,
    amount: Option<String>,
    reference: Option<String>,
    received_on: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let input =
        PaymentInput { method, amount: typed_amount(&visit, &amount)?, reference, received_on };
    let entry =
        paying::pay(visit.services().health(), visit.caller()?, user_id, policy_id, &input).await?;
    let next = match visit.served {
        Some(_) => format!("/my/policies/{policy_id}/pay"),
        None => format!("/console/policies/{policy_id}/account?receipt={}", entry.id),
    };
    Ok(Next::announce(
        match entry.state {
            EntryState::Reported => t!("receive-waits", amount = rupees(entry.amount)),
            _ => t!("amount-has-been-recorded", amount = rupees(entry.amount)),
        },
        next,
    ))
}

#[server(input = Json, endpoint = "write_off")]
async fn write_off(
    user_id: UserId,
    policy_id: PolicyId,
    amount: Option<String>,
    reason: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let input = WriteOffInput { amount: typed_amount(&visit, &amount)?, reason };
    let entry = corrections::write_off(
        visit.services().health(),
        visit.caller()?,
        user_id,
        policy_id,
        &input,
    )
    .await?;
    done(format!("{} has been written off.", rupees(entry.amount)), policy_id)
}

#[server(input = Json, endpoint = "reverse_entry")]
async fn reverse_entry(
    user_id: UserId,
    policy_id: PolicyId,
    entry_id: Option<EntryId>,
    reason: Option<String>,
    amount: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let id =
        entry_id.ok_or_else(|| Code::Validation.at("entry_id", "Choose the entry to reverse."))?;
    let entry = corrections::reverse(
        visit.services().health(),
        visit.caller()?,
        user_id,
        policy_id,
        id,
        &ReversalInput { reason, amount: optional_rupees("amount", &amount)? },
    )
    .await?;
    done(format!("{} has been reversed.", rupees(entry.amount)), policy_id)
}

#[server(input = Json, endpoint = "mark_payouts_made")]
async fn mark_payouts_made(
    user_id: UserId,
    policy_id: PolicyId,
    entry_ids: Vec<EntryId>,
    #[server(flatten)] payout: PayoutInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    payouts::mark_made(
        visit.services().health(),
        visit.caller()?,
        user_id,
        policy_id,
        &entry_ids,
        &payout,
    )
    .await?;
    done("The payout has been recorded.".to_owned(), policy_id)
}
