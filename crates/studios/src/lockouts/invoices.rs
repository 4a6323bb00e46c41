//! A lockout's invoices, from the mirror, and the way to pay one.

use chrono::{DateTime, Utc};
use domain::Code;
use domain::ids::{ReservationId, UserId};
use domain::money::{self, InCurrency, Money};
use domain::studios::{HostedPage, LockoutInvoice, Reservation};
use language::t;
use platform::{Caller, Result};

use super::reading::{self, Side};
use super::rows;
use crate::Studios;
use crate::reports::mirror;
use crate::scope::Scope;

/// Ten years of monthly invoices.
const MOST_LISTED: i64 = 120;
/// A page does not wait for more reads than this.
const MOST_REFRESHED: i64 = 6;

/// Those that are overdue come first, and then the newest. Void ones are left out, and drafts that Stripe is about to finalise.
pub async fn list(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
) -> Result<Vec<LockoutInvoice>> {
    let lockout = reading::get(studios, caller, Side::Either, id).await?;
    let found = sqlx::query_as!(
        LockoutInvoice,
        r#"SELECT i.id, i.number, i.status, i.currency, i.total AS total_cents, i.created_at,
               CASE WHEN i.status = 'draft' THEN 0 ELSE greatest(0, least(-i.starting_balance, i.total)) END AS "credit_used_cents!",
               i.amount_paid AS card_cents, coalesce(o.amount_remaining, 0) AS "overdue_cents!",
               coalesce(taken.refunded, 0)::bigint AS "refunded_cents!",
               i.pre_payment_credit_notes_amount + i.post_payment_credit_notes_amount AS "credited_cents!",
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
           WHERE i.subscription_id = $1 AND i.status <> 'void' AND (i.status <> 'draft' OR NOT i.auto_advance)
           ORDER BY o.id IS NULL, i.created_at DESC, i.id DESC LIMIT $2"#,
        lockout.subscription_id,
        MOST_LISTED
    );
    Ok(found.fetch_all(studios.pool()).await?)
}

/// Stripe's page for it, where it is paid and has its receipt. A draft has none, so it is finalised first.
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
    let mut invoice = studios.stripe()?.invoice(invoice_id).await?;
    if invoice.status == "draft" {
        studios.check_not_on_hold()?;
        invoice = studios.stripe()?.finalize_invoice(invoice_id).await?;
        mirror::invoice(studios, invoice_id).await?;
    }
    Ok(HostedPage { url: invoice.hosted_invoice_url.ok_or_else(unknown)? })
}

/// So that a tenant is not asked to pay an invoice that is paid or void while the webhook is on its way.
pub(super) async fn refresh_open(studios: &Studios, lockout: &Reservation) -> Result<()> {
    let open = sqlx::query_scalar!(
        "SELECT id
         FROM stripe.invoices
         WHERE subscription_id = $1 AND status IN ('draft', 'open')
         ORDER BY created_at DESC LIMIT $2",
        lockout.subscription_id,
        MOST_REFRESHED
    );
    for invoice_id in open.fetch_all(studios.pool()).await? {
        mirror::invoice(studios, &invoice_id).await?;
    }
    Ok(())
}

/// A member who owes rent pays it before they take on more.
pub(super) async fn check_nothing_is_owed(studios: &Studios, user_id: UserId) -> Result<()> {
    let owing = sqlx::query_scalar!(
        "SELECT id FROM reservations r WHERE user_id = $1 AND EXISTS (SELECT FROM overdue_invoices WHERE reservation_id = r.id)",
        user_id as _
    );
    for id in owing.fetch_all(studios.pool()).await? {
        refresh_open(studios, &rows::load(studios.pool(), id).await?).await?;
        let lockout = rows::load(studios.pool(), id).await?;
        if lockout.overdue_cents > 0 {
            let owed = money::format(lockout.overdue_cents, &lockout.currency);
            return Err(Code::RentOwed
                .because(t!("checkout-rent-owed", owed = owed, studio = lockout.studio_name))
                .into());
        }
    }
    Ok(())
}

/// What refunds, credit notes and disputes have taken back of the premium for the period that `now` is in.
/// All of it counts if its invoice is void or written off, or while a bank asks about the payment.
pub(super) async fn premium_returned(
    studios: &Studios,
    lockout: &Reservation,
    now: DateTime<Utc>,
) -> Result<Money> {
    let returned = sqlx::query_scalar!(
        r#"SELECT (coalesce(sum(credit_cents + disputed_cents), 0) + coalesce((
                   SELECT CASE WHEN i.status IN ('void', 'uncollectible')
                       OR EXISTS (SELECT FROM open_disputes WHERE invoice_id = i.id AND is_inquiry) THEN $5::bigint END
                   FROM stripe.invoices i JOIN stripe.invoice_lines l ON l.invoice_id = i.id
                   WHERE i.subscription_id = $3 AND l.price_id = $4 AND l.amount > 0 AND l.period_end > $2
                   ORDER BY i.status = 'void', i.created_at DESC LIMIT 1), 0))::bigint AS "cents!: Money"
           FROM premium_lines
           WHERE reservation_id = $1 AND premium_cents > 0 AND period_end > $2"#,
        lockout.id as _,
        now,
        lockout.subscription_id,
        lockout.insurance_price_id,
        lockout.insurance_amount_cents as _
    );
    Ok(returned.fetch_one(studios.pool()).await?)
}

/// At the caller's locations.
pub async fn overdue_sums(studios: &Studios, caller: &Caller) -> Result<Vec<InCurrency>> {
    let scope = Scope::of(studios, caller).await?;
    let sums = sqlx::query_as!(
        InCurrency,
        r#"SELECT currency AS "currency!", sum(amount_remaining)::bigint AS "cents!"
           FROM overdue_invoices
           WHERE $1::uuid[] IS NULL OR location_id = ANY ($1)
           GROUP BY currency
           ORDER BY currency"#,
        scope.0.as_deref() as _
    );
    Ok(sums.fetch_all(studios.pool()).await?)
}
