//! Records when cover starts, changes and stops, from what a subscription shows.

use chrono::{DateTime, SubsecRound, TimeDelta, Utc};
use domain::TextEnum;
use domain::ids::ReservationId;
use domain::money::Money;
use domain::operations::audit::{ActorKind, SubjectKind};
use domain::studios::{
    LockoutNews, LockoutStatus, Price, Reservation, StudioAction, Subscription, Timing,
};
use platform::audit::Event;
use platform::{Caller, Result};
use serde_json::json;
use sqlx::PgTransaction;
use uuid::Uuid;

use super::{mail, prices};
use crate::Studios;

/// A change that has not shown at Stripe by then never will, unless it waits for a payment.
const CHANGE_LIFETIME: TimeDelta = TimeDelta::minutes(10);

/// A change that was asked of Stripe, and has not been seen there yet.
pub(super) struct OpenChange {
    id: ReservationId,
    pub price_id: Option<String>,
    pub timing: String,
    takes_effect_at: DateTime<Utc>,
    actor_kind: String,
    actor_id: Option<Uuid>,
    invoice_id: Option<String>,
    restarted_item_id: Option<String>,
    created_at: DateTime<Utc>,
}

impl OpenChange {
    pub fn is_shown_by(&self, subscription: &Subscription) -> bool {
        subscription.shows(self.price_id.as_deref(), self.restarted_item_id.as_deref())
    }
}

pub(super) async fn open_change(
    executor: impl sqlx::PgExecutor<'_>,
    id: ReservationId,
) -> Result<Option<OpenChange>> {
    Ok(sqlx::query_as!(
        OpenChange,
        "SELECT id, price_id, timing, takes_effect_at, actor_kind, actor_id, invoice_id, created_at,
             restarted_item_id
         FROM insurance_changes
         WHERE reservation_id = $1 AND state = 'open'",
        id as _
    )
    .fetch_optional(executor)
    .await?)
}

/// The open change. Cover that is bought now starts no sooner than it is paid for, or it could be bought after a loss.
pub(super) async fn asked_change(
    studios: &Studios,
    id: ReservationId,
    subscription: &Subscription,
) -> Result<Option<OpenChange>> {
    let Some(mut change) = open_change(studios.pool(), id).await? else { return Ok(None) };
    if change.price_id.is_some() && change.is_shown_by(subscription) {
        let paid_at = match &change.invoice_id {
            Some(invoice_id) => studios.stripe()?.invoice(invoice_id).await?.paid_at,
            None => None,
        };
        let paid_at = paid_at.unwrap_or(change.created_at.trunc_subsecs(0));
        change.takes_effect_at = change.takes_effect_at.max(paid_at);
    }
    Ok(Some(change))
}

/// `unexplained_at` is when a change counts from if we did not ask for it.
pub(super) async fn record(
    transaction: &mut PgTransaction<'_>,
    studios: &Studios,
    before: &Reservation,
    subscription: &Subscription,
    mut asked: Option<OpenChange>,
    unexplained_at: DateTime<Utc>,
) -> Result<()> {
    if let Some(change) = &asked {
        let is_done = change.is_shown_by(subscription);
        if is_done
            || (!subscription.has_pending_update
                && studios.clock().now() - change.created_at > CHANGE_LIFETIME)
        {
            let state = if is_done { "done" } else { "dropped" };
            sqlx::query!(
                "UPDATE insurance_changes SET state = $2 WHERE id = $1",
                change.id as _,
                state
            )
            .execute(&mut **transaction)
            .await?;
        } else if subscription.has_pending_update {
            sqlx::query!(
                "UPDATE insurance_changes SET invoice_id = $2 WHERE id = $1",
                change.id as _,
                subscription.latest_invoice_id
            )
            .execute(&mut **transaction)
            .await?;
        }
        asked = asked.filter(|_| is_done);
    }
    let (old, new) =
        (before.billed_cover.as_ref(), subscription.insurance().map(|item| &item.price));
    let is_restart = asked.as_ref().is_some_and(|change| change.restarted_item_id.is_some());
    if !is_restart && old.map(|period| &period.price_id) == new.map(|price| &price.id) {
        return Ok(());
    }
    let at = asked.as_ref().map_or(unexplained_at, |change| change.takes_effect_at);
    end(transaction, before.id, at).await?;
    let is_for_next_cycle =
        asked.as_ref().is_some_and(|change| change.timing == Timing::NextCycle.as_str());
    let unbilled_until = if old.is_none() { Some(at) } else { before.item_unbilled_until }
        .filter(|_| is_for_next_cycle);
    sqlx::query!(
        "UPDATE reservations SET item_unbilled_until = $2 WHERE id = $1",
        before.id as _,
        unbilled_until
    )
    .execute(&mut **transaction)
    .await?;
    if let Some(price) = new {
        begin(transaction, before.id, at, price).await?;
    }

    if before.status == LockoutStatus::Active {
        let news = LockoutNews::StudioCoverChanged {
            from: at,
            amount_cents: new.and_then(|price| price.amount_cents),
        };
        mail::send(transaction, studios, before.id, &news, None).await?;
    }
    let old = if is_restart { before.cover_at(at) } else { old };
    let action = match (old, new) {
        (None, _) => StudioAction::InsuranceAdded,
        (_, None) => StudioAction::InsuranceRemoved,
        _ => StudioAction::InsuranceReplaced,
    };
    let monthly =
        |cents: Option<Money>| cents.map(|cents| domain::money::exact(cents, &before.currency));
    let from = json!({ "monthly_price": monthly(old.map(|period| period.amount_cents)), "stripe_price": old.map(|period| &period.price_id) });
    let to = json!({
        "monthly_price": monthly(new.and_then(|price| price.amount_cents)),
        "stripe_price": new.map(|price| &price.id),
        "takes_effect": studios.clock().in_zone(&before.location.time_zone).day_of(at),
    });
    let mut event = Event::new(SubjectKind::Lockout, before.id, action).changing(&from, &to);
    if let Some(change) = asked {
        event = event
            .by(ActorKind::parse(&change.actor_kind).unwrap_or(ActorKind::System), change.actor_id);
    }
    event.record(transaction, studios, &Caller::system()).await
}

pub(super) async fn end(
    transaction: &mut PgTransaction<'_>,
    id: ReservationId,
    at: DateTime<Utc>,
) -> Result<()> {
    sqlx::query!(
        "WITH never_began AS (
             DELETE FROM cover_periods WHERE reservation_id = $1 AND starts_at >= $2)
         UPDATE cover_periods
         SET ends_at = $2
         WHERE reservation_id = $1 AND starts_at < $2 AND coalesce(ends_at, 'infinity') > $2",
        id as _,
        at
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

pub(super) async fn begin(
    transaction: &mut PgTransaction<'_>,
    id: ReservationId,
    at: DateTime<Utc>,
    price: &Price,
) -> Result<()> {
    prices::store_tiers(&mut **transaction, std::slice::from_ref(price)).await?;
    sqlx::query!(
        "WITH resumed AS (
                 UPDATE cover_periods
                 SET ends_at = NULL
                 WHERE reservation_id = $1 AND ends_at = $2 AND price_id = $3
                 RETURNING 1)
             INSERT INTO cover_periods (reservation_id, starts_at, price_id, amount_cents)
             SELECT $1, $2, $3, $4
             WHERE NOT EXISTS (SELECT FROM resumed)",
        id as _,
        at,
        &price.id,
        price.amount_cents.unwrap_or_default() as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
