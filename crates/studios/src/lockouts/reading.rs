//! Lockouts as members and staff read them.

use accounts::named_users::NamedUsers;
use chrono::{DateTime, Utc};
use domain::accounts::Role;
use domain::ids::{ReservationId, StudioId, UserId};
use domain::operations::audit::AuditEvent;
use domain::paging::{Page, PageQuery};
use domain::studios::{Attention, LockoutFilter, LockoutStatus, Reservation, SubscriptionMetadata};
use domain::{Code, Problem, TextEnum};
use language::t;
use platform::db::{Conditions, List, Planning, Search, Sql};
use platform::lease::with_lease;
use platform::{Actor, Caller, Result, audit};
use upstream::stripe::StripeFailure;

use super::rows::{RESERVATIONS, load};
use super::{invoices, sync};
use crate::Studios;
use crate::scope::Scope;

/// On whose behalf a lockout is being used. Admins pass for either.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    /// Only the member, whose card is charged.
    Owner,
    /// Staff of its location.
    Staff,
    /// Those two, and the member's partner and agent.
    Either,
}

pub async fn get(
    studios: &Studios,
    caller: &Caller,
    side: Side,
    id: ReservationId,
) -> Result<Reservation> {
    let is_staff = caller.role() == Some(Role::Staff) || caller.is_admin();
    let is_for_members = caller.member_id().is_ok()
        || caller.agent_id().is_some()
        || caller.is_clerk()
        || matches!(caller.actor, Actor::Partner { .. });
    let is_allowed = match side {
        Side::Owner => caller.member_id().is_ok(),
        Side::Staff => is_staff,
        Side::Either => is_staff || is_for_members,
    };
    if !is_allowed {
        return Err(Code::Forbidden.because(t!("rental-forbidden")).into());
    }
    let reservation = load(studios.pool(), id).await?;
    if is_for_members {
        caller.require_member_access(studios, reservation.user_id).await?;
    } else {
        Scope::of(studios, caller).await?.require(reservation.location.id)?;
    }
    Ok(reservation)
}

/// Checkouts that were given up are left out.
pub async fn of_member(
    studios: &Studios,
    caller: &Caller,
    user_id: UserId,
    query: &PageQuery,
) -> Result<Page<Reservation>> {
    caller.require_member_access(studios, user_id).await?;
    RESERVATIONS
        .page(studios, query, |sql: &mut Sql| {
            _ = sql.and("r.status <> 'abandoned' AND r.user_id =", Some(user_id))
        })
        .await
}

pub async fn search(
    studios: &Studios,
    caller: &Caller,
    filter: &LockoutFilter,
    query: &PageQuery,
) -> Result<Page<Reservation>> {
    let scope = Scope::of(studios, caller).await?;
    let search = Search::parse(&filter.q)?;
    let named = match &search {
        Some(search) => Some(NamedUsers::find(studios, search).await?),
        None => None,
    };
    let named_studios: Vec<StudioId> = match filter.q.as_deref().filter(|_| named.is_some()) {
        Some(text) => sqlx::query_scalar!(
            r#"SELECT id AS "id: StudioId" FROM studios WHERE strpos(lower(name), lower($1)) > 0"#,
            text.trim()
        )
        .fetch_all(studios.pool())
        .await?,
        None => Vec::new(),
    };
    let now = studios.clock().now();
    let matches = |sql: &mut Sql| {
        scope.push(sql, "r.location_id");
        sql.and("r.location_id =", filter.location_id)
            .and("r.studio_id =", filter.studio_id)
            .and("r.status =", filter.status.map(LockoutStatus::as_str));
        if filter.status.is_none() {
            sql.push(" AND r.status <> 'abandoned'");
        }
        if filter.missing_insurance == Some(true) {
            push_uninsured(sql.push(" AND "), now);
            sql.push(" AND r.location_id IN (SELECT id FROM locations WHERE insurance_mandatory)");
            sql.push(" AND r.id NOT IN (SELECT reservation_id FROM own_policies WHERE stage <> 'expired')");
        }
        if let Some(attention) = filter.attention {
            sql.push(" AND ").push(needing(attention));
            if attention == Attention::OwnPolicy {
                push_uninsured(sql.push(" AND "), now);
            }
        }
        if let Some(named) = &named {
            // Staff must not learn who is in a tenant’s family.
            named.push_in_person(sql.push(" AND ("), "r.user_id");
            sql.push(" OR r.studio_id = ANY (").push_bind(&named_studios).push("))");
        }
    };
    List { planning: named.is_some().then_some(Planning::Afresh), ..RESERVATIONS }
        .page(studios, query, matches)
        .await
}

/// Cover that was added for the next cycle does not count yet.
fn push_uninsured(sql: &mut Sql, now: DateTime<Utc>) {
    sql.push(
        "r.status = 'active' AND (r.insurance_price_id IS NULL OR NOT EXISTS (
             SELECT FROM rental_cover c
             WHERE c.reservation_id = r.id
                 AND tstzrange(c.starts_at, c.ends_at) @> greatest(r.billing_starts_at, ",
    );
    sql.push_bind(now).push(")))");
}

fn needing(attention: Attention) -> &'static str {
    match attention {
        Attention::Overdue => "r.id IN (SELECT reservation_id FROM overdue_invoices)",
        Attention::Unbilled => {
            "r.status = 'active'
                 AND (r.last_known ->> 'status' = 'unpaid' OR r.last_known -> 'is_collection_paused' = 'true')"
        }
        Attention::Disputed => "r.id IN (SELECT reservation_id FROM open_disputes)",
        Attention::Held => "r.is_held",
        Attention::OwnPolicy => {
            "r.id IN (SELECT reservation_id FROM own_policies WHERE stage <> 'valid')"
        }
        Attention::Stripe => {
            "r.status = 'active'
                 AND (r.is_unknown_to_stripe OR r.last_known -> 'has_schedule' = 'true')"
        }
    }
}

pub async fn events(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    query: &PageQuery,
) -> Result<Page<AuditEvent>> {
    get(studios, caller, Side::Either, id).await?;
    audit::events_of(studios, caller, id, query).await
}

/// The lockout after asking Stripe. A change found there is recorded first.
async fn refreshed(studios: &Studios, reservation: &Reservation) -> Result<Reservation> {
    let is_current = match (&reservation.subscription_id, reservation.status) {
        (Some(id), _) => match studios.stripe()?.subscription(id).await {
            Err(StripeFailure::Missing) => reservation.is_unknown_to_stripe,
            found => Some(found?) == reservation.last_known && !reservation.is_unknown_to_stripe,
        },
        (None, status) => status == LockoutStatus::Abandoned,
    };
    if is_current {
        Ok(reservation.clone())
    } else {
        with_lease(studios, reservation.id, sync::sync_if_known(studios, reservation.id)).await
    }
}

pub async fn metadata(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
) -> Result<SubscriptionMetadata> {
    let reservation = refreshed(studios, &get(studios, caller, Side::Either, id).await?).await?;
    reservation.check_known_to_stripe()?;
    Ok(reservation
        .metadata(reservation.last_known.as_ref().ok_or_else(|| reservation.not_active())?))
}

/// For a page. If Stripe cannot be asked, gives what was last known, and why. This is also how a
/// member who returns from Checkout gets their lockout without waiting for the webhook.
pub async fn live(
    studios: &Studios,
    caller: &Caller,
    side: Side,
    id: ReservationId,
) -> Result<(Reservation, Option<Problem>)> {
    let known = get(studios, caller, side, id).await?;
    let fresh = async {
        let lockout = refreshed(studios, &known).await?;
        if lockout.is_unknown_to_stripe {
            return Ok(lockout);
        }
        invoices::refresh_open(studios, &lockout).await?;
        load(studios.pool(), id).await
    };
    Ok(match fresh.await {
        Ok(reservation) => (reservation, None),
        Err(error) => (known, Some(error.into_problem())),
    })
}
