//! A member's Customer at Stripe, and the portal in which they change its card.

use chrono::{DateTime, TimeDelta, Utc};
use domain::ids::{ReservationId, UserId};
use domain::money::Money;
use domain::studios::{HostedPage, Reservation};
use platform::lease::with_lease;
use platform::{Caller, Result, jobs};
use sqlx::PgExecutor;
use upstream::stripe::StripeFailure;
use uuid::Uuid;

use super::reading::{self, Side};
use super::sync;
use crate::Studios;
use crate::background::{FollowCard, SyncLockout};

/// After the portal is opened, its card is looked at this often and for this long, in case no webhook comes.
const WATCH_INTERVAL: TimeDelta = TimeDelta::minutes(10);
const WATCH_LENGTH: TimeDelta = TimeDelta::hours(2);

pub(super) async fn note(
    executor: impl PgExecutor<'_>,
    id: &str,
    user_id: UserId,
    currency: &str,
    created_at: DateTime<Utc>,
) -> Result<()> {
    sqlx::query!(
        "INSERT INTO stripe_customers (id, user_id, currency, created_at)
         VALUES ($1, $2, $3, $4)
         ON CONFLICT DO NOTHING",
        id,
        user_id as _,
        currency,
        created_at
    )
    .execute(executor)
    .await?;
    Ok(())
}

async fn known(studios: &Studios, user_id: UserId, currency: &str) -> Result<Option<String>> {
    let found = sqlx::query_scalar!(
        "SELECT id
         FROM stripe_customers
         WHERE user_id = $1 AND currency = $2
         ORDER BY created_at, id LIMIT 1",
        user_id as _,
        currency
    );
    Ok(found.fetch_optional(studios.pool()).await?)
}

/// Of the Customer that their next checkout would have. Negative is credit.
pub(super) async fn balance_of_member(
    studios: &Studios,
    user_id: UserId,
    currency: &str,
) -> Result<Money> {
    let Some(id) = known(studios, user_id, currency).await? else { return Ok(Money::ZERO) };
    Ok(studios.stripe()?.balance(&id).await?)
}

/// Of the Customer that pays for a lockout which the caller has read. Negative is credit.
pub async fn balance(studios: &Studios, lockout: &Reservation) -> Result<Money> {
    let id = lockout.last_known.as_ref().and_then(|subscription| subscription.customer_id.as_ref());
    let Some(id) = id else { return Ok(Money::ZERO) };
    Ok(studios.stripe()?.balance(id).await?)
}

/// One for each currency, since a Customer's balance has only one.
pub(super) async fn of_member(
    studios: &Studios,
    user_id: UserId,
    currency: &str,
) -> Result<String> {
    let work = async {
        if let Some(id) = known(studios, user_id, currency).await? {
            return Ok(id);
        }
        let id = create(studios, user_id).await?;
        note(studios.pool(), &id, user_id, currency, studios.clock().now()).await?;
        Ok(id)
    };
    with_lease(studios, user_id, work).await
}

async fn create(studios: &Studios, user_id: UserId) -> Result<String> {
    let user = accounts::users::load(studios.pool(), user_id).await?;
    let email = user.email.as_deref().or(user.sign_in_email.as_deref());
    Ok(studios
        .stripe()?
        .create_customer(user.display_name(), email, Uuid::now_v7().to_string())
        .await?)
}

/// For one that has been deleted at Stripe, or is of another account there. The new one takes its place as the oldest.
pub(super) async fn replace(studios: &Studios, user_id: UserId, lost_id: &str) -> Result<String> {
    let id = create(studios, user_id).await?;
    sqlx::query!(
        "UPDATE stripe_customers SET id = $2, card_id = NULL, created_at = 'epoch' WHERE id = $1",
        lost_id,
        &id
    )
    .execute(studios.pool())
    .await?;
    Ok(id)
}

/// A step of an upgrade. Reading a rental from Stripe stores its Customer, who may have a credit.
pub async fn find_unstored(studios: &Studios) -> Result<()> {
    let ids = sqlx::query_scalar!(
        "SELECT id FROM reservations
         WHERE $1 AND stripe_subscription_id IS NOT NULL AND last_known ->> 'customer_id' IS NULL
             AND NOT is_unknown_to_stripe",
        studios.has_stripe()
    );
    let ids = ids.fetch_all(studios.pool()).await?;
    jobs::queue_all(studios, ids.into_iter().map(SyncLockout)).await
}

/// The tenant can see invoices and change their card there, and nothing else.
pub async fn portal(studios: &Studios, caller: &Caller, id: ReservationId) -> Result<HostedPage> {
    reading::get(studios, caller, Side::Owner, id).await?;
    let lockout = sync::sync_with_lease(studios, id).await?;
    let customer_id = (lockout.last_known.as_ref())
        .and_then(|subscription| subscription.customer_id.as_deref())
        .ok_or_else(|| lockout.not_active())?;
    let (stripe, back) = (studios.stripe()?, format!("{}my/lockouts/{id}", studios.public_url()));
    let known = sqlx::query_scalar!("SELECT stripe_portal_configuration FROM installation")
        .fetch_one(studios.pool())
        .await?;
    let configuration = match known {
        Some(configuration) => configuration,
        None => configure_portal(studios).await?,
    };
    let url = match stripe.portal_url(customer_id, &configuration, &back).await {
        // It is of another account, or has been switched off.
        Err(StripeFailure::Refused { status: 400, cause }) if cause.ends_with("configuration") => {
            stripe.portal_url(customer_id, &configure_portal(studios).await?, &back).await?
        }
        url => url?,
    };
    let (now, mut transaction) = (studios.clock().now(), studios.pool().begin().await?);
    sqlx::query!(
        "UPDATE stripe_customers SET portal_opened_at = $2 WHERE id = $1",
        customer_id,
        now
    )
    .execute(&mut *transaction)
    .await?;
    jobs::queue_at(
        &mut transaction,
        studios,
        FollowCard(customer_id.to_owned()),
        now + WATCH_INTERVAL,
    )
    .await?;
    transaction.commit().await?;
    Ok(HostedPage { url })
}

async fn configure_portal(studios: &Studios) -> Result<String> {
    let id = studios.stripe()?.create_portal_configuration(Uuid::now_v7().to_string()).await?;
    sqlx::query!("UPDATE installation SET stripe_portal_configuration = $1", &id)
        .execute(studios.pool())
        .await?;
    Ok(id)
}

/// The portal sets the Customer's card, but Stripe charges a subscription's own card first. So a new
/// one is given to each. Gives the time to look again.
pub async fn follow_card(studios: &Studios, customer_id: &str) -> Result<Option<DateTime<Utc>>> {
    let known = sqlx::query!(
        "SELECT user_id, card_id, portal_opened_at FROM stripe_customers WHERE id = $1",
        customer_id
    );
    let Some(known) = known.fetch_optional(studios.pool()).await? else { return Ok(None) };
    let stripe = studios.stripe()?;
    if let Some(card_id) =
        stripe.default_card(customer_id).await?.filter(|card| Some(card) != known.card_id.as_ref())
    {
        let subscriptions = sqlx::query_scalar!(
            r#"SELECT stripe_subscription_id AS "id!"
               FROM reservations
               WHERE user_id = $1 AND status = 'active' AND last_known ->> 'customer_id' = $2"#,
            known.user_id as _,
            customer_id
        );
        for id in subscriptions.fetch_all(studios.pool()).await? {
            stripe.set_card(&id, &card_id, Uuid::now_v7().to_string()).await?;
        }
        sqlx::query!(
            "UPDATE stripe_customers SET card_id = $2 WHERE id = $1",
            customer_id,
            card_id
        )
        .execute(studios.pool())
        .await?;
    }
    let now = studios.clock().now();
    Ok(known
        .portal_opened_at
        .filter(|opened| now - *opened < WATCH_LENGTH)
        .map(|_| now + WATCH_INTERVAL))
}
