use domain::Code;
use platform::{Result, jobs};

use super::client;
use crate::Health;
use crate::premiums::background::{ReadRazorpay, RefundOnline, SyncPaymentLink};

/// Razorpay waits only five seconds, so a job does the reading.
pub async fn receive_webhook(health: &Health, body: &[u8], signature: &str) -> Result<()> {
    let signal = client(health)?.verify(body, signature).ok_or_else(|| {
        Code::Validation.at("X-Razorpay-Signature", "The signature is missing or wrong.")
    })?;
    let mut transaction = health.pool().begin().await?;
    let open = sqlx::query!(
        "SELECT (SELECT id FROM payment_links WHERE id = $1 AND state <> 'paid') AS link_id,
             (SELECT id FROM gateway_refunds WHERE id = $2 AND state = 'owed') AS refund_id",
        signal.link_reference as _,
        signal.refund_key as _
    )
    .fetch_one(&mut *transaction)
    .await?;
    if let Some(id) = open.link_id {
        jobs::queue(&mut transaction, health, SyncPaymentLink(id.into())).await?;
    }
    if let Some(id) = open.refund_id {
        jobs::queue(&mut transaction, health, RefundOnline(id.into())).await?;
    }
    if signal.is_outside_news {
        jobs::queue(&mut transaction, health, ReadRazorpay).await?;
    }
    Ok(transaction.commit().await?)
}
