//! What an admin's apps are told of a lockout.

use domain::operations::events::{Audience, EventType};
use domain::studios::{LockoutStatus, Reservation};
use platform::Result;
use platform::messages::events::NewEvent;
use serde_json::{Value, json};
use sqlx::PgTransaction;

use crate::Studios;

fn terms(lockout: &Reservation) -> Value {
    json!({
        "id": lockout.id,
        "userId": lockout.user_id,
        "studioId": lockout.studio_id,
        "locationId": lockout.location.id,
        "status": lockout.status,
        "currency": lockout.currency,
        "rentCents": lockout.rent_cents,
        "insurancePriceId": lockout.insurance_price_id,
        "endsAt": lockout.ends_at,
    })
}

pub(crate) async fn tell(
    transaction: &mut PgTransaction<'_>,
    studios: &Studios,
    event_type: EventType,
    lockout: &Reservation,
) -> Result<()> {
    let event = NewEvent {
        event_type,
        audience: Audience::Admins,
        subject_id: lockout.id.0,
        user_id: lockout.user_id,
        provider_id: None,
        data: terms(lockout),
    };
    event.record(transaction, studios).await
}

pub(super) async fn tell_of_change(
    transaction: &mut PgTransaction<'_>,
    studios: &Studios,
    before: &Reservation,
    after: &Reservation,
) -> Result<()> {
    use LockoutStatus::{Active, Checkout, Ended};
    let types: &[EventType] = match (before.status, after.status) {
        (Checkout, Active) => &[EventType::LockoutCreated],
        (Checkout, Ended) => &[EventType::LockoutCreated, EventType::LockoutEnded],
        (Active, Ended) => &[EventType::LockoutEnded],
        (Active, Active) if terms(before) != terms(after) => &[EventType::LockoutUpdated],
        _ => &[],
    };
    for event_type in types {
        tell(transaction, studios, *event_type, after).await?;
    }
    Ok(())
}
