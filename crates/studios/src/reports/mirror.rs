//! Copies Stripe's invoices, with their lines and credit notes, into the `stripe` schema.

use chrono::{DateTime, TimeDelta, Utc};
use domain::operations::events::EventType;
use domain::studios::LockoutNews;
use platform::{Caller, Result, jobs, secrets};
use serde_json::json;
use sqlx::PgTransaction;
use upstream::stripe::{Invoice, StripeFailure};

use super::reversals;
use crate::Studios;
use crate::background::MirrorInvoice;
use crate::lockouts::{events, mail, rows};

/// A nightly pass goes back this far before the last one. Older invoices change only while unsettled, or by a credit note.
const OVERLAP: TimeDelta = TimeDelta::days(35);

pub async fn invoice(studios: &Studios, id: &str) -> Result<()> {
    let read_at = Utc::now();
    match studios.stripe()?.invoice(id).await {
        Ok(invoice) => store(studios, &invoice, read_at).await.map(|_| ()),
        // Only a draft can be deleted.
        Err(StripeFailure::Missing) => {
            sqlx::query!("DELETE FROM stripe.invoices WHERE id = $1 AND status = 'draft'", id)
                .execute(studios.pool())
                .await?;
            Ok(())
        }
        Err(failure) => Err(failure.into()),
    }
}

/// Oldest first.
pub(crate) async fn all_of(studios: &Studios, subscription_id: &str) -> Result<Vec<Invoice>> {
    let read_at = Utc::now();
    let invoices = studios.stripe()?.invoices_of(subscription_id).await?;
    for invoice in &invoices {
        store(studios, invoice, read_at).await?;
    }
    Ok(invoices)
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
    let changed = sqlx::query!(
        "INSERT INTO stripe.invoices AS i (
             id, subscription_id, status, currency, total, amount_paid, amount_remaining,
             pre_payment_credit_notes_amount, post_payment_credit_notes_amount, created_at,
             content_hash, read_at, number, billing_reason, was_attempted, due_at, auto_advance,
             starting_balance)
         SELECT id, subscription_id, status, currency, total, amount_paid, amount_remaining,
             pre_payment_credit_notes_amount, post_payment_credit_notes_amount, created_at, $2, $3,
             number, billing_reason, was_attempted, due_at, auto_advance, starting_balance
         FROM jsonb_populate_record(NULL::stripe.invoices, $1)
         ON CONFLICT (id) DO UPDATE
         SET status = excluded.status, total = excluded.total, amount_paid = excluded.amount_paid,
             amount_remaining = excluded.amount_remaining,
             pre_payment_credit_notes_amount = excluded.pre_payment_credit_notes_amount,
             post_payment_credit_notes_amount = excluded.post_payment_credit_notes_amount,
             content_hash = $2, read_at = $3, number = excluded.number,
             billing_reason = excluded.billing_reason, was_attempted = excluded.was_attempted,
             due_at = excluded.due_at, auto_advance = excluded.auto_advance,
             starting_balance = excluded.starting_balance
         WHERE i.content_hash <> $2 AND i.read_at <= $3",
        content,
        &secrets::hash(&content.to_string())[..],
        read_at
    )
    .execute(&mut *transaction)
    .await?;
    if changed.rows_affected() == 0 {
        return Ok(false);
    }
    sqlx::query!(
        "WITH lines AS (DELETE FROM stripe.invoice_lines WHERE invoice_id = $1)
         DELETE FROM stripe.credit_notes
         WHERE invoice_id = $1",
        &invoice.id
    )
    .execute(&mut *transaction)
    .await?;
    sqlx::query!(
        "WITH lines AS (
             INSERT INTO stripe.invoice_lines (
                 invoice_id, id, price_id, product_id, is_insurance, is_proration, amount,
                 net_amount, period_start, period_end)
             SELECT $1, id, price_id, product_id, is_insurance, is_proration, amount, net_amount,
                 period_start, period_end
             FROM jsonb_populate_recordset(NULL::stripe.invoice_lines, $2::jsonb -> 'lines')),
         notes AS (
             INSERT INTO stripe.credit_notes (
                 invoice_id, id, status, total, refunded_amount, created_at)
             SELECT $1, id, status, total, refunded_amount, created_at
             FROM jsonb_populate_recordset(NULL::stripe.credit_notes, $2 -> 'credit_notes'))
         INSERT INTO stripe.credit_note_lines (credit_note_id, id, invoice_line_id, net_amount)
         SELECT note ->> 'id', line.id, line.invoice_line_id, line.net_amount
         FROM jsonb_array_elements($2 -> 'credit_notes') note,
             jsonb_populate_recordset(NULL::stripe.credit_note_lines, note -> 'lines') line",
        invoice.id,
        content
    )
    .execute(&mut *transaction)
    .await?;
    tell_if_unpaid(&mut transaction, studios, invoice).await?;
    transaction.commit().await?;
    Ok(true)
}

/// Once for each invoice, and not for old ones that a first pass finds.
async fn tell_if_unpaid(
    transaction: &mut PgTransaction<'_>,
    studios: &Studios,
    invoice: &Invoice,
) -> Result<()> {
    if !matches!(invoice.status.as_str(), "open" | "draft")
        || studios.clock().now() - invoice.created_at > OVERLAP
    {
        return Ok(());
    }
    // Where the staff have paused collection, it is for them to ask.
    let owing = sqlx::query_scalar!(
        r#"SELECT r.id
           FROM overdue_invoices i JOIN reservations r ON r.id = i.reservation_id
           WHERE i.id = $1 AND r.last_known -> 'is_collection_paused' IS DISTINCT FROM 'true'"#,
        invoice.id
    );
    let Some(id) = owing.fetch_optional(&mut **transaction).await? else { return Ok(()) };
    let first =
        sqlx::query!("INSERT INTO told_invoices VALUES ($1) ON CONFLICT DO NOTHING", invoice.id);
    if first.execute(&mut **transaction).await?.rows_affected() == 1 {
        let lockout = rows::load(&mut **transaction, id).await?;
        events::tell(transaction, studios, EventType::LockoutPaymentFailed, &lockout).await?;
    }
    mail::send(
        transaction,
        studios,
        id,
        &LockoutNews::RentUnpaid,
        Some(&format!("unpaid:{}", invoice.id)),
    )
    .await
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
    let pass = sqlx::query!(
        r#"UPDATE invoice_sync
           SET started_at = coalesce(started_at, $1),
               since = CASE WHEN $2 THEN 'epoch' ELSE coalesce(
                   since, complete_up_to - $3::interval, 'epoch') END
           RETURNING since AS "since!", after_id"#,
        studios.clock().now(),
        reach == Reach::Everything,
        OVERLAP as _
    )
    .fetch_one(studios.pool())
    .await?;

    let (since, after_id, read_at) = (pass.since, pass.after_id, Utc::now());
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
        sqlx::query!(
            "UPDATE invoice_sync SET after_id = $1 WHERE started_at IS NOT NULL",
            invoices.last().map(|invoice| invoice.id.as_str())
        )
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
    reversals::since(studios, since).await?;
    let credited = if since == DateTime::UNIX_EPOCH {
        Vec::new()
    } else {
        studios.stripe()?.credited_invoice_ids(since).await?
    };
    let older: Vec<String> = sqlx::query_scalar!(
        "SELECT id
         FROM stripe.invoices
         WHERE created_at < $1 AND (status IN ('draft', 'open', 'uncollectible') OR id = ANY ($2))",
        since,
        &credited
    )
    .fetch_all(studios.pool())
    .await?;
    jobs::queue_all(studios, older.into_iter().map(MirrorInvoice)).await?;
    sqlx::query!(
        "UPDATE invoice_sync
         SET complete_up_to = started_at, started_at = NULL, since = NULL, after_id = NULL
         WHERE since = $1",
        since
    )
    .execute(studios.pool())
    .await?;
    Ok(())
}

pub async fn first_lockout_at(studios: &Studios) -> Result<Option<DateTime<Utc>>> {
    Ok(sqlx::query_scalar!("SELECT min(created_at) FROM reservations")
        .fetch_one(studios.pool())
        .await?)
}
