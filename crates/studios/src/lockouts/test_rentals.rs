//! A rental with test keys counts only while the keys are test keys.

use domain::operations::audit::SubjectKind;
use domain::studios::StudioAction;
use domain::{Reason, TextEnum};
use platform::audit::{self, Event};
use platform::{Caller, Result};

use crate::Studios;

/// They become checkouts that were abandoned, so their studios are free and no report has them.
pub async fn void(studios: &Studios) -> Result<()> {
    if studios.has_test_keys() {
        return Ok(());
    }
    let mut transaction = studios.pool().begin().await?;
    let voided = sqlx::query_scalar!(
        "WITH tests AS (
             SELECT id, stripe_subscription_id FROM reservations
             WHERE is_test AND status <> 'abandoned' FOR UPDATE),
         invoices AS (
             DELETE FROM stripe.invoices WHERE subscription_id IN (SELECT stripe_subscription_id FROM tests)
             RETURNING id),
         reversals AS (DELETE FROM stripe.reversals WHERE invoice_id IN (SELECT id FROM invoices)),
         cover AS (DELETE FROM cover_periods WHERE reservation_id IN (SELECT id FROM tests)),
         changes AS (
             UPDATE insurance_changes SET state = 'dropped'
             WHERE state = 'open' AND reservation_id IN (SELECT id FROM tests))
         UPDATE reservations
         SET status = 'abandoned', stripe_subscription_id = NULL, last_known = NULL, ends_at = NULL,
             is_held = false, is_unknown_to_stripe = false, has_items_set_aside = false
         WHERE id IN (SELECT id FROM tests)
         RETURNING id"
    ).fetch_all(&mut *transaction).await?;
    let event = |id| {
        Event::new(SubjectKind::Lockout, id, StudioAction::CheckoutAbandoned)
            .with_note(Some(Reason::TestRental.as_str()))
    };
    audit::record_all(
        &mut transaction,
        studios,
        &Caller::system(),
        voided.into_iter().map(event).collect(),
    )
    .await?;
    Ok(transaction.commit().await?)
}
