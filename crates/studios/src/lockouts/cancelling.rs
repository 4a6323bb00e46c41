use domain::ids::ReservationId;
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::studios::{
    CancelLockout, LockoutStatus, Reservation, StudioAction, Subscription, Timing,
};
use domain::{Reason, TextEnum};
use language::t;
use platform::audit::Event;
use platform::lease::with_lease;
use platform::{Caller, Result};
use upstream::stripe::StripeFailure;
use uuid::Uuid;

use super::reading::{self, Side};
use super::{checkout, cover, rows, sync};
use crate::Studios;

/// Also gives up a checkout that has not been paid. Cancelling what is over does nothing.
pub async fn cancel(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    input: &CancelLockout,
) -> Result<Reservation> {
    let status = reading::get(studios, caller, Side::Either, id).await?.status;
    let timing = input.parse()?;
    studios.check_not_on_hold()?;
    let work = async {
        // A checkout that was paid in the meantime is shown as such, not cancelled without a refund.
        if status == LockoutStatus::Checkout {
            return checkout::give_up(studios, id).await;
        }
        let before = sync::sync_if_known(studios, id).await?;
        if before.is_unknown_to_stripe
            && before.status == LockoutStatus::Active
            && caller.is_admin()
        {
            return end_without_stripe(studios, caller, id).await;
        }
        let Some(subscription_id) =
            before.subscription_id.as_deref().filter(|_| before.status == LockoutStatus::Active)
        else {
            return Ok(before);
        };
        before.check_known_to_stripe()?;
        let is_only_booked = before.is_only_booked(studios.clock().now());
        let asked = match if is_only_booked { Timing::Immediate } else { timing } {
            Timing::Immediate => {
                let (studio, rent) = (
                    &before.studio_name,
                    domain::money::format(before.rent_cents, &before.currency),
                );
                caller.confirm(&match is_only_booked {
                    true => t!("booking-cancel-warning", studio = studio),
                    false => t!("ending-now-warning", studio = studio, rent = rent),
                })?;
                sqlx::query!(
                    "UPDATE reservations SET is_being_ended = true WHERE id = $1",
                    id as _
                )
                .execute(studios.pool())
                .await?;
                let asked = studios.stripe()?.cancel_now(subscription_id).await;
                if matches!(asked, Err(StripeFailure::Refused { .. })) {
                    check_unscheduled(&before)?;
                }
                asked
            }
            Timing::NextCycle => {
                check_unscheduled(&before)?;
                studios
                    .stripe()?
                    .set_cancel_at_period_end(subscription_id, true, Uuid::now_v7().to_string())
                    .await
            }
        };
        conclude(studios, caller, &before, asked, StudioAction::LockoutCancelled).await
    };
    with_lease(studios, id, work).await
}

/// Takes back a cancellation that has not taken effect.
pub async fn resume(studios: &Studios, caller: &Caller, id: ReservationId) -> Result<Reservation> {
    reading::get(studios, caller, Side::Either, id).await?;
    studios.check_not_on_hold()?;
    let work = async {
        let before = sync::sync(studios, id).await?;
        let subscription_id = before
            .subscription_id
            .as_deref()
            .filter(|_| before.status == LockoutStatus::Active)
            .ok_or_else(|| before.not_active())?;
        check_unscheduled(&before)?;
        let asked = studios
            .stripe()?
            .set_cancel_at_period_end(subscription_id, false, Uuid::now_v7().to_string())
            .await;
        conclude(studios, caller, &before, asked, StudioAction::CancellationWithdrawn).await
    };
    with_lease(studios, id, work).await
}

/// Puts a held studio on sale again. Doing so twice does nothing.
pub async fn release(studios: &Studios, caller: &Caller, id: ReservationId) -> Result<Reservation> {
    reading::get(studios, caller, Side::Staff, id).await?;
    let mut transaction = studios.pool().begin().await?;
    let released =
        sqlx::query!("UPDATE reservations SET is_held = false WHERE id = $1 AND is_held", id as _)
            .execute(&mut *transaction)
            .await?;
    if released.rows_affected() == 1 {
        Event::new(SubjectKind::Lockout, id, StudioAction::StudioReleased)
            .record(&mut transaction, studios, caller)
            .await?;
    }
    transaction.commit().await?;
    rows::load(studios.pool(), id).await
}

fn check_unscheduled(lockout: &Reservation) -> Result<()> {
    Ok(lockout.last_known.as_ref().map_or(Ok(()), Subscription::check_unscheduled)?)
}

async fn end_without_stripe(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
) -> Result<Reservation> {
    let (now, mut transaction) = (studios.clock().now(), studios.pool().begin().await?);
    sqlx::query!(
        "UPDATE reservations SET status = 'ended', ends_at = $2 WHERE id = $1",
        id as _,
        now
    )
    .execute(&mut *transaction)
    .await?;
    cover::end(&mut transaction, id, now).await?;
    Event::new(SubjectKind::Lockout, id, StudioAction::LockoutEnded)
        .with_note(Some(Reason::UnknownSubscription.as_str()))
        .record(&mut transaction, studios, caller)
        .await?;
    let ended = rows::load(&mut *transaction, id).await?;
    super::events::tell(&mut transaction, studios, EventType::LockoutEnded, &ended).await?;
    transaction.commit().await?;
    Ok(ended)
}

async fn conclude(
    studios: &Studios,
    caller: &Caller,
    before: &Reservation,
    asked: Result<(), StripeFailure>,
    action: StudioAction,
) -> Result<Reservation> {
    let has_moved = |after: &Reservation| after.ends_at != before.ends_at;
    let after = sync::outcome(asked, sync::sync(studios, before.id).await, has_moved)?;
    if !has_moved(&after) {
        return Ok(after);
    }
    let mut transaction = studios.pool().begin().await?;
    Event::new(SubjectKind::Lockout, before.id, action)
        .record(&mut transaction, studios, caller)
        .await?;
    transaction.commit().await?;
    Ok(after)
}
