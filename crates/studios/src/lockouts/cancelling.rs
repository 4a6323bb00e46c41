use domain::audit::SubjectKind;
use domain::lockouts::{CancelLockout, LockoutStatus, Reservation, Timing};
use uuid::Uuid;

use super::reading::{self, Side};
use super::{checkout, sync};
use crate::Studios;
use platform::audit::Event;
use platform::lease::with_lease;
use platform::{Caller, Result, new_id};

/// Also gives up a checkout that has not been paid. Cancelling what is over does nothing.
pub async fn cancel(
    studios: &Studios,
    caller: &Caller,
    id: Uuid,
    input: &CancelLockout,
) -> Result<Reservation> {
    let status = reading::get(studios, caller, Side::Either, id).await?.status;
    let timing = input.parse()?;
    let work = async {
        // A checkout that was paid in the meantime is shown as such, not cancelled without a refund.
        if status == LockoutStatus::Checkout {
            return checkout::give_up(studios, id).await;
        }
        let before = sync::sync(studios, id).await?;
        let Some(subscription_id) =
            before.subscription_id.as_deref().filter(|_| before.status == LockoutStatus::Active)
        else {
            return Ok(before);
        };
        let asked = match timing {
            Timing::Immediate => studios.stripe()?.cancel_now(subscription_id).await,
            Timing::NextCycle => {
                studios
                    .stripe()?
                    .set_cancel_at_period_end(subscription_id, true, new_id().to_string())
                    .await
            }
        };
        conclude(studios, caller, &before, asked, "lockout_cancelled").await
    };
    with_lease(studios, id, work).await
}

/// Takes back a cancellation that has not taken effect.
pub async fn resume(studios: &Studios, caller: &Caller, id: Uuid) -> Result<Reservation> {
    reading::get(studios, caller, Side::Either, id).await?;
    let work = async {
        let before = sync::sync(studios, id).await?;
        let subscription_id = before
            .subscription_id
            .as_deref()
            .filter(|_| before.status == LockoutStatus::Active)
            .ok_or_else(|| before.not_active())?;
        let asked = studios
            .stripe()?
            .set_cancel_at_period_end(subscription_id, false, new_id().to_string())
            .await;
        conclude(studios, caller, &before, asked, "cancellation_withdrawn").await
    };
    with_lease(studios, id, work).await
}

/// What Stripe now shows decides, because a call can fail after it has been carried out.
async fn conclude(
    studios: &Studios,
    caller: &Caller,
    before: &Reservation,
    asked: Result<(), upstream::stripe::StripeFailure>,
    action: &'static str,
) -> Result<Reservation> {
    let after = sync::sync(studios, before.id).await?;
    if after.ends_at == before.ends_at {
        return Ok(asked.map(|()| after)?);
    }
    let mut transaction = studios.pool().begin().await?;
    Event::new(SubjectKind::Lockout, before.id, action)
        .record(&mut transaction, studios, caller)
        .await?;
    transaction.commit().await?;
    Ok(after)
}
