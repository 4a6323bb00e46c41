//! Payments that the wallet or Razorpay has otherwise than Coverdesk.

use domain::calendar::written;
use domain::ids::EntryId;
use domain::money::exact_rupees;
use domain::paging::{Page, PageQuery};
use domain::premiums::{
    ClosingInput, DifferenceFilter, DifferenceKind, Instalment, PaymentDifference,
};
use domain::text::grouped;
use domain::{Problem, TextEnum};
use health::premiums::differences;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::addresses::{DIFFERENCES, policy_url};
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let entered = visit.query_value("entered").and_then(|entered| entered.parse().ok());
    let found =
        differences::list(services.health(), caller, DifferenceFilter { entered }, &visit.query()?)
            .await?;
    Ok(Screen::wide("Payments that differ", move || {
        view! {
            <Heading
                title="Payments that differ"
                lead="Each night, the orders are compared with the wallet’s own records."
            />
            <div class="card">
                {results(found, "No difference is open.", |found| listed(found, DIFFERENCES))}
            </div>
        }
    }))
}

/// The first of those that have been entered, or of the others.
pub async fn first_of(visit: &Visit, entered: bool) -> Result<Page<PaymentDifference>, Problem> {
    let ((services, caller), filter) =
        (visit.context()?, DifferenceFilter { entered: Some(entered) });
    Ok(differences::list(services.health(), caller, filter, &PageQuery::first(20)).await?)
}

pub fn excerpt(found: Page<PaymentDifference>, entered: bool, here: &'static str) -> AnyView {
    let all = found.next_cursor.is_some().then(|| {
        link(
            format!("{DIFFERENCES}?entered={entered}"),
            format!("See all {}", grouped(found.total)),
        )
    });
    view! {
        {listed(found.data, here)}
        {all}
    }
    .into_any()
}

fn listed(found: Vec<PaymentDifference>, here: &'static str) -> AnyView {
    table(["Member", "What", "Amount>"], found.into_iter().map(|one| row(one, here)))
}

fn row(difference: PaymentDifference, here: &'static str) -> [AnyView; 3] {
    let name = difference.member_name.clone().unwrap_or_else(|| "Not known".to_owned());
    let who = match (difference.policy_id, difference.user_id) {
        (Some(id), _) => link(policy_url(id), name),
        (None, Some(id)) => link(format!("/console/members/{id}"), name),
        (None, None) => name.into_any(),
    };
    let tone = if difference.kind == DifferenceKind::Entered { Tone::Good } else { Tone::Bad };
    let reference = difference.reference.clone().unwrap_or_else(|| difference.id.to_string());
    let named = difference.purpose.as_deref().and_then(Instalment::read);
    let period = named.map(|named| {
        named.for_date.map_or_else(
            || named.period.label().to_owned(),
            |day| format!("Premium for {}", written(day)),
        )
    });
    let what = view! {
        {badge(tone, difference.kind.label())}
        " "
        {period}
        <span class="hint block">{advice(&difference)}</span>
        <span class="hint block break-all">
            {format!("{} · {reference}", difference.method.label())}
        </span>
        <div class="max-w-md pt-1">{closing_form(&difference, here)}</div>
    };
    [who, what.into_any(), exact_rupees(difference.amount).into_any()]
}

fn advice(difference: &PaymentDifference) -> String {
    match difference.kind {
        DifferenceKind::Entered => "It now counts on its policy. Anything beyond the cost is a credit there.".to_owned(),
        DifferenceKind::Unplaced if difference.wallet_account_id.is_some() => "Add the policy again, and enter this on it. Its other payments follow. Until then, nothing is taken from this wallet.".to_owned(),
        DifferenceKind::Unplaced => "Razorpay’s dashboard shows who paid. Add their policy again, and enter this on it.".to_owned(),
        DifferenceKind::Mismatch => format!("{} is recorded. Take it up with the wallet’s operator.", exact_rupees(difference.recorded_amount)),
        DifferenceKind::UnknownRefund => "Redo the cancellation or change. Its refund then waits as a payout, to be marked as made.".to_owned(),
    }
}

fn closing_form(difference: &PaymentDifference, here: &'static str) -> AnyView {
    let (id, kind) = (difference.id, difference.kind);
    if kind == DifferenceKind::Entered {
        return view! {
            <Form action=ClosePaymentDifference::PATH>
                {hidden("difference_id", &id)}{hidden("next", here)}
                <button class="link-button justify-self-start">"Mark as seen"</button>
            </Form>
        }
        .into_any();
    }
    let is_unplaced = kind == DifferenceKind::Unplaced;
    view! {
        <Disclosure summary=if is_unplaced { "Enter or close" } else { "Close" }>
            <Form action=ClosePaymentDifference::PATH id=format!("close-{id}")>
                {hidden("difference_id", &id)}
                {hidden("next", here)}
                {is_unplaced
                    .then(|| {
                        view! {
                            <Field
                                name="policy_id:id"
                                label="Policy id"
                                hint="The end of the address of the policy’s page"
                            />
                        }
                    })}
                <Field name="note" label="Note" hint="What was done about it" />
                <Submit class="button button-quiet">"Save"</Submit>
            </Form>
        </Disclosure>
    }
    .into_any()
}

#[server(input = Json, endpoint = "close_payment_difference")]
async fn close_payment_difference(
    difference_id: EntryId,
    #[server(flatten)] closing: ClosingInput,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    differences::close(visit.services().health(), visit.caller()?, difference_id, &closing).await?;
    let news = if closing.policy_id.is_some() {
        "The payment has been entered."
    } else {
        "It has been closed."
    };
    Ok(Next::announce(news, next))
}
