//! A policy's payments, as its member and the console see them.

use chrono::NaiveDate;
use domain::TextEnum;
use domain::calendar::written;
use domain::money::rupees;
use domain::policies::Policy;
use domain::premiums::{
    BenefitEntityId, Instalment, Order, OrderInput, PaymentStanding, PaymentState, PremiumPeriod,
};
use health::premiums::wallets::Balance;
use health::premiums::{placing, reading};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use uuid::Uuid;

use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Visit};

/// A daily payer has hundreds, so the older ones are folded away.
const SHOWN_AT_FIRST: usize = 5;

pub fn standing_badge(standing: PaymentStanding) -> AnyView {
    let tone = match standing {
        PaymentStanding::Paid | PaymentStanding::Daily => Tone::Good,
        PaymentStanding::Confirming => Tone::Waiting,
        PaymentStanding::Failed => Tone::Bad,
        PaymentStanding::Unpaid => Tone::Neutral,
    };
    badge(tone, standing.label()).into_any()
}

/// The state, with the reason for a failure and any refund.
pub fn outcome(order: &Order) -> AnyView {
    let tone = match order.state() {
        PaymentState::Success => Tone::Good,
        PaymentState::Pending => Tone::Waiting,
        PaymentState::Failed => Tone::Bad,
    };
    let refund =
        |amount: i64, words: &str| (amount > 0).then(|| format!("{} {words}", rupees(amount)));
    let notes = [
        order.failure_reason.clone(),
        refund(order.refunded_amount, "refunded"),
        refund(order.refund_pending_amount, "is being refunded"),
    ];
    (
        badge(tone, order.state().label()),
        notes.map(|note| note.map(|note| view! { <span class="hint block">{note}</span> })),
    )
        .into_any()
}

pub fn retry_button(order_id: Uuid, words: &'static str) -> AnyView {
    let here = Visit::current().map(|visit| visit.path_and_query().to_owned()).unwrap_or_default();
    view! { <Form action=RetryPayment::PATH>{hidden("order_id", &order_id)}{hidden("next", &here)}<button class="link-button text-left">{words}</button></Form> }.into_any()
}

/// The period of the orders that have not failed.
fn paid_by(orders: &[Order]) -> Option<PremiumPeriod> {
    orders
        .iter()
        .find(|order| {
            order.state() != PaymentState::Failed
                && order.premium_period != PremiumPeriod::Adjustment
        })
        .map(|order| order.premium_period)
}

/// Newest first. Receipts are under `policy_url`.
pub fn payment_table(
    policy: &Policy,
    orders: &[Order],
    policy_url: &str,
    clock: &Clock,
) -> AnyView {
    let row = |order: &Order| {
        let action = match order.state() {
            PaymentState::Success => view! { <a href=format!("{policy_url}/receipts/{}", order.id) download>"Receipt"</a> }.into_any(),
            PaymentState::Pending => retry_button(order.id, "Check again"),
            PaymentState::Failed if order.instalment().amount_due(policy, paid_by(orders), clock.today()).is_ok() => retry_button(order.id, "Try again"),
            PaymentState::Failed => ().into_any(),
        };
        let what = view! { {order.purpose()}<span class="hint block">{written(clock.day_of(order.paid_at.unwrap_or(order.created_at)))}</span> };
        [what.into_any(), outcome(order), rupees(order.amount).into_any(), action]
    };
    let part = |orders: &[Order]| {
        table(["Payment", "Outcome", "Amount>", "Action>"], orders.iter().rev().map(row))
    };
    let (older, recent) = orders.split_at(orders.len().saturating_sub(SHOWN_AT_FIRST));
    let older = (!older.is_empty())
        .then(|| part(older))
        .map(|older| view! { <Disclosure summary="Earlier payments">{older}</Disclosure> });
    ((!recent.is_empty()).then(|| part(recent)), older).into_any()
}

pub fn member_card(
    policy: &Policy,
    orders: &[Order],
    balance: Balance,
    clock: &Clock,
) -> Option<AnyView> {
    let today = clock.today();
    let offers: Vec<(Instalment, i64)> =
        [(PremiumPeriod::Annual, None), (PremiumPeriod::Daily, Some(today))]
            .into_iter()
            .map(|(period, for_date): (PremiumPeriod, Option<NaiveDate>)| Instalment {
                policy_id: policy.id,
                period,
                for_date,
            })
            .filter(|instalment| !orders.iter().any(|order| order.instalment() == *instalment))
            .filter_map(|instalment| {
                Some((instalment, instalment.amount_due(policy, paid_by(orders), today).ok()?))
            })
            .collect();
    let unpaid =
        orders.iter().rfind(|order| order.state() == PaymentState::Failed).and_then(|order| {
            Some(order.amount_to_retry(
                order.instalment().amount_due(policy, paid_by(orders), today).ok()?,
            ))
        });
    let next_amount = unpaid.or(offers.first().map(|(_, amount)| *amount));

    let (wallet, can_pay) = match balance {
        _ if orders.is_empty() && (policy.status.is_final() || matches!(balance, Balance::Off)) => return None,
        Balance::Off => ("Payments are not available at the moment.".into_any(), false),
        Balance::NotLinked => ("No health wallet is linked to your account yet. Ask us, or the app you came from, to link it.".into_any(), false),
        Balance::Unknown => ("Your wallet's balance cannot be shown right now.".into_any(), true),
        Balance::Known(balance) => {
            let short = next_amount.filter(|amount| *amount > balance).map(|amount| {
                let words = format!("That is {} short of the {} due. Top up your wallet, then pay.", rupees(amount - balance), rupees(amount));
                view! { <span class="callout callout-warning mt-3 block">{words}</span> }
            });
            (view! { "Your health wallet has " <strong>{rupees(balance)}</strong> "." {short} }.into_any(), true)
        }
    };
    let advice = match paid_by(orders) {
        None if can_pay && !offers.is_empty() => {
            Some("Choose once: a policy is paid either for the year or by the day.")
        }
        Some(PremiumPeriod::Daily) if policy.status.is_open() => {
            Some("You pay by the day, so a premium is due for each day of cover.")
        }
        _ => None,
    };
    let buttons = can_pay.then(|| offers.into_iter().map(pay_button).collect_view());
    let payments = payment_table(policy, orders, &format!("/my/policies/{}", policy.id), clock);
    Some(view! { <Card title="Payments"><p>{wallet}</p><div class="flex flex-wrap gap-3 empty:hidden">{buttons}</div>{advice.map(|advice| view! { <p class="hint">{advice}</p> })}{payments}</Card> }.into_any())
}

fn pay_button((instalment, amount): (Instalment, i64)) -> impl IntoView {
    let (class, words) = match instalment.period {
        PremiumPeriod::Daily => {
            ("button button-quiet", format!("Pay {} for today", rupees(amount)))
        }
        _ => ("button", format!("Pay {} for the year", rupees(amount))),
    };
    view! {
        <Form action=PayPremium::PATH>
            {hidden("benefit_entity_id", &BenefitEntityId { policy_id: instalment.policy_id })}
            {hidden("premium_period", &instalment.period)}
            {hidden("for_date", &instalment.for_date)}
            <button class=class>{words}</button>
        </Form>
    }
}

pub async fn receipt(visit: &Visit, user_id: Uuid) -> Answer {
    Ok(Reply::File(
        reading::receipt(
            visit.services().health(),
            visit.caller()?,
            user_id,
            visit.id("policy_id")?,
            visit.id("order_id")?,
        )
        .await?,
    ))
}

fn report(order: &Order, next: String) -> Result<Next, Refusal> {
    match order.state() {
        PaymentState::Success => {
            Ok(Next::announce(format!("{} has been paid.", rupees(order.amount)), next))
        }
        PaymentState::Pending => Ok(Next::announce(
            "The wallet has not confirmed the payment yet. We will keep checking, and it cannot be taken twice.",
            next,
        )),
        PaymentState::Failed => Err(domain::Code::Conflict
            .because(format!(
                "{} Nothing was taken.",
                order.failure_reason.as_deref().unwrap_or_default()
            ))
            .into()),
    }
}

#[server(input = Json, endpoint = "pay_premium")]
async fn pay_premium(#[server(flatten)] order: OrderInput) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let order = placing::pay(visit.services().health(), visit.caller()?, &order).await?;
    report(&order, format!("/my/policies/{}", order.policy_id()))
}

#[server(input = Json, endpoint = "retry_payment")]
async fn retry_payment(order_id: Uuid, #[server(default)] next: String) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    report(&placing::try_again(visit.services().health(), visit.caller()?, order_id).await?, next)
}
