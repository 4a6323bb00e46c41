//! A tenant's own policy, which staff record, and the reminders as it runs out.

use domain::TextEnum;
use domain::ids::ReservationId;
use domain::operations::audit::SubjectKind;
use domain::studios::{
    LockoutNews, LockoutStatus, OwnPolicy, OwnPolicyInput, OwnPolicyStage, Reservation,
    StudioAction,
};
use platform::audit::Event;
use platform::{Caller, Result};
use serde_json::{Value, json};

use super::reading::{self, Side};
use super::{mail, rows};
use crate::Studios;

/// It takes the place of an earlier one. Any insurance of ours goes on until staff remove it.
pub async fn record(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    input: &OwnPolicyInput,
) -> Result<Reservation> {
    let lockout = reading::get(studios, caller, Side::Staff, id).await?;
    let policy = input.parse(studios.clock().in_zone(&lockout.location.time_zone).today())?;
    if lockout.status != LockoutStatus::Active {
        return Err(lockout.not_active().into());
    }
    let mut transaction = studios.pool().begin().await?;
    let stored = sqlx::query!(
        "INSERT INTO own_policies AS kept (reservation_id, insurer, number, expires_on, stage)
         VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (reservation_id) DO UPDATE
         SET insurer = $2, number = $3, expires_on = $4, stage = $5
         WHERE kept <> excluded",
        id as _,
        &policy.insurer,
        &policy.number,
        policy.expires_on,
        policy.stage.as_str()
    )
    .execute(&mut *transaction)
    .await?;
    if stored.rows_affected() == 1 {
        Event::new(SubjectKind::Lockout, id, StudioAction::OwnPolicyRecorded)
            .changing(&lockout.own_policy.as_ref().map(in_history), &in_history(&policy))
            .record(&mut transaction, studios, caller)
            .await?;
        if policy.stage == OwnPolicyStage::Expiring {
            mail::send(&mut transaction, studios, id, &LockoutNews::OwnPolicyReminder, None)
                .await?;
        }
    }
    transaction.commit().await?;
    rows::load(studios.pool(), id).await
}

fn in_history(policy: &OwnPolicy) -> Value {
    json!({ "insurer": policy.insurer, "number": policy.number, "expires_on": policy.expires_on })
}

pub async fn remove(studios: &Studios, caller: &Caller, id: ReservationId) -> Result<Reservation> {
    reading::get(studios, caller, Side::Staff, id).await?;
    let mut transaction = studios.pool().begin().await?;
    let removed = sqlx::query!("DELETE FROM own_policies WHERE reservation_id = $1", id as _)
        .execute(&mut *transaction)
        .await?;
    if removed.rows_affected() == 1 {
        Event::new(SubjectKind::Lockout, id, StudioAction::OwnPolicyRemoved)
            .record(&mut transaction, studios, caller)
            .await?;
    }
    transaction.commit().await?;
    rows::load(studios.pool(), id).await
}

/// Moves each on to the stage that it has reached. A tenant who has no other cover is told.
pub(crate) async fn remind(studios: &Studios) -> Result<()> {
    let running = sqlx::query!(
        r#"SELECT r.id, o.expires_on, o.stage, l.time_zone,
               r.status = 'active' AND r.insurance_price_id IS NULL AS "is_relied_on!"
           FROM own_policies o
           JOIN reservations r ON r.id = o.reservation_id
           JOIN locations l ON l.id = r.location_id
           WHERE o.stage <> 'expired'"#
    );
    for policy in running.fetch_all(studios.pool()).await? {
        let stage = OwnPolicyStage::on(
            studios.clock().in_zone(&policy.time_zone).today(),
            policy.expires_on,
        );
        if stage.as_str() == policy.stage {
            continue;
        }
        let mut transaction = studios.pool().begin().await?;
        let moved = sqlx::query!(
            "UPDATE own_policies SET stage = $2 WHERE reservation_id = $1 AND expires_on = $3 AND stage <> $2",
            policy.id as _, stage.as_str(), policy.expires_on
        )
        .execute(&mut *transaction)
        .await?;
        if moved.rows_affected() == 1 && policy.is_relied_on {
            mail::send(&mut transaction, studios, policy.id, &LockoutNews::OwnPolicyReminder, None)
                .await?;
        }
        transaction.commit().await?;
    }
    Ok(())
}
