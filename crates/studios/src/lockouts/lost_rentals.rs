//! Finds the rentals that began at Stripe after a backup, and enters them again.

use chrono::TimeDelta;
use domain::Code;
use domain::audit::SubjectKind;
use domain::lockouts::{CHECKOUT_LIFETIME, LostRental, LostRentalInput, LostRentalOutcome};
use domain::paging::{Page, PageQuery};
use platform::audit::Event;
use platform::db::{List, Sql};
use platform::lease::with_lease;
use platform::{Caller, Error, Result, hold};
use upstream::stripe::{CheckoutState, ListedCheckout, StripeFailure};
use uuid::Uuid;

use super::{locations, sync};
use crate::Studios;

const LOST_RENTALS: List = List::new("lost_rentals", "records.lost_rentals");
/// Stripe's clock may be behind ours.
const CLOCK_MARGIN: TimeDelta = TimeDelta::minutes(10);

pub async fn after_restore(studios: &Studios) -> Result<()> {
    let Some(backup_time) = hold::backup_to_search(studios.pool()).await? else { return Ok(()) };
    let Ok(stripe) = studios.stripe() else {
        let is_used = sqlx::query_scalar!(
            r#"SELECT EXISTS (SELECT FROM reservations WHERE status = 'active') AS "exists!""#
        );
        let unset =
            || Error::Internal("Studios are rented, but STRIPE_SECRET_KEY is not set.".to_owned());
        return if is_used.fetch_one(studios.pool()).await? { Err(unset()) } else { Ok(()) };
    };
    for checkout in stripe.checkouts_since(backup_time - CHECKOUT_LIFETIME - CLOCK_MARGIN).await? {
        recover(studios, checkout).await?;
    }
    Ok(())
}

async fn recover(studios: &Studios, checkout: ListedCheckout) -> Result<()> {
    let ListedCheckout { reservation_id: id, notes, created_at, session } = checkout;
    // The backup may have been made between the reservation and its checkout.
    let known = sqlx::query!(
        "UPDATE reservations SET checkout_session_id = coalesce(checkout_session_id, $2) WHERE id = $1",
        id,
        &session.id
    );
    if known.execute(studios.pool()).await?.rows_affected() > 0 {
        return Ok(());
    }
    let stripe = studios.stripe()?;
    let state = match session.state {
        // No one would hear of its payment.
        CheckoutState::Open { .. } => match stripe.expire_checkout(&session.id).await {
            Err(StripeFailure::Refused { status: 400, .. }) => {
                stripe.checkout(&session.id).await?.state
            }
            expired => expired.map(|()| CheckoutState::Expired)?,
        },
        state => state,
    };
    let CheckoutState::Paid { subscription_id } = state else { return Ok(()) };
    let found = sqlx::query!(
        r#"INSERT INTO lost_rentals AS l (
               id, checkout_session_id, subscription_id, studio_id, invitation_id, start_date,
               insurance_price_id, created_at)
           VALUES (
               $1, $2, $3, (SELECT id FROM studios WHERE id = $4),
               (SELECT id FROM migration_invitations WHERE id = $5), $6, $7, $8)
           ON CONFLICT (id) DO UPDATE SET id = $1 WHERE l.closed_at IS NULL
           RETURNING studio_id, (SELECT id FROM users WHERE id = $9) AS user_id"#,
        id,
        &session.id,
        subscription_id,
        notes.studio_id,
        notes.invitation_id,
        notes.start_date.unwrap_or(studios.clock().day_of(created_at)),
        notes.insurance_price_id,
        created_at,
        notes.user_id
    )
    .fetch_optional(studios.pool())
    .await?;
    let Some((user_id, studio_id)) = found.and_then(|found| found.user_id.zip(found.studio_id))
    else {
        return Ok(());
    };
    match enter(studios, &Caller::system(), id, user_id, studio_id).await {
        // It stays listed, for an admin.
        Err(Error::Refused(problem)) if problem.code == Code::Validation => Ok(()),
        entered => entered,
    }
}

pub async fn list(
    studios: &Studios,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<LostRental>> {
    caller.require_admin()?;
    LOST_RENTALS
        .page(studios, query, |sql: &mut Sql| _ = sql.push(" AND r.closed_at IS NULL"))
        .await
}

pub async fn count_open(studios: &Studios) -> Result<i64> {
    let found = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM lost_rentals WHERE closed_at IS NULL"#
    );
    Ok(found.fetch_one(studios.pool()).await?)
}

pub async fn close(
    studios: &Studios,
    caller: &Caller,
    id: Uuid,
    input: &LostRentalInput,
) -> Result<()> {
    caller.require_admin()?;
    let found = sqlx::query_scalar!(
        "SELECT studio_id FROM lost_rentals WHERE id = $1 AND closed_at IS NULL",
        id
    );
    let note = match input.parse(found.fetch_optional(studios.pool()).await?.ok_or_else(gone)?)? {
        LostRentalOutcome::Enter { user_id, studio_id } => {
            return enter(studios, caller, id, user_id, studio_id).await;
        }
        LostRentalOutcome::Close { note } => note,
    };
    let mut transaction = studios.pool().begin().await?;
    sqlx::query!("UPDATE lost_rentals SET closed_at = $2 WHERE id = $1", id, studios.clock().now())
        .execute(&mut *transaction)
        .await?;
    Event::new(SubjectKind::Installation, Uuid::nil(), "lost_rental_closed")
        .with_note(Some(&note))
        .record(&mut transaction, studios, caller)
        .await?;
    Ok(transaction.commit().await?)
}

fn gone() -> Error {
    Code::NotFound.because("There is no such lost rental, or it has been closed.").into()
}

/// It becomes a checkout again, which Stripe then shows to be paid.
async fn enter(
    studios: &Studios,
    caller: &Caller,
    id: Uuid,
    user_id: Uuid,
    studio_id: Uuid,
) -> Result<()> {
    let lost = sqlx::query!(
        r#"SELECT subscription_id, EXISTS (
               SELECT FROM users WHERE id = $2 AND role = 'member' AND erased_at IS NULL) AS "is_member!"
           FROM lost_rentals WHERE id = $1"#,
        id, user_id
    ).fetch_one(studios.pool()).await?;
    if !lost.is_member {
        return Err(Code::Validation.at("user_id", "There is no such member.").into());
    }
    let (studio, _) = locations::studio(studios, caller, studio_id).await?;
    let subscription = studios.stripe()?.subscription(&lost.subscription_id).await?;
    if !subscription.items.iter().any(|item| item.price.id == studio.stripe_price_id) {
        return Err(Code::Validation
            .at("studio_id", "The subscription does not bill this studio’s rent.")
            .into());
    }
    with_lease(studios, studio_id, async {
        make_room(studios, id, studio_id).await?;
        let mut transaction = studios.pool().begin().await?;
        sqlx::query_scalar!(
            "WITH lost AS (
                 UPDATE lost_rentals SET closed_at = $4 WHERE id = $1 AND closed_at IS NULL RETURNING *),
             submission AS (
                 INSERT INTO migration_submissions (reservation_id, invitation_id, insurance_price_id)
                 SELECT id, invitation_id, insurance_price_id FROM lost WHERE invitation_id IS NOT NULL)
             INSERT INTO reservations (
                 id, user_id, studio_id, location_id, status, start_date, billing_starts_at,
                 rent_cents, currency, checkout_session_id, checkout_expires_at, insurance_price_id,
                 created_at, is_test)
             SELECT l.id, $2, s.id, s.location_id, 'checkout', l.start_date, l.created_at, s.rent_cents,
                 s.currency, l.checkout_session_id, l.created_at, l.insurance_price_id, l.created_at, $5
             FROM lost l, studios s WHERE s.id = $3
             RETURNING id",
            id, user_id, studio_id, studios.clock().now(), studios.has_test_keys()
        ).fetch_optional(&mut *transaction).await?.ok_or_else(gone)?;
        Event::new(SubjectKind::Lockout, id, "checkout_started")
            .with_note(Some("It was found at Stripe after a restore."))
            .record(&mut transaction, studios, caller)
            .await?;
        Ok(transaction.commit().await?)
    }).await?;
    sync::sync_with_lease(studios, id).await.map(drop)
}

/// The rental that the backup has in this studio may have ended since.
async fn make_room(studios: &Studios, id: Uuid, studio_id: Uuid) -> Result<()> {
    let holder = || async {
        let found = sqlx::query_scalar!(
            "SELECT id FROM reservations
             WHERE studio_id = $1 AND (status IN ('checkout', 'active') OR is_held)",
            studio_id
        );
        found.fetch_optional(studios.pool()).await
    };
    let Some(holder_id) = holder().await? else { return Ok(()) };
    with_lease(studios, holder_id, sync::sync_if_known(studios, holder_id)).await?;
    // Staff must have released it, or it could not have been rented.
    sqlx::query!(
        "UPDATE reservations SET is_held = false
         WHERE id = $1 AND is_held AND ends_at <= (SELECT created_at FROM lost_rentals WHERE id = $2)",
        holder_id, id
    ).execute(studios.pool()).await?;
    match holder().await? {
        None => Ok(()),
        Some(_) => Err(Code::Validation
            .at("studio_id", "This studio has another tenant. End that rental first.")
            .into()),
    }
}
