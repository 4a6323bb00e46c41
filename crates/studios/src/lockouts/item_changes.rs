//! Changes an item at Stripe so that the invoice for it holds nothing else.

use domain::ids::ReservationId;
use domain::money::Money;
use domain::operations::jobs::retry_delay;
use domain::studios::{Payment, Reservation, Subscription};
use platform::lease::with_lease;
use platform::{Result, jobs};
use upstream::stripe::{Billing, Invoice, InvoiceLine, ItemChange, StripeFailure};
use uuid::Uuid;

use crate::Studios;
use crate::background::SyncLockout;

/// What Stripe said to the change itself.
type Answer = std::result::Result<Subscription, StripeFailure>;

/// Whether a line of a preview comes from this change, and was not waiting to be invoiced already.
fn is_caused_by(change: ItemChange<'_>, line: &InvoiceLine) -> bool {
    line.is_insurance
        && line.is_proration
        && change.billing == Billing::ProratedFrom(line.period_start)
}

/// What the change itself costs or, if it is negative, credits.
pub(super) fn own_amount(change: ItemChange<'_>, preview: &Invoice) -> Money {
    preview.lines.iter().filter(|line| is_caused_by(change, line)).map(|line| line.amount).sum()
}

pub(super) fn payment(change: ItemChange<'_>, preview: &Invoice) -> Payment {
    let payment = Payment::of(own_amount(change, preview), preview.starting_balance);
    // Stripe asks for nothing if the sum is under its minimum.
    let is_carried = preview.amount_remaining == 0
        && preview.lines.iter().all(|line| is_caused_by(change, line));
    Payment { by_card: if is_carried { Money::ZERO } else { payment.by_card }, ..payment }
}

/// The caller must hold the reservation's lease. If the card needs authentication, the change waits for it.
pub(super) async fn make(
    studios: &Studios,
    reservation: &Reservation,
    subscription: &Subscription,
    change: ItemChange<'_>,
    key: Uuid,
) -> Result<Answer> {
    studios.check_not_on_hold()?;
    let Billing::ProratedFrom(date) = change.billing else {
        return ask(studios, change, key).await;
    };
    // The member's other lockouts have the same pending items.
    let work = async {
        let preview = match studios.stripe()?.preview(change).await {
            Err(failure) if failure.has_no_invoice() => return ask(studios, change, key).await,
            answer => answer?,
        };
        if preview.starting_balance > 0 && own_amount(change, &preview) <= 0 {
            return ask(
                studios,
                ItemChange { billing: Billing::DeferredFrom(date), ..change },
                key,
            )
            .await;
        }
        if preview.lines.iter().all(|line| is_caused_by(change, line)) {
            return ask(studios, change, key).await;
        }
        set_items_aside(studios, reservation.id, subscription, key).await?;
        let answer = ask(studios, change, key).await;
        // If this fails, the job does it.
        let _ = put_items_back(studios, reservation.id, subscription).await;
        answer
    };
    with_lease(studios, reservation.user_id, work).await
}

async fn ask(studios: &Studios, change: ItemChange<'_>, key: Uuid) -> Result<Answer> {
    let stripe = studios.stripe()?;
    Ok(match stripe.change_item(change, false, key.to_string()).await {
        // A change that waits for its payment cannot remove an item.
        Err(StripeFailure::NeedsAuthentication) if !change.restarts => {
            stripe.change_item(change, true, format!("{key}-waiting")).await
        }
        answer => answer,
    })
}

async fn set_items_aside(
    studios: &Studios,
    id: ReservationId,
    subscription: &Subscription,
    key: Uuid,
) -> Result<()> {
    let Some(customer_id) = &subscription.customer_id else { return Ok(()) };
    let mut transaction = studios.pool().begin().await?;
    sqlx::query!("UPDATE reservations SET has_items_set_aside = true WHERE id = $1", id as _)
        .execute(&mut *transaction)
        .await?;
    let soon = studios.clock().now() + retry_delay(0);
    jobs::queue_at(&mut transaction, studios, SyncLockout(id), soon).await?;
    transaction.commit().await?;
    let stripe = studios.stripe()?;
    Ok(stripe
        .set_items_aside(customer_id, &subscription.currency, id, format!("{key}-aside"))
        .await?)
}

/// Does nothing unless a change has set some aside.
pub(super) async fn put_items_back(
    studios: &Studios,
    id: ReservationId,
    subscription: &Subscription,
) -> Result<()> {
    let has_any =
        sqlx::query_scalar!("SELECT has_items_set_aside FROM reservations WHERE id = $1", id as _)
            .fetch_one(studios.pool())
            .await?;
    let Some(customer_id) = subscription.customer_id.as_ref().filter(|_| has_any) else {
        return Ok(());
    };
    studios.stripe()?.put_items_back(customer_id, id).await?;
    sqlx::query!("UPDATE reservations SET has_items_set_aside = false WHERE id = $1", id as _)
        .execute(studios.pool())
        .await?;
    Ok(())
}
