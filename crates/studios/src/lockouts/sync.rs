//! Brings a lockout into step with Stripe. Webhooks, the return from Checkout, our own changes and
//! the nightly pass all end here, so their order and their number do not matter.

use chrono::{DateTime, TimeDelta, Utc};
use domain::TextEnum;
use domain::audit::{ActorKind, SubjectKind};
use domain::jobs::Work;
use domain::lockouts::{LockoutStatus, Reservation, Subscription, Timing};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;
use upstream::stripe::{Billing, CheckoutState, ItemChange};
use uuid::Uuid;

use super::{prices, rows};
use crate::Studios;
use platform::audit::Event;
use platform::lease::with_lease;
use platform::{Caller, Result, jobs, new_id};

/// A change that has not shown at Stripe by then never will, unless it waits for a payment.
const CHANGE_LIFETIME: TimeDelta = TimeDelta::minutes(10);

/// A change that was asked of Stripe, and has not been seen there yet.
pub(super) struct OpenChange {
    id: Uuid,
    pub price_id: Option<String>,
    pub timing: String,
    takes_effect_at: DateTime<Utc>,
    actor_kind: String,
    actor_id: Option<Uuid>,
    created_at: DateTime<Utc>,
}

pub(super) async fn open_change(
    executor: impl sqlx::PgExecutor<'_>,
    id: Uuid,
) -> Result<Option<OpenChange>> {
    Ok(sqlx::query_as!(
        OpenChange,
        "SELECT id, price_id, timing, takes_effect_at, actor_kind, actor_id, created_at
         FROM insurance_changes
         WHERE reservation_id = $1 AND state = 'open'",
        id
    )
    .fetch_optional(executor)
    .await?)
}

pub(super) async fn sync_with_lease(studios: &Studios, id: Uuid) -> Result<Reservation> {
    with_lease(studios, id, sync(studios, id)).await
}

/// For the job. While a checkout is open, gives the time to look again.
pub async fn in_background(studios: &Studios, id: Uuid) -> Result<Option<DateTime<Utc>>> {
    if sync_with_lease(studios, id).await?.status != LockoutStatus::Checkout {
        return Ok(None);
    }
    Ok(Some(checkout_of(studios, id).await?.1.max(studios.clock().now() + TimeDelta::minutes(1))))
}

/// The session's id, and when it expires.
pub(super) async fn checkout_of(
    studios: &Studios,
    id: Uuid,
) -> Result<(Option<String>, DateTime<Utc>)> {
    Ok(sqlx::query!(
        "SELECT checkout_session_id, checkout_expires_at FROM reservations WHERE id = $1",
        id
    )
    .map(|row| (row.checkout_session_id, row.checkout_expires_at))
    .fetch_one(studios.pool())
    .await?)
}

/// The caller must hold the reservation's lease.
pub(super) async fn sync(studios: &Studios, id: Uuid) -> Result<Reservation> {
    let (stripe, reservation) = (studios.stripe()?, rows::load(studios.pool(), id).await?);
    let subscription_id = match (&reservation.subscription_id, reservation.status) {
        (Some(subscription_id), _) => subscription_id.clone(),
        (None, LockoutStatus::Checkout) => {
            let (session_id, expires_at) = checkout_of(studios, id).await?;
            let state = match session_id {
                Some(session_id) => stripe.checkout(&session_id).await?.state,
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
    record(studios, &reservation, stripe.subscription(&subscription_id).await?).await
}

pub(super) async fn abandon(studios: &Studios, id: Uuid) -> Result<Reservation> {
    let mut transaction = studios.pool().begin().await?;
    sqlx::query!(
        "UPDATE reservations SET status = 'abandoned' WHERE id = $1 AND status = 'checkout'",
        id
    )
    .execute(&mut *transaction)
    .await?;
    Event::new(SubjectKind::Lockout, id, "checkout_abandoned")
        .record(&mut transaction, studios, &Caller::system())
        .await?;
    transaction.commit().await?;
    rows::load(studios.pool(), id).await
}

/// Stores what Stripe has just said. The caller must hold the reservation's lease.
pub(super) async fn record(
    studios: &Studios,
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
             insurance_price_id = $6, insurance_amount_cents = $7, last_known = $8
         WHERE id = $1",
        id,
        status.as_str(),
        &subscription.id,
        billing_starts_at,
        ends_at,
        insurance.map(|price| price.id.as_str()),
        insurance.and_then(|price| price.amount_cents),
        Json(&subscription) as _
    )
    .execute(&mut *transaction)
    .await?;
    if is_new {
        Event::new(SubjectKind::Lockout, id, "lockout_confirmed")
            .record(&mut transaction, studios, &system)
            .await?;
    }
    if before.status != LockoutStatus::Ended {
        record_insurance(
            &mut transaction,
            studios,
            before,
            &subscription,
            if is_new { billing_starts_at } else { now.max(billing_starts_at) },
        )
        .await?;
        if let Some(ended_at) = ends_at.filter(|_| subscription.has_ended()) {
            end_cover(&mut transaction, id, ended_at).await?;
            Event::new(SubjectKind::Lockout, id, "lockout_ended")
                .record(&mut transaction, studios, &system)
                .await?;
        }
    }
    let known_invoice =
        before.last_known.as_ref().and_then(|known| known.latest_invoice_id.as_ref());
    if let Some(invoice_id) =
        subscription.latest_invoice_id.as_ref().filter(|latest| Some(*latest) != known_invoice)
    {
        jobs::queue(&mut transaction, studios, Work::MirrorInvoice(invoice_id.clone())).await?;
    }
    let after = rows::load(&mut *transaction, id).await?;
    transaction.commit().await?;
    Ok(after)
}

/// Stripe allows two insurance items, for example when one is added in its dashboard. The one we
/// know is kept, and the others are removed and credited.
async fn without_extra_insurance(
    studios: &Studios,
    known: &Reservation,
    mut subscription: Subscription,
) -> Result<Subscription> {
    while !subscription.has_ended() && subscription.insurance_items().count() > 1 {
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
            billing,
        };
        subscription = studios.stripe()?.change_item(removal, false, new_id().to_string()).await?;
    }
    Ok(subscription)
}

/// `unexplained_at` is when a change counts from if we did not ask for it.
async fn record_insurance(
    transaction: &mut PgTransaction<'_>,
    studios: &Studios,
    before: &Reservation,
    subscription: &Subscription,
    unexplained_at: DateTime<Utc>,
) -> Result<()> {
    let mut asked = open_change(&mut **transaction, before.id).await?;
    if let Some(change) = &asked {
        let is_done = change.price_id.as_deref() == subscription.insurance_price_id();
        if is_done
            || (!subscription.has_pending_update
                && studios.clock().now() - change.created_at > CHANGE_LIFETIME)
        {
            let state = if is_done { "done" } else { "dropped" };
            sqlx::query!("UPDATE insurance_changes SET state = $2 WHERE id = $1", change.id, state)
                .execute(&mut **transaction)
                .await?;
        }
        asked = asked.filter(|_| is_done);
    }
    let (old, new) = (before.billed_cover(), subscription.insurance().map(|item| &item.price));
    if old.map(|period| &period.price_id) == new.map(|price| &price.id) {
        return Ok(());
    }
    let at = asked.as_ref().map_or(unexplained_at, |change| change.takes_effect_at);
    end_cover(transaction, before.id, at).await?;
    let is_for_next_cycle =
        asked.as_ref().is_some_and(|change| change.timing == Timing::NextCycle.as_str());
    let unbilled_until = if old.is_none() { Some(at) } else { before.item_unbilled_until }
        .filter(|_| is_for_next_cycle);
    sqlx::query!(
        "UPDATE reservations SET item_unbilled_until = $2 WHERE id = $1",
        before.id,
        unbilled_until
    )
    .execute(&mut **transaction)
    .await?;
    if let Some(price) = new {
        prices::store_tiers(&mut **transaction, std::slice::from_ref(price)).await?;
        sqlx::query!(
            "WITH resumed AS (
                 UPDATE cover_periods
                 SET ends_at = NULL
                 WHERE reservation_id = $1 AND ends_at = $2 AND price_id = $3
                 RETURNING 1)
             INSERT INTO cover_periods (reservation_id, starts_at, price_id, amount_cents)
             SELECT $1, $2, $3, $4
             WHERE NOT EXISTS (SELECT FROM resumed)",
            before.id,
            at,
            &price.id,
            price.amount_cents.unwrap_or(0)
        )
        .execute(&mut **transaction)
        .await?;
    }

    let action = match (old, new) {
        (None, _) => "insurance_added",
        (_, None) => "insurance_removed",
        _ => "insurance_replaced",
    };
    let monthly =
        |cents: Option<i64>| cents.map(|cents| domain::money::format(cents, &before.currency));
    let from = json!({ "monthly_price": monthly(old.map(|period| period.amount_cents)), "stripe_price": old.map(|period| &period.price_id) });
    let to = json!({
        "monthly_price": monthly(new.and_then(|price| price.amount_cents)),
        "stripe_price": new.map(|price| &price.id),
        "takes_effect": studios.clock().in_zone(&before.location.time_zone).day_of(at),
    });
    let mut event = Event::new(SubjectKind::Lockout, before.id, action).changing(&from, &to);
    if let Some(change) = asked {
        event = event
            .by(ActorKind::parse(&change.actor_kind).unwrap_or(ActorKind::System), change.actor_id);
    }
    event.record(transaction, studios, &Caller::system()).await
}

async fn end_cover(transaction: &mut PgTransaction<'_>, id: Uuid, at: DateTime<Utc>) -> Result<()> {
    sqlx::query!(
        "WITH never_began AS (
             DELETE FROM cover_periods WHERE reservation_id = $1 AND starts_at >= $2)
         UPDATE cover_periods
         SET ends_at = $2
         WHERE reservation_id = $1 AND starts_at < $2 AND coalesce(ends_at, 'infinity') > $2",
        id,
        at
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

/// Queues a look at every live lockout, for webhooks that were missed. Gives the time of the next night's pass.
pub async fn reconcile(studios: &Studios) -> Result<DateTime<Utc>> {
    if studios.stripe().is_ok() {
        let ids: Vec<Uuid> = sqlx::query_scalar!(
            "SELECT id FROM reservations WHERE status IN ('checkout', 'active')"
        )
        .fetch_all(studios.pool())
        .await?;
        let work: Vec<Work> = [Work::SyncTiers, Work::MirrorRecentInvoices]
            .into_iter()
            .chain(ids.into_iter().map(Work::SyncLockout))
            .collect();
        jobs::queue_all(studios, work).await?;
    }
    Ok(studios.clock().next_night())
}
