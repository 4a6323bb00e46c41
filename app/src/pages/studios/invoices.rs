//! A lockout's invoices. Paying one, and changing the card, happen on Stripe's pages.

use domain::ids::ReservationId;
use domain::money::Money;
use domain::studios::{LockoutInvoice, Reservation};
use domain::{Problem, money};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use studios::lockouts::reading::Side;
use studios::lockouts::{customers, invoices};

use super::parts::local_day;
use crate::Refusal;
use crate::components::*;
use crate::web::{Next, Visit};

/// Older ones are folded away.
const RECENT: usize = 6;

pub fn overdue_notice(lockout: &Reservation, side: Side) -> Option<AnyView> {
    let owed =
        money::format(Some(lockout.overdue_cents).filter(|cents| *cents > 0)?, &lockout.currency);
    let advice = match side {
        Side::Staff => "The tenant can pay on their own page, or you can send them a link.",
        _ => {
            t!("invoices-overdue-advice")
        }
    };
    Some(
        view! {
            <p class="callout callout-danger">
                <strong>{format!("{} ", t!("owed-is-overdue", owed = owed))}</strong>
                {advice}
            </p>
        }
        .into_any(),
    )
}

/// `None` until the lockout has a subscription.
pub async fn card(
    visit: &Visit,
    lockout: &Reservation,
    side: Side,
) -> Result<Option<impl FnOnce() -> AnyView + Send + use<>>, Problem> {
    let (services, caller) = visit.context()?;
    let mut recent = invoices::list(services.studios(), caller, lockout.id).await?;
    let (services, lockout) = (services.clone(), lockout.clone());
    Ok(lockout.subscription_id.is_some().then_some(move || {
        let row = |invoice: LockoutInvoice| {
            let at_stripe = services
                .studios()
                .link_to_stripe("invoices", &invoice.id)
                .filter(|_| side == Side::Staff);
            let day = local_day(&lockout, services.clock(), invoice.created_at);
            let actions = view! {
                <div class="flex flex-wrap items-center gap-x-4">
                    {(!lockout.is_unknown_to_stripe)
                        .then(|| opener(lockout.id, &invoice, side, &day))}
                    {at_stripe
                        .map(|href| {
                            view! {
                                <a href=href rel="noreferrer">
                                    "At Stripe"
                                </a>
                            }
                        })}
                </div>
            };
            [
                day.into_any(),
                state(&invoice),
                money::exact(invoice.total_cents, &invoice.currency).into_any(),
                actions.into_any(),
            ]
        };
        let show = |invoices: Vec<LockoutInvoice>| {
            table(
                [left(t!("date")), left(t!("state")), right(t!("total")), left(t!("invoice"))],
                invoices.into_iter().map(row),
            )
        };
        let older = (recent.len() > RECENT).then(|| show(recent.split_off(RECENT)));
        let listed = if recent.is_empty() { empty(t!("invoices-empty")) } else { show(recent) };
        let (id, has_portal) = (lockout.id, side == Side::Owner && !lockout.is_unknown_to_stripe);
        view! {
            <Card title=t!(
                "invoices"
            )>
                {listed}
                {older
                    .map(|older| {
                        view! { <Disclosure summary=t!("earlier-invoices")>{older}</Disclosure> }
                    })}
                {has_portal
                    .then(|| {
                        view! {
                            <Form action=OpenBillingPortal::PATH>
                                {hidden("reservation_id", &id)}
                                <Submit class="button button-quiet">
                                    {t!("change-your-card")}
                                </Submit>
                            </Form>
                        }
                    })}
            </Card>
        }
        .into_any()
    }))
}

fn state(invoice: &LockoutInvoice) -> AnyView {
    let amount = |cents: Money| money::exact(cents, &invoice.currency);
    let (tone, words) = match invoice.status.as_str() {
        _ if invoice.overdue_cents > 0 => (Tone::Bad, t!("overdue")),
        _ if invoice.is_dispute_lost => (Tone::Bad, t!("dispute-lost")),
        _ if invoice.disputed_cents > 0 => (Tone::Bad, t!("disputed")),
        _ if invoice.total_cents < 0 => (Tone::Neutral, t!("credit")),
        "paid" => (Tone::Good, t!("paid")),
        "uncollectible" => (Tone::Neutral, t!("written-off")),
        _ => (Tone::Waiting, t!("open")),
    };
    let detail = match (invoice.overdue_cents, invoice.refunded_cents) {
        (left @ Money(1..), _) if left != invoice.total_cents => {
            Some(t!("amount-to-pay", amount = amount(left)))
        }
        _ if invoice.disputed_cents > 0 => {
            Some(t!("amount-taken-back", amount = amount(invoice.disputed_cents)))
        }
        (_, refunded @ Money(1..)) => Some(t!("amount-refunded", amount = amount(refunded))),
        _ if invoice.credited_cents > 0 => {
            Some(t!("amount-credited", amount = amount(invoice.credited_cents)))
        }
        _ => None,
    };
    let paid = match (invoice.credit_used_cents, invoice.card_cents) {
        _ if invoice.status != "paid" || invoice.total_cents <= 0 => None,
        (Money::ZERO, card) => {
            (card != invoice.total_cents).then(|| t!("amount-by-card", amount = amount(card)))
        }
        (credit, card) => {
            Some(t!("invoice-paid-in-parts", credit = amount(credit), card = amount(card)))
        }
    };
    view! {
        {badge(tone, words)}
        {paid
            .into_iter()
            .chain(detail)
            .map(|detail| view! { <span class="hint block">{detail}</span> })
            .collect_view()}
    }
    .into_any()
}

fn opener(
    reservation_id: ReservationId,
    invoice: &LockoutInvoice,
    side: Side,
    day: &str,
) -> Option<AnyView> {
    let (action, class, words) = match (side, matches!(invoice.status.as_str(), "open" | "draft")) {
        (Side::Staff, true) => (LinkToInvoice::PATH, "link-button", "Link to pay"),
        (Side::Staff, false) => return None,
        (_, true) => (OpenInvoice::PATH, "button", t!("pay")),
        (_, false) if invoice.status == "uncollectible" => return None,
        (_, false) => (OpenInvoice::PATH, "link-button", t!("receipt")),
    };
    let (id, which) = (invoice.id.clone(), format!(", {}", t!("invoice-of-day", day = day)));
    let form = view! {
        <Form action id=id.clone() class="">
            {hidden("reservation_id", &reservation_id)}
            {hidden("invoice_id", &id)}
            <button class=class>{words}<span class="sr-only">{which}</span></button>
        </Form>
    };
    Some(form.into_any())
}

#[server(input = Json, endpoint = "open_invoice")]
async fn open_invoice(reservation_id: ReservationId, invoice_id: String) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let page = invoices::hosted_page(
        visit.services().studios(),
        visit.caller()?,
        reservation_id,
        &invoice_id,
    )
    .await?;
    Ok(Next::Leave { url: page.url })
}

#[server(input = Json, endpoint = "link_to_invoice")]
async fn link_to_invoice(
    reservation_id: ReservationId,
    invoice_id: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let page = invoices::hosted_page(
        visit.services().studios(),
        visit.caller()?,
        reservation_id,
        &invoice_id,
    )
    .await?;
    Ok(Next::Reveal {
        label: "Send the tenant this link. They can pay there with any card, without signing in."
            .to_owned(),
        secret: page.url,
    })
}

#[server(input = Json, endpoint = "open_billing_portal")]
async fn open_billing_portal(reservation_id: ReservationId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    Ok(Next::Leave {
        url: customers::portal(visit.services().studios(), visit.caller()?, reservation_id)
            .await?
            .url,
    })
}
