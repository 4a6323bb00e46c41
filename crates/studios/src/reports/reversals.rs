//! Copies Stripe's refunds and disputes into `stripe.reversals`.

use chrono::{DateTime, Utc};
use platform::Result;
use sqlx::types::Json;
use upstream::stripe::{ReversalFilter, StripeFailure};

use super::mirror;
use crate::Studios;

pub async fn of_payment(studios: &Studios, payment_id: &str) -> Result<()> {
    let (stripe, read_at) = (studios.stripe()?, Utc::now());
    let reversals = match stripe.reversals(ReversalFilter::OfPayment(payment_id)).await {
        // It is of another account, as after a change from test keys to live ones.
        Err(failure) if failure == StripeFailure::Missing || failure.lacks("payment_intent") => {
            return Ok(());
        }
        found => found?,
    };
    let invoice_id = stripe.invoice_paid_by(payment_id).await?;
    // First, so that a credit note is never missing beside its own refund.
    if let Some(invoice_id) = &invoice_id {
        mirror::invoice(studios, invoice_id).await?;
    }
    sqlx::query!(
        "INSERT INTO stripe.reversals AS kept (
             id, kind, payment_id, invoice_id, status, amount, created_at, read_at)
         SELECT id, kind, payment_id, $2, status, amount, created_at, $3
         FROM jsonb_populate_recordset(NULL::stripe.reversals, $1)
         ON CONFLICT (id) DO UPDATE
         SET status = excluded.status, amount = excluded.amount, read_at = $3
         WHERE kept.read_at <= $3",
        Json(reversals) as _,
        invoice_id,
        read_at
    )
    .execute(studios.pool())
    .await?;
    Ok(())
}

/// Those that were made since then and differ from the mirror, and older ones that are still undecided.
pub(super) async fn since(studios: &Studios, since: DateTime<Utc>) -> Result<()> {
    let recent = studios.stripe()?.reversals(ReversalFilter::Since(since)).await?;
    let payments = sqlx::query_scalar!(
        r#"SELECT found.payment_id AS "id!"
           FROM jsonb_populate_recordset(NULL::stripe.reversals, $1) found
           LEFT JOIN stripe.reversals kept USING (id, status, amount)
           WHERE kept.kind IS NULL
           UNION SELECT payment_id
           FROM stripe.reversals
           WHERE created_at < $2 AND status NOT IN (
               'succeeded', 'failed', 'canceled', 'won', 'lost', 'prevented', 'warning_closed')"#,
        Json(recent) as _,
        since
    );
    for payment_id in payments.fetch_all(studios.pool()).await? {
        of_payment(studios, &payment_id).await?;
    }
    Ok(())
}
