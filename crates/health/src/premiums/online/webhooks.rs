use domain::Code;
use domain::operations::jobs::Work;
use platform::{Result, jobs};

use super::client;
use crate::Health;

/// Razorpay waits only five seconds, so a job does the reading.
pub async fn receive_webhook(health: &Health, body: &[u8], signature: &str) -> Result<()> {
    let signal = client(health)?.verify(body, signature).ok_or_else(|| {
        Code::Validation.at("X-Razorpay-Signature", "The signature is missing or wrong.")
    })?;
    let mut transaction = health.pool().begin().await?;
    let open = sqlx::query!(
        "SELECT (SELECT id FROM payment_links WHERE id = $1 AND state <> 'paid') AS link_id,
             (SELECT id FROM gateway_refunds WHERE id = $2 AND state = 'owed') AS refund_id",
        signal.link_reference,
        signal.refund_key
    )
    .fetch_one(&mut *transaction)
    .await?;
    let needed = [open.link_id.map(Work::SyncPaymentLink), open.refund_id.map(Work::RefundOnline)];
    for work in needed.into_iter().flatten() {
        jobs::queue(&mut transaction, health, work).await?;
    }
    Ok(transaction.commit().await?)
}
