//! One page takes money for several policies. It also shares out a receipt, or a line of the bank's.

use std::collections::BTreeMap;

use domain::books::{
    BankAccount, BankLine, LineKind, Payee, Receipt, ReceiptInput, ReceiptState, Settlement,
    ShareInput, SharesInput,
};
use domain::ids::{BankAccountId, BankLineId, PolicyId, ReceiptId};
use domain::money::{Money, rupees, rupees_as_typed};
use domain::premiums::PaymentMethod;
use health::books::bank::{accounts, lines, settling};
use health::books::{payees, receipt_search, receiving, sharing};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use serde::{Deserialize, Serialize};

use super::parts::{about, bank_choice, typed_shares};
use crate::Refusal;
use crate::addresses::{BANK, RECEIVE, receipt_url};
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

/// Where the money is.
enum Source {
    New(Vec<BankAccount>),
    Unapplied(Box<Receipt>),
    Line(Box<BankLine>),
}

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let health = services.health();
    let source = match (
        visit.query_value("receipt").and_then(|id| id.parse().ok()),
        visit.query_value("line").and_then(|id| id.parse().ok()),
    ) {
        (Some(id), _) => Source::Unapplied(receipt_search::get(health, caller, id).await?.into()),
        (_, Some(id)) => Source::Line(lines::get(health, caller, id).await?.into()),
        _ if caller.is_in_the_office() => Source::New(accounts::all(health, caller).await?),
        _ => Source::New(Vec::new()),
    };
    let listed = visit.query_value("policies");
    let ids = Vec::from_iter(
        listed.iter().flat_map(|list| list.split(',')).filter_map(|id| id.parse::<PolicyId>().ok()),
    );
    let payer = match &source {
        Source::Unapplied(receipt) if listed.is_none() => Vec::from_iter(receipt.payer_id),
        _ => Vec::new(),
    };
    let chosen = payees::load(health, caller, &ids, &payer).await?;
    let mut found = payees::search(health, caller, &visit.query_value("q")).await?;
    found.retain(|payee| chosen.iter().all(|other| other.policy_id != payee.policy_id));
    Ok(Screen::narrow(t!("receive-title"), move || {
        let (title, lead) = match &source {
            Source::New(_) => (t!("receive-title").to_owned(), t!("receive-lead").to_owned()),
            Source::Unapplied(receipt) => (
                format!("Share out {}", receipt.name()),
                format!(
                    "{} from {} is unapplied.",
                    rupees(receipt.unapplied_amount),
                    receipt.payer()
                ),
            ),
            Source::Line(line) => (format!("Share out {}", line.name()), line.narration.clone()),
        };
        let printable =
            visit.query_value("taken").and_then(|id| id.parse::<ReceiptId>().ok()).map(|id| {
                view! {
                    <div>
                        <a href=format!("/desk/receipts/{id}") target="_blank" class="button">
                            {t!("receive-print")}
                        </a>
                    </div>
                }
            });
        let may_be_unapplied = visit.caller().is_ok_and(|caller| caller.is_in_the_office());
        let (finder, form) = (
            finder(&visit, &chosen, found),
            (may_be_unapplied || !chosen.is_empty()).then(|| form(&visit, source, &chosen)),
        );
        view! {
            <Heading title lead />
            {printable}
            {finder}
            {form}
        }
    }))
}

/// This page, with these policies chosen.
fn with_policies(visit: &Visit, ids: impl Iterator<Item = PolicyId>) -> Vec<(String, String)> {
    let mut pairs = visit.query_pairs();
    pairs.retain(|(name, _)| name == "receipt" || name == "line");
    pairs.push((
        "policies".to_owned(),
        Vec::from_iter(ids.map(|id| id.to_string()).chain(["-".to_owned()])).join(","),
    ));
    pairs
}

fn address(pairs: Vec<(String, String)>) -> String {
    format!(
        "{RECEIVE}?{}",
        form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
    )
}

fn finder(visit: &Visit, chosen: &[Payee], found: Vec<Payee>) -> AnyView {
    let ids = || chosen.iter().map(|payee| payee.policy_id);
    let kept = with_policies(visit, ids())
        .into_iter()
        .map(|(name, value)| view! { <input type="hidden" name=name value=value /> })
        .collect_view();
    let row = |payee: Payee| {
        let href = address(with_policies(visit, ids().chain([payee.policy_id])));
        let add = view! {
            <a
                href=href
                class="button button-quiet"
                aria-label=t!("receive-add-name", name = payee.holder_name)
            >
                {t!("receive-add")}
            </a>
        };
        [about(&payee), rupees(payee.asked_amount()).into_any(), add.into_any()]
    };
    let results = visit.query_value("q").map(|_| match found.is_empty() {
        true => empty(t!("receive-no-match")),
        false => table(
            [left(t!("policy")), right(t!("due")), right(t!("action"))],
            found.into_iter().map(row),
        ),
    });
    view! {
        <Card title=t!("receive-find")>
            <form method="get" action=RECEIVE role="search" class="filters">
                {kept}
                <Field name="q" label=t!("receive-search-label") kind="search" />
                <button class="button button-quiet">{t!("search")}</button>
            </form>
            {results}
        </Card>
    }
    .into_any()
}

fn form(visit: &Visit, source: Source, chosen: &[Payee]) -> AnyView {
    let shares = match &source {
        Source::New(_) => chosen
            .iter()
            .map(|payee| ShareInput { policy_id: payee.policy_id, amount: payee.asked_amount() })
            .collect(),
        Source::Unapplied(receipt) => Payee::share_out(chosen, receipt.unapplied_amount),
        Source::Line(line) => Payee::share_out(chosen, line.amount),
    };
    let rows = Vec::from_iter(chosen.iter().map(|payee| {
        let others = chosen.iter().map(|other| other.policy_id).filter(|id| *id != payee.policy_id);
        let amount = shares
            .iter()
            .find(|share| share.policy_id == payee.policy_id)
            .map_or(Money::ZERO, |share| share.amount);
        (payee.clone(), amount, address(with_policies(visit, others)))
    }));
    let fields = move || {
        rows.into_iter()
            .map(|(payee, amount, without)| {
                let hint = format!(
                    "{} · {} · {}",
                    payee.benefit_name,
                    payee.code,
                    t!("payee-unpaid", amount = rupees(payee.unpaid_amount))
                );
                view! {
                    <div>
                        <Field
                            name=format!("shares.{}", payee.policy_id)
                            label=t!("receipt-for-member", name = payee.holder_name)
                            hint
                            inputmode="decimal"
                            value=rupees_as_typed(amount)
                        />
                        <a
                            href=without
                            class="text-sm"
                            aria-label=t!("receive-remove-name", name = payee.holder_name)
                        >
                            {t!("receive-remove")}
                        </a>
                    </div>
                }
            })
            .collect_view()
    };
    let form = match source {
        Source::New(accounts) => view! {
            <Form action=TakeMoney::PATH>
                {fields()}
                <Select
                    name="method"
                    label=t!("paid-by")
                    options=options(PaymentMethod::AT_THE_COUNTER)
                />
                <Field
                    name="amount"
                    label=t!("receive-total")
                    hint=t!("receive-total-hint")
                    inputmode="decimal"
                />
                <Field
                    name="reference"
                    label=t!("reference")
                    hint=t!("payment-form-reference-hint")
                /> {bank_choice(&accounts)}
                <Field name="payer_name" label=t!("receive-payer") hint=t!("receive-payer-hint") />
                <Field
                    name="received_on"
                    label=t!("received-on-optional")
                    hint=t!("today-if-left-blank")
                    kind="date"
                /> <Submit>{t!("record-the-payment")}</Submit>
            </Form>
        }
        .into_any(),
        Source::Unapplied(receipt) => view! {
            <Form action=ShareReceipt::PATH>
                {hidden("receipt_id", &receipt.id)}{fields()}<Submit>"Share it out"</Submit>
            </Form>
        }
        .into_any(),
        Source::Line(line) => view! {
            <Form action=ShareLine::PATH>
                {hidden("line_id", &line.id)}{fields()}
                <Field name="payer_name" label=t!("receive-payer") hint=t!("receive-payer-hint") />
                <Submit>"Make the receipt"</Submit>
            </Form>
        }
        .into_any(),
    };
    view! { <Card title=t!("receive-sums")>{form}</Card> }.into_any()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TypedReceipt {
    method: Option<String>,
    amount: Option<String>,
    reference: Option<String>,
    received_on: Option<String>,
    payer_name: Option<String>,
    bank_account_id: Option<BankAccountId>,
    #[serde(default)]
    shares: BTreeMap<PolicyId, String>,
}

#[server(input = Json, endpoint = "take_money")]
async fn take_money(#[server(flatten)] typed: TypedReceipt) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let TypedReceipt {
        method,
        amount,
        reference,
        received_on,
        payer_name,
        bank_account_id,
        shares,
    } = typed;
    let shares = typed_shares(&shares)?;
    let amount = optional_rupees("amount", &amount)?
        .or((!shares.is_empty()).then(|| ShareInput::total(&shares)));
    let input = ReceiptInput {
        method,
        amount,
        reference,
        received_on,
        payer_name,
        bank_account_id,
        shares,
    };
    let receipt = receiving::receive(visit.services().health(), visit.caller()?, &input).await?;
    Ok(match receipt.state {
        ReceiptState::Reported => {
            Next::announce(t!("receive-waits", amount = rupees(receipt.amount)), RECEIVE)
        }
        _ => Next::announce(
            t!("amount-has-been-recorded", amount = rupees(receipt.amount)),
            format!("{RECEIVE}?taken={}", receipt.id),
        ),
    })
}

#[server(input = Json, endpoint = "share_receipt")]
async fn share_receipt(
    receipt_id: ReceiptId,
    #[server(default)] shares: BTreeMap<PolicyId, String>,
) -> Result<Next, Refusal> {
    let (visit, input) = (Visit::current()?, SharesInput { shares: typed_shares(&shares)? });
    sharing::share_out(visit.services().health(), visit.caller()?, receipt_id, &input).await?;
    Ok(Next::announce("It has been shared out.", receipt_url(receipt_id)))
}

#[server(input = Json, endpoint = "share_line")]
async fn share_line(
    line_id: BankLineId,
    payer_name: Option<String>,
    #[server(default)] shares: BTreeMap<PolicyId, String>,
) -> Result<Next, Refusal> {
    let (visit, settlement) = (
        Visit::current()?,
        Settlement { shares: typed_shares(&shares)?, payer_name, ..LineKind::Receipt.into() },
    );
    let line =
        settling::settle_one(visit.services().health(), visit.caller()?, line_id, &settlement)
            .await?;
    Ok(Next::announce(format!("{} is now a receipt.", line.name()), BANK))
}
