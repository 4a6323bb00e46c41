//! Brings a lockout into step with Stripe. Webhooks, the return from Checkout, our own changes and
//! the nightly pass all end here, so their order and their number do not matter.

use chrono::{DateTime, TimeDelta, Utc};
use domain::TextEnum;
use domain::ids::ReservationId;
use domain::operations::audit::SubjectKind;
use domain::studios::{LockoutNews, LockoutStatus, Reservation, StudioAction, Subscription};
use platform::audit::Event;
use platform::lease::with_lease;
use platform::{Caller, Result, jobs, new_id};
use sqlx::PgTransaction;
use sqlx::types::Json;
use upstream::stripe::{Billing, CheckoutState, ItemChange, StripeFailure};

use super::{cover, customers, item_changes, mail, rent, rows};
use crate::Studios;
use crate::background::{MirrorInvoice, MirrorRecentInvoices, SyncLockout, SyncTiers};

pub(super) async fn sync_with_lease(studios: &Studios, id: ReservationId) -> Result<Reservation> {
    with_lease(studios, id, sync(studios, id)).await
}

/// For the job. While a checkout is open or a change is unsettled, gives the time to look again.
pub async fn in_background(studios: &Studios, id: ReservationId) -> Result<Option<DateTime<Utc>>> {
    let lockout = with_lease(studios, id, sync_if_known(studios, id)).await?;
    let soon = studios.clock().now() + TimeDelta::minutes(1);
    Ok(match lockout.status {
        LockoutStatus::Checkout => Some(checkout_of(studios, id).await?.1.max(soon)),
        LockoutStatus::Active => {
            (lockout.has_unsettled_change && !lockout.is_unknown_to_stripe).then_some(soon)
        }
        _ => None,
    })
}

/// The session's id, and when it expires.
pub(super) async fn checkout_of(
    studios: &Studios,
    id: ReservationId,
) -> Result<(Option<String>, DateTime<Utc>)> {
    Ok(sqlx::query!(
        "SELECT checkout_session_id, checkout_expires_at FROM reservations WHERE id = $1",
        id as _
    )
    .map(|row| (row.checkout_session_id, row.checkout_expires_at))
    .fetch_one(studios.pool())
    .await?)
}

/// The caller must hold the reservation's lease.
pub(super) async fn sync(studios: &Studios, id: ReservationId) -> Result<Reservation> {
    let reservation = sync_if_known(studios, id).await?;
    reservation.check_known_to_stripe()?;
    Ok(reservation)
}

/// As [`sync`], but a subscription that Stripe does not know is only marked as such.
pub(super) async fn sync_if_known(studios: &Studios, id: ReservationId) -> Result<Reservation> {
    sync_for(studios, &Caller::system(), id).await
}

/// A new rent that is found is put down to `caller`.
pub(super) async fn sync_for(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
) -> Result<Reservation> {
    let (stripe, reservation) = (studios.stripe()?, rows::load(studios.pool(), id).await?);
    let subscription_id = match (&reservation.subscription_id, reservation.status) {
        (Some(subscription_id), _) => subscription_id.clone(),
        (None, LockoutStatus::Checkout) => {
            let (session_id, expires_at) = checkout_of(studios, id).await?;
            let state = match session_id {
                Some(session_id) => checkout_state(studios, &session_id, expires_at).await?,
                // The server died before it had the address, so no one can pay it.
                None if expires_at <= studios.clock().now() => CheckoutState::Expired,
                None => return Ok(reservation),
            };
            match state {
                CheckoutState::Paid { subscription_id } => subscription_id,
                CheckoutState::Expired => return abandon(studios, id).await,
                CheckoutState::Open { .. } => return Ok(reservation),
            }
        }
        (None, _) => return Ok(reservation),
    };
    // An admin has ended it here. Its studio may have a new tenant, so it cannot come back.
    if reservation.is_unknown_to_stripe && reservation.status == LockoutStatus::Ended {
        return Ok(reservation);
    }
    match stripe.subscription(&subscription_id).await {
        Err(StripeFailure::Missing) if reservation.subscription_id.is_some() => {
            sqlx::query!(
                "UPDATE reservations SET is_unknown_to_stripe = true WHERE id = $1",
                id as _
            )
            .execute(studios.pool())
            .await?;
            rows::load(studios.pool(), id).await
        }
        subscription => {
            let mut subscription = subscription?;
            item_changes::put_items_back(studios, id, &subscription).await?;
            // A booking that is to end before it begins would keep its studio off sale until then.
            let never_begins =
                subscription.cancel_at.is_some_and(|end| end <= reservation.billing_starts_at);
            if never_begins
                && reservation.is_only_booked(studios.clock().now())
                && !subscription.has_ended()
                && !subscription.has_schedule
                && !studios.is_on_hold()
            {
                stripe.cancel_now(&subscription.id).await?;
                subscription = stripe.subscription(&subscription.id).await?;
            }
            record(studios, caller, &reservation, subscription).await
        }
    }
}

/// What Stripe shows after a request decides, because a call can fail after it has been carried out.
pub(super) fn outcome(
    asked: Result<(), StripeFailure>,
    after: Result<Reservation>,
    is_done: impl FnOnce(&Reservation) -> bool,
) -> Result<Reservation> {
    match (asked, after) {
        (Ok(()), Ok(after)) => Ok(after),
        (_, Ok(after)) if is_done(&after) => Ok(after),
        (Ok(()) | Err(StripeFailure::Unknown(_)), _) => Err(Reservation::outcome_unknown().into()),
        (Err(failure), _) => Err(failure.into()),
    }
}

/// One whose time is up here is ended at Stripe too, unless it has been paid.
async fn checkout_state(
    studios: &Studios,
    session_id: &str,
    expires_at: DateTime<Utc>,
) -> Result<CheckoutState> {
    let stripe = studios.stripe()?;
    if expires_at <= studios.clock().now() {
        match stripe.expire_checkout(session_id).await {
            Ok(()) => return Ok(CheckoutState::Expired),
            // It is no longer open, and reading it tells why.
            Err(StripeFailure::Refused { status: 400, .. } | StripeFailure::Missing) => {}
            Err(failure) => return Err(failure.into()),
        }
    }
    match stripe.checkout(session_id).await {
        Err(StripeFailure::Missing) => Ok(CheckoutState::Expired),
        session => Ok(session?.state),
    }
}

pub(super) async fn abandon(studios: &Studios, id: ReservationId) -> Result<Reservation> {
    let mut transaction = studios.pool().begin().await?;
    sqlx::query!(
        "UPDATE reservations SET status = 'abandoned' WHERE id = $1 AND status = 'checkout'",
        id as _
    )
    .execute(&mut *transaction)
    .await?;
    Event::new(SubjectKind::Lockout, id, StudioAction::CheckoutAbandoned)
        .record(&mut transaction, studios, &Caller::system())
        .await?;
    transaction.commit().await?;
    rows::load(studios.pool(), id).await
}

/// Stores what Stripe has just said. The caller must hold the reservation's lease.
pub(super) async fn record(
    studios: &Studios,
    caller: &Caller,
    before: &Reservation,
    subscription: Subscription,
) -> Result<Reservation> {
    let subscription = without_extra_insurance(studios, before, subscription).await?;
    let (id, now, system) = (before.id, studios.clock().now(), Caller::system());
    let is_new = before.status == LockoutStatus::Checkout;
    let billing_starts_at =
        if is_new { subscription.billing_cycle_anchor } else { before.billing_starts_at };
    let ends_at = if subscription.has_ended() {
        subscription.ended_at.or(before.ends_at).or(Some(now))
    } else {
        subscription.cancel_at
    };
    let status =
        if subscription.has_ended() { LockoutStatus::Ended } else { LockoutStatus::Active };
    let insurance = subscription.insurance().map(|item| &item.price);
    let asked = cover::asked_change(studios, id, &subscription).await?;

    let mut transaction = studios.pool().begin().await?;
    sqlx::query!(
        "WITH invitation AS (
             UPDATE migration_invitations
             SET state = 'accepted'
             WHERE state = 'open'
                 AND id = (
                     SELECT invitation_id FROM migration_submissions WHERE reservation_id = $1))
         UPDATE reservations
         SET status = $2, stripe_subscription_id = $3, billing_starts_at = $4, ends_at = $5,
             insurance_price_id = $6, insurance_amount_cents = $7, last_known = $8,
             is_unknown_to_stripe = false, is_being_ended = false,
             is_held = CASE
                 WHEN status = 'ended' THEN is_held
                 ELSE $2 = 'ended' AND NOT $10 AND (
                     $9 OR (NOT is_being_ended AND coalesce($5 < ends_at - interval '1 hour', true)))
             END
         WHERE id = $1",
        id as _,
        status.as_str(),
        &subscription.id,
        billing_starts_at,
        ends_at,
        insurance.map(|price| price.id.as_str()),
        insurance.and_then(|price| price.amount_cents) as _,
        Json(&subscription) as _,
        subscription.ended_unpaid, ends_at.is_some_and(|end| before.is_only_booked(end)))
    .execute(&mut *transaction)
    .await?;
    if let Some(customer_id) = &subscription.customer_id {
        customers::note(
            &mut *transaction,
            customer_id,
            before.user_id,
            &before.currency,
            before.created_at,
        )
        .await?;
    }
    if is_new {
        Event::new(SubjectKind::Lockout, id, StudioAction::LockoutConfirmed)
            .record(&mut transaction, studios, &system)
            .await?;
    }
    if before.status != LockoutStatus::Ended {
        rent::record(&mut transaction, studios, caller, before, &subscription).await?;
        cover::record(
            &mut transaction,
            studios,
            before,
            &subscription,
            asked,
            if is_new { billing_starts_at } else { now.max(billing_starts_at) },
        )
        .await?;
        if let Some(ended_at) = ends_at.filter(|_| subscription.has_ended()) {
            cover::end(&mut transaction, id, ended_at).await?;
            Event::new(SubjectKind::Lockout, id, StudioAction::LockoutEnded)
                .record(&mut transaction, studios, &system)
                .await?;
        }
    }
    for invoice_id in invoices_to_read(before.last_known.as_ref(), &subscription) {
        jobs::queue(&mut transaction, studios, MirrorInvoice(invoice_id.clone())).await?;
    }
    let after = rows::load(&mut *transaction, id).await?;
    mail_news(&mut transaction, studios, before, &after).await?;
    super::events::tell_of_change(&mut transaction, studios, before, &after).await?;
    transaction.commit().await?;
    Ok(after)
}

/// Those that a change of the subscription points to, in case their own webhooks are lost.
fn invoices_to_read<'a>(
    before: Option<&'a Subscription>,
    after: &'a Subscription,
) -> Vec<&'a String> {
    let known = before.and_then(|before| before.latest_invoice_id.as_ref());
    let is_settled = before.is_some_and(|before| {
        (before.has_pending_update || before.is_behind_on_payment()) && before != after
    });
    let new = after.latest_invoice_id.as_ref().filter(|latest| Some(*latest) != known);
    known.filter(|_| is_settled).into_iter().chain(new).collect()
}

async fn mail_news(
    transaction: &mut PgTransaction<'_>,
    studios: &Studios,
    before: &Reservation,
    after: &Reservation,
) -> Result<()> {
    use LockoutStatus::{Active, Checkout, Ended};
    let news: &[LockoutNews] = match (before.status, after.status) {
        (Checkout, Active) => &[LockoutNews::StudioRented],
        (Active, Active) if before.ends_at.is_none() && after.ends_at.is_some() => {
            &[LockoutNews::RentalEnding]
        }
        (Checkout | Active, Ended) if after.is_held => {
            &[LockoutNews::RentalEnded, LockoutNews::StudioHeld]
        }
        (Checkout | Active, Ended) => &[LockoutNews::RentalEnded],
        _ => &[],
    };
    for news in news {
        mail::send(transaction, studios, after.id, news, None).await?;
    }
    Ok(())
}

/// Stripe allows two insurance items, for example when one is added in its dashboard. The one we
/// know is kept, and the others are removed and credited.
async fn without_extra_insurance(
    studios: &Studios,
    known: &Reservation,
    mut subscription: Subscription,
) -> Result<Subscription> {
    while !subscription.has_ended()
        && !subscription.has_schedule
        && subscription.insurance_items().count() > 1
    {
        let extra = subscription
            .insurance_items()
            .filter(|item| Some(&item.price.id) != known.insurance_price_id.as_ref())
            .last();
        let Some(extra) = extra else { break };
        tracing::warn!(reservation_id = %known.id, "a second insurance item is being removed");
        let billing = Billing::ProratedFrom(
            studios
                .clock()
                .now()
                .clamp(subscription.current_period_start, subscription.current_period_end),
        );
        let removal = ItemChange {
            subscription_id: &subscription.id,
            item_id: Some(&extra.id),
            price_id: None,
            restarts: false,
            billing,
        };
        subscription =
            item_changes::make(studios, known, &subscription, removal, new_id()).await??;
    }
    Ok(subscription)
}

/// Queues a look at every live lockout, for webhooks that were missed. Gives the time of the next night's pass.
pub async fn reconcile(studios: &Studios) -> Result<DateTime<Utc>> {
    if studios.stripe().is_ok() {
        let ids: Vec<ReservationId> = sqlx::query_scalar!(
            "SELECT id FROM reservations WHERE status IN ('checkout', 'active')"
        )
        .fetch_all(studios.pool())
        .await?;
        jobs::queue_all(studios, [SyncTiers]).await?;
        jobs::queue_all(studios, [MirrorRecentInvoices]).await?;
        jobs::queue_all(studios, ids.into_iter().map(SyncLockout)).await?;
    }
    Ok(studios.clock().next_night())
}
