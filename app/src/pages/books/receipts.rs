//! Finding a receipt, and what can be done with one.

use domain::books::{BankAccount, Receipt, ReceiptState, Share};
use domain::calendar::written;
use domain::ids::ReceiptId;
use domain::money::{Money, exact_rupees, rupees};
use domain::policies::Policy;
use domain::premiums::{PaymentMethod, ReversalInput, short_code};
use domain::{Reason, TextEnum};
use health::books::bank::accounts;
use health::books::{payees, printing, receipt_search, taking_back};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::parts::{TypedTransfer, amount_field, hint, transfer_fields};
use crate::Refusal;
use crate::addresses::{RECEIPTS, RECEIVE, receipt_url, statement_url};
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub async fn list(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let found =
        receipt_search::list(services.health(), caller, &visit.query()?, &visit.query()?).await?;
    Ok(Screen::wide("Receipts", move || {
        let row = |receipt: Receipt| {
            let how =
                [Some(receipt.method.label()), receipt.reference.as_deref()].into_iter().flatten();
            let others = (receipt.shares.len() > 1)
                .then(|| hint(format!("For {} policies", receipt.shares.len())));
            let unapplied = (receipt.unapplied_amount > 0)
                .then(|| hint(format!("{} unapplied", exact_rupees(receipt.unapplied_amount))));
            [
                (
                    link(receipt_url(receipt.id), receipt.name()),
                    (receipt.state == ReceiptState::Reversed)
                        .then(|| (" ", badge(Tone::Bad, "Reversed"))),
                )
                    .into_any(),
                (receipt.payer().to_owned(), others).into_any(),
                (written(receipt.received_on), hint(Vec::from_iter(how).join(" · "))).into_any(),
                (exact_rupees(receipt.amount), unapplied).into_any(),
            ]
        };
        let which = vec![("true".to_owned(), "With money unapplied".to_owned())];
        let (typed, unapplied) = (
            visit.query_value("q").unwrap_or_default(),
            visit.query_value("unapplied").unwrap_or_default(),
        );
        view! {
            <Heading title="Receipts">
                <a href=RECEIVE class="button">
                    "Take money"
                </a>
            </Heading>
            <Filters action=RECEIPTS>
                <Field name="q" label="Reference, number, name or sum" kind="search" value=typed />
                <Select name="unapplied" label="Which" blank="All" options=which value=unapplied />
            </Filters>
            <div class="card">
                {results(
                    found,
                    "No receipt matches.",
                    |found| table(
                        ["Receipt", "From", "Received", "Amount>"],
                        found.into_iter().map(row),
                    ),
                )}
            </div>
        }
    }))
}

pub async fn one(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let receipt = receipt_search::get(services.health(), caller, visit.id("receipt_id")?).await?;
    let (accounts, is_admin) = (accounts::all(services.health(), caller).await?, caller.is_admin());
    Ok(Screen::wide(receipt.name().to_owned(), move || {
        let (id, is_counted) = (receipt.id, receipt.state != ReceiptState::Reported);
        let if_any = |amount: Money| (amount > 0).then(|| exact_rupees(amount));
        let is_shown = receipt
            .method
            .can_be_reported()
            .then(|| if receipt.bank_line_id.is_some() { "Yes" } else { "Not yet" }.to_owned());
        let details = facts([
            ("From", Some(receipt.payer().to_owned())),
            ("Amount", Some(exact_rupees(receipt.amount))),
            ("Received on", Some(written(receipt.received_on))),
            ("Paid by", Some(receipt.method.label().to_owned())),
            ("Reference", receipt.reference.clone()),
            ("On the bank’s statement", is_shown),
            ("Unapplied", if_any(receipt.unapplied_amount)),
            ("Returned", if_any(receipt.returned_amount)),
            ("Reversed", if_any(receipt.reversed_amount)),
            ("Why", receipt.reason.as_deref().map(|reason| Reason::shown(reason).to_owned())),
        ]);
        let share = |share: &Share| {
            [
                link(statement_url(share.policy_id), share.member_name.clone()),
                short_code(share.policy_id).into_any(),
                exact_rupees(share.amount).into_any(),
            ]
        };
        let shares = match receipt.shares.is_empty() {
            true => empty("None of it has gone to a policy."),
            false => {
                table(["Member", "Policy’s code", "Amount>"], receipt.shares.iter().map(share))
            }
        };
        let share_out = (receipt.unapplied_amount > 0).then(|| {
            let words = format!("Share out {}", rupees(receipt.unapplied_amount));
            view! {
                <div>
                    <a href=format!("{RECEIVE}?receipt={id}") class="button">
                        {words}
                    </a>
                </div>
            }
        });
        let corrections = (is_admin
            && is_counted
            && receipt.method != PaymentMethod::Wallet
            && receipt.standing_amount() > 0)
            .then(|| corrections(&receipt, accounts));
        view! {
            <Heading title=receipt.name().to_owned() back=(RECEIPTS.to_owned(), "Receipts")>
                {is_counted
                    .then(|| {
                        view! {
                            <a
                                href=format!("/desk/receipts/{id}")
                                target="_blank"
                                class="button button-quiet"
                            >
                                "Print"
                            </a>
                        }
                    })}
            </Heading>
            <div class="split">
                <div class="stack">
                    <Card title="Shares">{shares}{share_out}</Card>
                    {corrections}
                </div>
                <Card title="Details">{details}</Card>
            </div>
        }
    }))
}

fn corrections(receipt: &Receipt, accounts: Vec<BankAccount>) -> AnyView {
    let (id, unapplied) = (receipt.id, receipt.unapplied_amount);
    let give_back = (unapplied > 0).then(|| {
        view! {
            <Disclosure summary="Record that it was paid back">
                <Form action=ReturnUnapplied::PATH>
                    {hidden("receipt_id", &id)}{amount_field("Amount paid back", unapplied)}
                    {transfer_fields(&accounts)} <Submit>"Record the return"</Submit>
                </Form>
            </Disclosure>
        }
    });
    view! {
        <Card title="Corrections">
            {give_back} <Disclosure summary="Reverse the receipt">
                <Form action=ReverseReceipt::PATH>
                    {hidden("receipt_id", &id)}
                    <Field
                        name="part"
                        label="Only this much (optional)"
                        hint="In rupees"
                        inputmode="decimal"
                    />
                    <TextArea
                        name="reason"
                        label="Why it is reversed"
                        hint="For money that never came. The members can read this"
                    /> <Submit class="button button-danger">"Reverse it"</Submit>
                </Form>
            </Disclosure>
        </Card>
    }
    .into_any()
}

pub async fn print(visit: Visit) -> Answer {
    Ok(Reply::File(
        printing::whole(visit.services().health(), visit.caller()?, visit.id("receipt_id")?)
            .await?,
    ))
}

/// Leads to the policy's statement, as its member sees it.
pub async fn open_policy(visit: Visit) -> Answer {
    let ((services, caller), id) = (visit.context()?, visit.id("policy_id")?);
    let payee = payees::load(services.health(), caller, &[id], &[])
        .await?
        .pop()
        .ok_or_else(Policy::not_found)?;
    Ok(Reply::Serve(payee.user_id, format!("/my/policies/{id}/account")))
}

#[server(input = Json, endpoint = "return_unapplied")]
async fn return_unapplied(
    receipt_id: ReceiptId,
    #[server(flatten)] typed: TypedTransfer,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    taking_back::give_back(visit.services().health(), visit.caller()?, receipt_id, &typed.read()?)
        .await?;
    Ok(Next::announce("The return has been recorded.", receipt_url(receipt_id)))
}

#[server(input = Json, endpoint = "reverse_receipt")]
async fn reverse_receipt(
    receipt_id: ReceiptId,
    part: Option<String>,
    reason: Option<String>,
) -> Result<Next, Refusal> {
    let (visit, input) =
        (Visit::current()?, ReversalInput { reason, amount: optional_rupees("part", &part)? });
    taking_back::reverse(visit.services().health(), visit.caller()?, receipt_id, &input).await?;
    Ok(Next::announce("It has been reversed.", receipt_url(receipt_id)))
}
