//! Stripe's webhooks. Each is stored and answered at once, and a job then reads Stripe afresh.

use domain::Code;
use domain::operations::jobs::Work;
use platform::{Result, jobs};
use upstream::stripe::webhook;
use uuid::Uuid;

use super::prices;
use crate::Studios;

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
    let reservation_id: Option<Uuid> = sqlx::query_scalar!(
        "SELECT id FROM reservations WHERE id = $1 OR stripe_subscription_id = $2",
        signal.reservation_id,
        signal.subscription_id
    )
    .fetch_optional(&mut *transaction)
    .await?;
    let needed = [
        reservation_id.map(Work::SyncLockout),
        signal.invoice_id.map(Work::MirrorInvoice),
        signal.payment_id.map(Work::MirrorReversals),
        signal.customer_id.map(Work::FollowCard),
        signal.concerns_prices.then_some(Work::SyncTiers),
    ];
    for work in needed.into_iter().flatten() {
        jobs::queue(&mut transaction, studios, work).await?;
    }
    transaction.commit().await?;
    if signal.concerns_prices {
        prices::forget(studios).await;
    }
    Ok(())
}
