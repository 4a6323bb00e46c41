//! Lockouts as members and staff read them.

use domain::accounts::Role;
use domain::audit::AuditEvent;
use domain::lockouts::{LockoutFilter, LockoutStatus, Reservation, SubscriptionMetadata};
use domain::paging::{Page, PageQuery};
use domain::{Code, Problem, TextEnum};
use sqlx::PgExecutor;
use uuid::Uuid;

use super::scope::Scope;
use super::{stripe, sync};
use crate::records::{Conditions, Search, Source, Sql};
use crate::{Actor, Caller, Result, Services, audit};

const RESERVATIONS: Source = Source {
    table: "reservations",
    json: "(SELECT json_build_object(
            'id', r.id, 'userId', r.user_id, 'studioId', r.studio_id, 'location', to_json(l), 'status', r.status,
            'studioName', (SELECT s.name FROM studios s WHERE s.id = r.studio_id),
            'memberName', (SELECT coalesce(d.first_name || ' ' || d.last_name, u.sign_in_email, u.external_id)
                FROM users u LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self' WHERE u.id = r.user_id),
            'startDate', r.start_date, 'billingStartsAt', r.billing_starts_at, 'endsAt', r.ends_at, 'rentCents', r.rent_cents,
            'currency', r.currency, 'checkoutUrl', CASE r.status WHEN 'checkout' THEN r.checkout_url END,
            'subscriptionId', r.stripe_subscription_id, 'insurancePriceId', r.insurance_price_id,
            'insuranceAmountCents', r.insurance_amount_cents, 'itemUnbilledUntil', r.item_unbilled_until, 'lastKnown', r.last_known, 'createdAt', r.created_at,
            'offers', ARRAY(SELECT 'insurance_upsell' WHERE r.status = 'active' AND r.insurance_price_id IS NULL AND l.insurance_available),
            'cover', ARRAY(
                SELECT json_build_object('priceId', c.price_id, 'amountCents', c.amount_cents, 'startsAt', c.starts_at, 'endsAt', c.ends_at,
                    'coverageLimitCents', t.coverage_limit_cents, 'deductibleCents', t.deductible_cents)
                FROM cover_periods c LEFT JOIN insurance_price_tiers t ON t.stripe_price_id = c.price_id
                WHERE c.reservation_id = r.id ORDER BY c.starts_at))
        FROM locations l WHERE l.id = r.location_id)",
};

/// On whose behalf a lockout is being used. Admins pass for either.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    /// Only the member, whose card is charged.
    Owner,
    /// Staff of its location.
    Staff,
    /// Those two, and the member's partner.
    Either,
}

pub(super) async fn load(executor: impl PgExecutor<'_>, id: Uuid) -> Result<Reservation> {
    Ok(RESERVATIONS.by_id(executor, id).await?.ok_or_else(Reservation::not_found)?)
}

pub async fn get(
    services: &Services,
    caller: &Caller,
    side: Side,
    id: Uuid,
) -> Result<Reservation> {
    let is_staff = caller.role() == Some(Role::Staff) || caller.is_admin();
    let is_for_members =
        caller.member_id().is_ok() || matches!(caller.actor, Actor::Partner { .. });
    let is_allowed = match side {
        Side::Owner => caller.member_id().is_ok(),
        Side::Staff => is_staff,
        Side::Either => is_staff || is_for_members,
    };
    if !is_allowed {
        return Err(Code::Forbidden
            .because("Your kind of account may not do this with a lockout.")
            .into());
    }
    let reservation = load(services.pool(), id).await?;
    if is_for_members {
        caller.require_member_access(services, reservation.user_id).await?;
    } else {
        Scope::of(services, caller).await?.require(reservation.location.id)?;
    }
    Ok(reservation)
}

/// Checkouts that were given up are left out.
pub async fn of_member(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    query: &PageQuery,
) -> Result<Page<Reservation>> {
    caller.require_member_access(services, user_id).await?;
    RESERVATIONS
        .page(services, query, |sql: &mut Sql| {
            _ = sql.and("r.status <> 'abandoned' AND r.user_id =", Some(user_id))
        })
        .await
}

pub async fn search(
    services: &Services,
    caller: &Caller,
    filter: &LockoutFilter,
    query: &PageQuery,
) -> Result<Page<Reservation>> {
    let (scope, search) = (Scope::of(services, caller).await?, Search::parse(&filter.q)?);
    let matches = |sql: &mut Sql| {
        scope.push(sql, "r.location_id");
        sql.and("r.location_id =", filter.location_id)
            .and("r.status =", filter.status.map(LockoutStatus::as_str));
        if filter.status.is_none() {
            sql.push(" AND r.status <> 'abandoned'");
        }
        if filter.missing_insurance == Some(true) {
            sql.push(" AND r.status = 'active' AND r.insurance_price_id IS NULL AND r.location_id IN (SELECT id FROM locations WHERE insurance_mandatory)");
        }
        if let Some(search) = &search {
            search.push_words(
                sql.push(" AND r.user_id IN (SELECT u.id FROM users u WHERE true"),
                "u.search_text LIKE",
            );
            sql.push(")");
        }
    };
    RESERVATIONS.page(services, query, matches).await
}

pub async fn events(
    services: &Services,
    caller: &Caller,
    id: Uuid,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    get(services, caller, Side::Either, id).await?;
    audit::events_of(services, caller, id, query).await
}

/// The lockout after asking Stripe. A change found there is recorded first.
async fn refreshed(services: &Services, reservation: &Reservation) -> Result<Reservation> {
    let is_current = match (&reservation.subscription_id, reservation.status) {
        (Some(id), _) => Some(stripe(services)?.subscription(id).await?) == reservation.last_known,
        (None, status) => status == LockoutStatus::Abandoned,
    };
    if is_current {
        Ok(reservation.clone())
    } else {
        sync::sync_with_lease(services, reservation.id).await
    }
}

pub async fn metadata(
    services: &Services,
    caller: &Caller,
    id: Uuid,
) -> Result<SubscriptionMetadata> {
    let reservation = refreshed(services, &get(services, caller, Side::Either, id).await?).await?;
    Ok(reservation
        .metadata(reservation.last_known.as_ref().ok_or_else(|| reservation.not_active())?))
}

/// For a page. If Stripe cannot be asked, gives what was last known, and why. This is also how a
/// member who returns from Checkout gets their lockout without waiting for the webhook.
pub async fn live(
    services: &Services,
    caller: &Caller,
    side: Side,
    id: Uuid,
) -> Result<(Reservation, Option<Problem>)> {
    let known = get(services, caller, side, id).await?;
    Ok(match refreshed(services, &known).await {
        Ok(reservation) => (reservation, None),
        Err(error) => (known, Some(error.into_problem())),
    })
}
