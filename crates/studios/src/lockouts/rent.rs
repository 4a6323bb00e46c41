//! A lockout's rent, which staff can change here or at Stripe.

use domain::calendar::written;
use domain::ids::ReservationId;
use domain::money::{self, Money};
use domain::operations::audit::SubjectKind;
use domain::studios::{
    LockoutNews, LockoutStatus, RentInput, Reservation, StudioAction, Subscription,
};
use platform::audit::Event;
use platform::lease::with_lease;
use platform::{Caller, Result};
use serde_json::json;
use sqlx::PgTransaction;
use uuid::Uuid;

use super::reading::{self, Side};
use super::{mail, sync};
use crate::Studios;

/// From the next bill. The rent that the studio is offered at stays.
pub async fn change(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    input: &RentInput,
) -> Result<Reservation> {
    let rent = input.parse(&reading::get(studios, caller, Side::Staff, id).await?.currency)?;
    studios.check_not_on_hold()?;
    let work = async {
        let before = sync::sync(studios, id).await?;
        let live = before
            .last_known
            .as_ref()
            .filter(|_| before.status == LockoutStatus::Active)
            .ok_or_else(|| before.not_active())?;
        if before.rent_cents == rent {
            return Ok(before);
        }
        let item = live.rent_to_change()?;
        let [old, new] =
            [before.rent_cents, rent].map(|cents| money::format(cents, &before.currency));
        let day = written(
            studios.clock().in_zone(&before.location.time_zone).day_of(live.current_period_end),
        );
        caller.confirm(&format!(
            "The rent of {} goes from {old} to {new} a month, from {day}. Nothing is charged now.",
            before.studio_name
        ))?;
        let asked =
            studios.stripe()?.set_rent(&live.id, item, rent, Uuid::now_v7().to_string()).await;
        sync::outcome(asked, sync::sync_for(studios, caller, id).await, |after| {
            after.rent_cents == rent
        })
    };
    with_lease(studios, id, work).await
}

/// Stores the rent that the subscription has, and tells the tenant of a new one.
pub(super) async fn record(
    transaction: &mut PgTransaction<'_>,
    studios: &Studios,
    caller: &Caller,
    before: &Reservation,
    live: &Subscription,
) -> Result<()> {
    let (rent_cents, next_bill) = (live.rent(), live.current_period_end);
    let old_cents = before.last_known.as_ref().map_or(before.rent_cents, Subscription::rent);
    if rent_cents == old_cents {
        return Ok(());
    }
    // A change that is found only after a renewal may have been billed already.
    let is_for_next_bill =
        before.last_known.as_ref().is_some_and(|known| known.current_period_end == next_bill);
    sqlx::query!(
        "UPDATE reservations
         SET rent_cents = $2, earlier_rent_cents = CASE WHEN rent_from = $3 THEN earlier_rent_cents ELSE rent_cents END,
             rent_from = CASE WHEN rent_from = $3 AND earlier_rent_cents = $2 THEN NULL ELSE $3 END
         WHERE id = $1",
        before.id as _,
        rent_cents as _,
        is_for_next_bill.then_some(next_bill)
    )
    .execute(&mut **transaction)
    .await?;
    if before.status != LockoutStatus::Active {
        return Ok(());
    }
    if live.renews() {
        mail::send(
            transaction,
            studios,
            before.id,
            &LockoutNews::RentChanged { from: next_bill, rent_cents },
            None,
        )
        .await?;
    }
    let monthly = |cents: Money| json!({ "monthly_price": money::exact(cents, &before.currency) });
    Event::new(SubjectKind::Lockout, before.id, StudioAction::RentChanged)
        .changing(&monthly(old_cents), &monthly(rent_cents))
        .record(transaction, studios, caller)
        .await
}
