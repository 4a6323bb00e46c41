//! Stripe's webhooks. Each is stored and answered at once, and a job then reads Stripe afresh.

use domain::Code;
use domain::ids::ReservationId;
use platform::{Result, jobs};
use upstream::stripe::webhook;

use super::prices;
use crate::Studios;
use crate::background::{FollowCard, MirrorInvoice, MirrorReversals, SyncLockout, SyncTiers};

pub async fn receive(studios: &Studios, body: &[u8], signature: &str) -> Result<()> {
    let signal = (studios
        .stripe()?
        .settings()
        .webhook_secret
        .as_deref()
        .filter(|secret| !secret.is_empty()))
    .and_then(|secret| webhook::verify(body, signature, secret))
    .ok_or_else(|| {
        Code::Validation.at(
            "Stripe-Signature",
            "The signature is missing, wrong or more than five minutes old.",
        )
    })?;
    let mut transaction = studios.pool().begin().await?;
    let stored = sqlx::query!(
        "INSERT INTO stripe_events (id, type, object_id)
         VALUES ($1, $2, $3)
         ON CONFLICT DO NOTHING",
        &signal.event_id,
        &signal.event_type,
        &signal.object_id
    )
    .execute(&mut *transaction)
    .await?;
    if stored.rows_affected() == 0 {
        return Ok(());
    }
    let reservation_id: Option<ReservationId> = sqlx::query_scalar!(
        "SELECT id FROM reservations WHERE id = $1 OR stripe_subscription_id = $2",
        signal.reservation_id as _,
        signal.subscription_id
    )
    .fetch_optional(&mut *transaction)
    .await?;
    if let Some(id) = reservation_id {
        jobs::queue(&mut transaction, studios, SyncLockout(id)).await?;
    }
    if let Some(id) = signal.invoice_id {
        jobs::queue(&mut transaction, studios, MirrorInvoice(id)).await?;
    }
    if let Some(id) = signal.payment_id {
        jobs::queue(&mut transaction, studios, MirrorReversals(id)).await?;
    }
    if let Some(id) = signal.customer_id {
        jobs::queue(&mut transaction, studios, FollowCard(id)).await?;
    }
    if signal.concerns_prices {
        jobs::queue(&mut transaction, studios, SyncTiers).await?;
    }
    transaction.commit().await?;
    if signal.concerns_prices {
        prices::forget(studios).await;
    }
    Ok(())
}
