//! Copies Stripe's invoices, with their lines and credit notes, into the `stripe` schema.

use chrono::{DateTime, TimeDelta, Utc};
use domain::jobs::Work;
use serde_json::json;
use upstream::stripe::{Invoice, StripeFailure};

use crate::Studios;
use platform::{Caller, Result, jobs, secrets};

/// A nightly pass goes back this far before the last one. Older invoices change only while unsettled, or by a credit note.
const OVERLAP: TimeDelta = TimeDelta::days(35);

pub async fn invoice(studios: &Studios, id: &str) -> Result<()> {
    let read_at = Utc::now();
    match studios.stripe()?.invoice(id).await {
        Ok(invoice) => store(studios, &invoice, read_at).await.map(|_| ()),
        // Only a draft can be deleted.
        Err(StripeFailure::Missing) => {
            sqlx::query("DELETE FROM stripe.invoices WHERE id = $1 AND status = 'draft'")
                .bind(id)
                .execute(studios.pool())
                .await?;
            Ok(())
        }
        Err(failure) => Err(failure.into()),
    }
}

/// Says whether anything changed.
async fn store(studios: &Studios, invoice: &Invoice, read_at: DateTime<Utc>) -> Result<bool> {
    let has_notes =
        invoice.pre_payment_credit_notes_amount + invoice.post_payment_credit_notes_amount > 0;
    let credit_notes =
        if has_notes { studios.stripe()?.credit_notes(&invoice.id).await? } else { Vec::new() };
    let mut content = json!(invoice);
    // That address changes from one read to the next.
    (content["hosted_invoice_url"], content["credit_notes"]) = (json!(null), json!(credit_notes));

    let mut transaction = studios.pool().begin().await?;
    let changed = sqlx::query(
        "INSERT INTO stripe.invoices AS i
         SELECT * FROM jsonb_populate_record(NULL::stripe.invoices, $1 || jsonb_build_object('content_hash', $2::bytea, 'read_at', $3::timestamptz))
         ON CONFLICT (id) DO UPDATE SET
             status = excluded.status, total = excluded.total, amount_paid = excluded.amount_paid, amount_remaining = excluded.amount_remaining,
             pre_payment_credit_notes_amount = excluded.pre_payment_credit_notes_amount,
             post_payment_credit_notes_amount = excluded.post_payment_credit_notes_amount, content_hash = $2, read_at = $3
         WHERE i.content_hash <> $2 AND i.read_at <= $3",
    )
    .bind(&content)
    .bind(secrets::hash(&content.to_string()))
    .bind(read_at)
    .execute(&mut *transaction)
    .await?;
    if changed.rows_affected() == 0 {
        return Ok(false);
    }
    sqlx::query("WITH lines AS (DELETE FROM stripe.invoice_lines WHERE invoice_id = $1) DELETE FROM stripe.credit_notes WHERE invoice_id = $1")
        .bind(&invoice.id)
        .execute(&mut *transaction)
        .await?;
    sqlx::query(
        "WITH lines AS (
             INSERT INTO stripe.invoice_lines SELECT row.* FROM jsonb_array_elements($2 -> 'lines') line,
                 jsonb_populate_record(NULL::stripe.invoice_lines, line || jsonb_build_object('invoice_id', $1::text)) row),
         notes AS (
             INSERT INTO stripe.credit_notes SELECT row.* FROM jsonb_array_elements($2 -> 'credit_notes') note,
                 jsonb_populate_record(NULL::stripe.credit_notes, note || jsonb_build_object('invoice_id', $1::text)) row)
         INSERT INTO stripe.credit_note_lines SELECT row.* FROM jsonb_array_elements($2 -> 'credit_notes') note, jsonb_array_elements(note -> 'lines') line,
             jsonb_populate_record(NULL::stripe.credit_note_lines, line || jsonb_build_object('credit_note_id', note ->> 'id')) row",
    )
    .bind(&invoice.id)
    .bind(&content)
    .execute(&mut *transaction)
    .await?;
    transaction.commit().await?;
    Ok(true)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Everything,
    Recent,
}

/// What one step of a pass did.
pub struct Step {
    pub read: usize,
    pub changed: usize,
    /// How far back in time the pass has come.
    pub reached: Option<DateTime<Utc>>,
    pub is_last: bool,
}

/// Mirrors one page of invoices, newest first. A pass that was interrupted goes on where it stopped.
pub async fn step(studios: &Studios, caller: &Caller, reach: Reach) -> Result<Step> {
    caller.require_admin()?;
    let stripe = studios.stripe()?;
    let (since, after_id): (DateTime<Utc>, Option<String>) = sqlx::query_as(
        "UPDATE invoice_sync SET
             started_at = coalesce(started_at, $1),
             since = CASE WHEN $2 THEN 'epoch' ELSE coalesce(since, complete_up_to - $3, 'epoch') END
         RETURNING since, after_id",
    )
    .bind(studios.clock().now())
    .bind(reach == Reach::Everything)
    .bind(OVERLAP)
    .fetch_one(studios.pool())
    .await?;

    let read_at = Utc::now();
    let (invoices, has_more) = match stripe.invoices(since, after_id.clone()).await {
        // The invoice that the pass stopped at was a draft, and has been deleted.
        Err(StripeFailure::Refused { status: 400, .. }) if after_id.is_some() => {
            stripe.invoices(since, None).await?
        }
        page => page?,
    };
    let mut changed = 0;
    for invoice in &invoices {
        changed += usize::from(store(studios, invoice, read_at).await?);
    }
    if has_more {
        sqlx::query("UPDATE invoice_sync SET after_id = $1 WHERE started_at IS NOT NULL")
            .bind(invoices.last().map(|invoice| &invoice.id))
            .execute(studios.pool())
            .await?;
    } else {
        finish_pass(studios, since).await?;
    }
    Ok(Step {
        read: invoices.len(),
        changed,
        reached: invoices.last().map(|invoice| invoice.created_at),
        is_last: !has_more,
    })
}

async fn finish_pass(studios: &Studios, since: DateTime<Utc>) -> Result<()> {
    let credited = if since == DateTime::UNIX_EPOCH {
        Vec::new()
    } else {
        studios.stripe()?.credited_invoice_ids(since).await?
    };
    let older: Vec<String> =
        sqlx::query_scalar("SELECT id FROM stripe.invoices WHERE created_at < $1 AND (status IN ('draft', 'open', 'uncollectible') OR id = ANY ($2))")
            .bind(since)
            .bind(credited)
            .fetch_all(studios.pool())
            .await?;
    jobs::queue_all(studios, older.into_iter().map(Work::MirrorInvoice).collect()).await?;
    sqlx::query("UPDATE invoice_sync SET complete_up_to = started_at, started_at = NULL, since = NULL, after_id = NULL WHERE since = $1")
        .bind(since)
        .execute(studios.pool())
        .await?;
    Ok(())
}

pub async fn first_lockout_at(studios: &Studios) -> Result<Option<DateTime<Utc>>> {
    Ok(sqlx::query_scalar("SELECT min(created_at) FROM reservations")
        .fetch_one(studios.pool())
        .await?)
}
