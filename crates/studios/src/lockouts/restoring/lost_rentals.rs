//! The rentals that began after a backup. They are entered again once their member and studio are here.

use domain::ids::{ReservationId, StudioId, UserId};
use domain::operations::audit::SubjectKind;
use domain::paging::{Page, PageQuery};
use domain::studios::{
    LostRental, LostRentalDismissal, LostRentalInput, StudioAction, Subscription,
};
use domain::validation::validate;
use domain::{Code, Problem, Reason, TextEnum, text};
use platform::audit::Event;
use platform::db::{List, Sql};
use platform::lease::with_lease;
use platform::{Caller, Result};
use sqlx::types::Json;
use uuid::Uuid;

use super::cover_history;
use crate::Studios;
use crate::lockouts::letting;

const LOST_RENTALS: List = List::new("lost_rentals", "records.lost_rentals");

pub struct Counts {
    pub waiting: i64,
    pub entered: i64,
}

pub async fn list(
    studios: &Studios,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<LostRental>> {
    caller.require_admin()?;
    let is_open = |sql: &mut Sql| _ = sql.push(" AND r.closed_at IS NULL");
    let mut page: Page<LostRental> = LOST_RENTALS.page(studios, query, is_open).await?;
    for rental in &mut page.data {
        (rental.tenant_name, rental.tenant_email) =
            studios.stripe()?.customer_contact(&rental.customer_id).await?;
    }
    Ok(page)
}

/// Those that are entered are counted while their restore is on hold.
pub async fn count(studios: &Studios) -> Result<Counts> {
    let found = sqlx::query_as!(
        Counts,
        r#"SELECT count(*) FILTER (WHERE closed_at IS NULL) AS "waiting!",
               count(*) FILTER (
                   WHERE closed_at >= (SELECT min(noticed_at) FROM holds WHERE released_at IS NULL)
                       AND EXISTS (SELECT FROM reservations WHERE id = l.id)) AS "entered!"
           FROM lost_rentals l"#
    );
    Ok(found.fetch_one(studios.pool()).await?)
}

async fn load(studios: &Studios, id: ReservationId) -> Result<LostRental> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<LostRental>" FROM records.lost_rentals r
           WHERE id = $1 AND closed_at IS NULL"#,
        id as _
    );
    Ok(found.fetch_optional(studios.pool()).await?.ok_or_else(gone)?.0)
}

fn gone() -> Problem {
    Code::NotFound.because("There is no such lost rental, or it has been dealt with.")
}

pub async fn dismiss(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    input: &LostRentalDismissal,
) -> Result<()> {
    caller.require_admin()?;
    let lost = load(studios, id).await?;
    let note = validate(|checks| checks.required("note", &input.note, text::paragraph))?;
    // One whose studio is not known may be of another installation on the same Stripe account.
    if !lost.has_ended
        && lost.studio_id.is_some()
        && !studios.stripe()?.subscription(&lost.subscription_id).await?.has_ended()
    {
        return Err(Code::Conflict
            .because("Stripe still bills this rental. Enter it, or cancel it at Stripe first.")
            .into());
    }
    let mut transaction = studios.pool().begin().await?;
    sqlx::query!(
        "UPDATE lost_rentals SET closed_at = $2 WHERE id = $1",
        id as _,
        studios.clock().now()
    )
    .execute(&mut *transaction)
    .await?;
    Event::new(SubjectKind::Installation, Uuid::nil(), StudioAction::LostRentalDismissed)
        .with_note(Some(&note))
        .record(&mut transaction, studios, caller)
        .await?;
    Ok(transaction.commit().await?)
}

pub async fn enter(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    input: &LostRentalInput,
) -> Result<()> {
    caller.require_admin()?;
    let lost = load(studios, id).await?;
    let refusal = |why: &str| Code::Validation.at("studio_id", why);
    let studio_id =
        input.studio_id.or(lost.studio_id).ok_or_else(|| refusal("Choose the studio."))?;
    let (studio, _) = letting::get(studios, caller, studio_id).await?;
    let subscription = studios.stripe()?.subscription(&lost.subscription_id).await?;
    if !subscription.items.iter().any(|item| item.price.id == studio.stripe_price_id) {
        return Err(refusal("The subscription does not bill this studio’s rent.").into());
    }
    let user_id = tenant_of(studios, &lost, input.user_id).await?;
    with_lease(studios, studio_id, async {
        if is_taken(studios, &lost, studio_id).await? && !subscription.has_ended() {
            return Err(refusal(
                "This studio has another tenant. Choose another, or end one of the two rentals.",
            )
            .into());
        }
        store(studios, caller, id, (user_id, studio_id), &subscription).await
    })
    .await?;
    cover_history::catch_up(studios, id, None).await
}

/// Whoever gets the rental sees its Customer's invoices and card, so no one else can be chosen.
async fn tenant_of(studios: &Studios, lost: &LostRental, chosen: Option<UserId>) -> Result<UserId> {
    let (_, email) = studios.stripe()?.customer_contact(&lost.customer_id).await?;
    let found = sqlx::query_scalar!(
        "SELECT id FROM users
         WHERE role = 'member' AND erased_at IS NULL AND id = coalesce(
             $1, (SELECT user_id FROM stripe_customers WHERE id = $2),
             (SELECT id FROM users
              WHERE lower($3) IN (sign_in_email, email) AND (lower($3) = ANY (verified_emails) OR NOT $4)
              ORDER BY sign_in_email = lower($3) DESC NULLS LAST, id LIMIT 1),
             $5)",
        lost.user_id as _, lost.customer_id, email, studios.has_mail(), chosen.filter(|_| email.is_none()) as _
    );
    let missing = match &email {
        Some(email) => Code::Conflict.because(format!(
            "No member has confirmed the address {email}. Ask the tenant to sign up with it again."
        )),
        None => Code::Validation
            .at("user_id", "Stripe has no address for the tenant, so give their member id."),
    };
    Ok(found.fetch_optional(studios.pool()).await?.ok_or(missing)?)
}

async fn is_taken(studios: &Studios, lost: &LostRental, studio_id: StudioId) -> Result<bool> {
    // Staff must have released one that ended before, or the studio could not have been let.
    sqlx::query!(
        "UPDATE reservations SET is_held = false WHERE studio_id = $1 AND is_held AND ends_at <= $2",
        studio_id as _, lost.created_at
    ).execute(studios.pool()).await?;
    let found = sqlx::query_scalar!(
        r#"SELECT EXISTS (
               SELECT FROM reservations
               WHERE studio_id = $1 AND (status IN ('checkout', 'active') OR is_held)) AS "exists!""#,
        studio_id as _
    );
    Ok(found.fetch_one(studios.pool()).await?)
}

async fn store(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    (user_id, studio_id): (UserId, StudioId),
    subscription: &Subscription,
) -> Result<()> {
    let mut transaction = studios.pool().begin().await?;
    sqlx::query_scalar!(
        "WITH lost AS (
             UPDATE lost_rentals SET closed_at = $4 WHERE id = $1 AND closed_at IS NULL RETURNING *),
         submission AS (
             INSERT INTO migration_submissions (reservation_id, invitation_id, insurance_price_id)
             SELECT id, invitation_id, insurance_price_id FROM lost WHERE invitation_id IS NOT NULL)
         INSERT INTO reservations (
             id, user_id, studio_id, location_id, status, start_date, billing_starts_at, rent_cents,
             currency, checkout_session_id, checkout_expires_at, stripe_subscription_id, created_at, is_test)
         SELECT l.id, $2, s.id, s.location_id, CASE WHEN $6 THEN 'ended' ELSE 'active' END, l.start_date,
             $7, s.rent_cents, s.currency, l.checkout_session_id, l.created_at, l.subscription_id,
             l.created_at, $5
         FROM lost l, studios s WHERE s.id = $3
         RETURNING id",
        id as _, user_id as _, studio_id as _, studios.clock().now(), studios.has_test_keys(), subscription.has_ended(), subscription.billing_cycle_anchor
    ).fetch_optional(&mut *transaction).await?.ok_or_else(gone)?;
    Event::new(SubjectKind::Lockout, id, StudioAction::LockoutConfirmed)
        .with_note(Some(Reason::FoundAfterRestore.as_str()))
        .record(&mut transaction, studios, caller)
        .await?;
    Ok(transaction.commit().await?)
}
