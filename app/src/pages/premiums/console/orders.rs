use domain::TextEnum;
use domain::money::{Money, exact_rupees};
use domain::paging::PageQuery;
use domain::premiums::{ListedOrder, Order, OrderFilter, OrderTotal, PaymentState};
use domain::text::counted;
use health::premiums::order_search;
use leptos::prelude::*;
use platform::Clock;

use crate::addresses::policy_url;
use crate::components::*;
use crate::pages::catalogue::products::provider_options;
use crate::pages::premiums::wallet::retry_button;
use crate::web::{Answer, Screen, Visit};

const ATTENTION_SHOWN: i64 = 10;

pub async fn list(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let filter: OrderFilter = visit.query()?;
    let listing = order_search::list(
        services.health(),
        caller,
        &filter,
        &visit.query_value("q"),
        &days_asked(&visit)?,
    )
    .await?;
    let troubled = order_search::needing_attention(
        services.health(),
        caller,
        &PageQuery::first(ATTENTION_SHOWN),
    )
    .await?;
    let providers = provider_options(&visit).await?;
    let (clock, is_off) = (services.clock().clone(), !services.health().has_wallet());
    Ok(Screen::wide("Wallet orders", move || {
        let asked = move |name: &str| visit.query_value(name).unwrap_or_default();
        let more = (troubled.total > ATTENTION_SHOWN).then(|| {
            view! {
                <p class="hint">
                    {format!(
                        "These are the newest of {}. Filter by state below to see them all.",
                        troubled.total,
                    )}
                </p>
            }
        });
        let attention = (!troubled.data.is_empty()).then(|| order_table(troubled.data, &clock));
        let totals = match &listing.totals {
            Some(by_state) => {
                let total = |state: PaymentState| by_state.get(&state).copied().unwrap_or_default();
                let [paid, pending, failed] =
                    [PaymentState::Success, PaymentState::Pending, PaymentState::Failed].map(total);
                totals(paid, pending, failed).into_any()
            }
            None => {
                view! { <p class="hint">"Type more of the name to see the totals."</p> }.into_any()
            }
        };
        let show = |orders: Vec<ListedOrder>| {
            (totals, order_table(orders, &clock), crate::components::export_links("orders"))
                .into_any()
        };
        view! {
            <Heading title="Wallet orders" />
            {is_off
                .then(|| {
                    view! {
                        <p class="callout callout-warning">
                            "Wallet orders are off until COVERDESK_WALLET_URL is set. Other payments are under Takings."
                        </p>
                    }
                })}
            {attention.map(|table| view! { <Card title="Needs attention">{table}{more}</Card> })}
            <Filters action="/console/orders">
                <Field
                    name="q"
                    label="Member, or an order or policy ID"
                    kind="search"
                    value=asked("q")
                />
                <Select
                    name="state"
                    label="State"
                    blank="Any"
                    options={all_options::<PaymentState>()}
                    value=text_of(filter.state)
                />
                <Select
                    name="benefit_provider_id"
                    label="Insurer"
                    blank="Any"
                    options=providers
                    value=asked("benefit_provider_id")
                />
                <Field name="from" label="From" kind="date" value=asked("from") />
                <Field name="to" label="Up to" kind="date" value=asked("to") />
            </Filters>
            <div class="card">
                {results(
                    listing.page,
                    "No payment matches. Payments appear here when an insurer collects a premium or a member pays one.",
                    show,
                )}
            </div>
        }
    }))
}

fn totals(paid: OrderTotal, pending: OrderTotal, failed: OrderTotal) -> impl IntoView {
    let of = |words: &str, total: OrderTotal| {
        (
            format!("{words}, {}", counted(total.count, "order", "orders")),
            exact_rupees(total.amount),
        )
    };
    figures([
        of("Paid", paid),
        ("Of that, refunded".to_owned(), exact_rupees(paid.refunded)),
        of("Being confirmed", pending),
        of("Failed", failed),
    ])
}

fn order_table(orders: Vec<ListedOrder>, clock: &Clock) -> AnyView {
    let row = |ListedOrder { order, member_name, provider_name, last_trouble }| {
        [
            view! {
                {link(policy_url(order.policy_id()), member_name)}
                <span class="hint block">{provider_name}</span>
            }
            .into_any(),
            view! {
                {order.purpose()}
                <span class="hint block">{clock.written(order.created_at)}</span>
            }
            .into_any(),
            (
                outcome(&order),
                last_trouble.map(|trouble| view! { <span class="hint block">{trouble}</span> }),
            )
                .into_any(),
            exact_rupees(order.amount).into_any(),
            if order.state() == PaymentState::Success {
                ().into_any()
            } else {
                retry_button(order.id, "Retry")
            },
        ]
    };
    table(["Member", "Payment", "Outcome", "Amount>", "Action>"], orders.into_iter().map(row))
}

/// The state, with the reason for a failure and any refund.
fn outcome(order: &Order) -> AnyView {
    let tone = match order.state() {
        PaymentState::Success => Tone::Good,
        PaymentState::Pending => Tone::Waiting,
        PaymentState::Failed => Tone::Bad,
    };
    let refund = |amount: Money, words: &str| {
        (amount > 0).then(|| format!("{} {words}", exact_rupees(amount)))
    };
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
