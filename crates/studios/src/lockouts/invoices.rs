//! A lockout's invoices, from the mirror, and the way to pay one.

use chrono::{DateTime, Utc};
use domain::Code;
use domain::ids::ReservationId;
use domain::money::Money;
use domain::studios::{HostedPage, LockoutInvoice, OverdueSum, Reservation};
use language::t;
use platform::{Caller, Result};

use super::reading::{self, Side};
use crate::Studios;
use crate::reports::mirror;
use crate::scope::Scope;

/// Ten years of monthly invoices.
const MOST_LISTED: i64 = 120;
/// A page does not wait for more reads than this.
const MOST_REFRESHED: i64 = 6;

/// Those that are overdue come first, and then the newest. Drafts and void ones are left out.
pub async fn list(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
) -> Result<Vec<LockoutInvoice>> {
    let lockout = reading::get(studios, caller, Side::Either, id).await?;
    let found = sqlx::query_as!(
        LockoutInvoice,
        r#"SELECT i.id, i.number, i.status, i.currency, i.total AS total_cents, i.created_at,
               coalesce(o.amount_remaining, 0) AS "overdue_cents!",
               coalesce(taken.refunded, 0)::bigint AS "refunded_cents!",
               coalesce(taken.disputed, 0)::bigint AS "disputed_cents!",
               coalesce(taken.is_lost, false) AS "is_dispute_lost!"
           FROM stripe.invoices i
           LEFT JOIN overdue_invoices o USING (id),
           LATERAL (
               SELECT sum(amount) FILTER (WHERE kind = 'refund') AS refunded,
                   sum(amount) FILTER (WHERE kind = 'dispute') AS disputed,
                   bool_or(status = 'lost') AS is_lost
               FROM stripe.reversals
               WHERE invoice_id = i.id AND counts) taken
           WHERE i.subscription_id = $1 AND i.status NOT IN ('draft', 'void')
           ORDER BY o.id IS NULL, i.created_at DESC, i.id DESC LIMIT $2"#,
        lockout.subscription_id,
        MOST_LISTED
    );
    Ok(found.fetch_all(studios.pool()).await?)
}

/// Stripe's page for it, where it is paid and has its receipt.
pub async fn hosted_page(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    invoice_id: &str,
) -> Result<HostedPage> {
    let unknown = || Code::NotFound.because(t!("invoices-not-found"));
    if list(studios, caller, id).await?.iter().all(|invoice| invoice.id != invoice_id) {
        return Err(unknown().into());
    }
    let url = studios.stripe()?.invoice(invoice_id).await?.hosted_invoice_url;
    Ok(HostedPage { url: url.ok_or_else(unknown)? })
}

/// So that a tenant is not asked to pay an invoice that is paid or void while the webhook is on its way.
pub(super) async fn refresh_open(studios: &Studios, lockout: &Reservation) -> Result<()> {
    let open = sqlx::query_scalar!(
        "SELECT id
         FROM stripe.invoices
         WHERE subscription_id = $1 AND status = 'open'
         ORDER BY created_at DESC LIMIT $2",
        lockout.subscription_id,
        MOST_REFRESHED
    );
    for invoice_id in open.fetch_all(studios.pool()).await? {
        mirror::invoice(studios, &invoice_id).await?;
    }
    Ok(())
}

/// What refunds, credit notes and disputes have taken back of the premium for the period that `now` is in.
pub(super) async fn premium_returned(
    studios: &Studios,
    subscription_id: &str,
    now: DateTime<Utc>,
) -> Result<Money> {
    let returned = sqlx::query_scalar!(
        r#"SELECT coalesce(sum(credit_cents + disputed_cents), 0)::bigint AS "cents!: Money"
           FROM insurance_lines
           WHERE premium_cents > 0 AND invoice_id = ANY (ARRAY(
               SELECT i.id
               FROM stripe.invoices i
               JOIN stripe.invoice_lines l ON l.invoice_id = i.id
               WHERE i.subscription_id = $1 AND l.is_insurance AND l.period_end > $2))"#,
        subscription_id,
        now
    );
    Ok(returned.fetch_one(studios.pool()).await?)
}

/// At the caller's locations.
pub async fn overdue_sums(studios: &Studios, caller: &Caller) -> Result<Vec<OverdueSum>> {
    let scope = Scope::of(studios, caller).await?;
    let sums = sqlx::query_as!(
        OverdueSum,
        r#"SELECT currency AS "currency!", sum(amount_remaining)::bigint AS "cents!"
           FROM overdue_invoices
           WHERE $1::uuid[] IS NULL OR location_id = ANY ($1)
           GROUP BY currency
           ORDER BY currency"#,
        scope.0.as_deref() as _
    );
    Ok(sums.fetch_all(studios.pool()).await?)
}
