//! Brings back what happened at Stripe after a backup.

mod cover_history;
pub mod lost_rentals;

use chrono::TimeDelta;
use domain::Code;
use domain::studios::{CHECKOUT_LIFETIME, LostRentalInput};
use platform::{Caller, Error, Result, hold};
use upstream::stripe::{CheckoutState, ListedCheckout, StripeFailure};

use crate::Studios;

/// Stripe's clock may be behind ours.
const CLOCK_MARGIN: TimeDelta = TimeDelta::minutes(10);

pub async fn after_restore(studios: &Studios) -> Result<()> {
    let Some(backup_time) = hold::backup_to_search(studios.pool()).await? else { return Ok(()) };
    let live =
        sqlx::query_scalar!("SELECT id FROM reservations WHERE status IN ('checkout', 'active')");
    let live = live.fetch_all(studios.pool()).await?;
    let Ok(stripe) = studios.stripe() else {
        let unset =
            || Error::Internal("Studios are rented, but STRIPE_SECRET_KEY is not set.".to_owned());
        return if live.is_empty() { Ok(()) } else { Err(unset()) };
    };
    let checkouts = stripe.checkouts_since(backup_time - CHECKOUT_LIFETIME - CLOCK_MARGIN).await?;
    let mut unknown = Vec::new();
    for checkout in checkouts {
        // The backup may have been made between the reservation and its checkout.
        let known = sqlx::query!(
            "UPDATE reservations SET checkout_session_id = coalesce(checkout_session_id, $2) WHERE id = $1",
            checkout.reservation_id as _,
            &checkout.session.id
        );
        if known.execute(studios.pool()).await?.rows_affected() == 0 {
            unknown.push(checkout);
        }
    }
    // First, since a studio may have been left and then let again.
    for id in live {
        cover_history::catch_up(studios, id, Some(backup_time)).await?;
    }
    for checkout in unknown {
        recover(studios, checkout).await?;
    }
    Ok(())
}

async fn recover(studios: &Studios, checkout: ListedCheckout) -> Result<()> {
    let ListedCheckout { reservation_id: id, notes, created_at, session } = checkout;
    let stripe = studios.stripe()?;
    let state = match session.state {
        // No one would hear of its payment.
        CheckoutState::Open { .. } => match stripe.expire_checkout(&session.id).await {
            Err(StripeFailure::Refused { status: 400, .. }) => {
                stripe.checkout(&session.id).await?.state
            }
            expired => expired.map(|()| CheckoutState::Expired)?,
        },
        state => state,
    };
    let CheckoutState::Paid { subscription_id } = state else { return Ok(()) };
    let subscription = stripe.subscription(&subscription_id).await?;
    let is_complete = sqlx::query_scalar!(
        r#"WITH invitation AS (
               UPDATE migration_invitations SET state = 'accepted' WHERE id = $5 AND state = 'open')
           INSERT INTO lost_rentals AS l (
               id, checkout_session_id, subscription_id, studio_id, invitation_id, start_date,
               insurance_price_id, created_at, user_id, customer_id, has_ended)
           VALUES (
               $1, $2, $3, (SELECT id FROM studios WHERE id = $4),
               (SELECT id FROM migration_invitations WHERE id = $5), $6, $7, $8,
               (SELECT id FROM users WHERE id = $9), $10, $11)
           ON CONFLICT (id) DO UPDATE SET has_ended = $11 WHERE l.closed_at IS NULL
           RETURNING studio_id IS NOT NULL AND user_id IS NOT NULL AS "is_complete!""#,
        id as _,
        &session.id,
        subscription_id,
        notes.studio_id as _,
        notes.invitation_id as _,
        notes.start_date.unwrap_or(studios.clock().day_of(created_at)),
        notes.insurance_price_id,
        created_at,
        notes.user_id as _,
        subscription.customer_id.as_deref().unwrap_or_default(),
        subscription.has_ended()
    )
    .fetch_optional(studios.pool())
    .await?;
    if is_complete != Some(true) {
        return Ok(());
    }
    match lost_rentals::enter(studios, &Caller::system(), id, &LostRentalInput::default()).await {
        // It stays listed, for an admin.
        Err(Error::Refused(problem)) if problem.code == Code::Validation => Ok(()),
        entered => entered,
    }
}
