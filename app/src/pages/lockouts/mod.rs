//! Renting a studio, and its insurance. The console shows a lockout with the same parts.

mod checkout;
mod ending;
pub mod insurance;
mod invoices;
pub mod lockout;
mod own_policy;

pub use checkout::studio_cards;
use chrono::{DateTime, Utc};
use domain::calendar::written;
use domain::lockouts::{LockoutStatus, Reservation};
use domain::{TextEnum, money};
use leptos::prelude::*;
use platform::Clock;
use studios::lockouts::reading::Side;
use uuid::Uuid;

use crate::components::{Tone, badge};
use crate::web::Routes;

pub fn routes() -> Routes {
    Routes::default()
        .page("/rent", checkout::studios)
        .page("/rent/{studio_id}", checkout::rent)
        .page("/invitations/{token}", checkout::invited)
        .page("/my/lockouts/{reservation_id}", |visit| lockout::page(visit, Side::Owner))
        .page("/my/lockouts/{reservation_id}/insurance", |visit| {
            insurance::page(visit, Side::Owner)
        })
        .page("/console/lockouts/{reservation_id}", |visit| lockout::page(visit, Side::Staff))
        .page("/console/lockouts/{reservation_id}/insurance", |visit| {
            insurance::page(visit, Side::Staff)
        })
}

pub fn lockout_url(id: Uuid) -> String {
    url_for(Side::Owner, id)
}

pub fn url_for(side: Side, id: Uuid) -> String {
    format!("/{}/lockouts/{id}", if side == Side::Staff { "console" } else { "my" })
}

/// The day at the lockout's location.
fn local_day(lockout: &Reservation, clock: &Clock, time: DateTime<Utc>) -> String {
    written(clock.in_zone(&lockout.location.time_zone).day_of(time))
}

pub fn lockout_badge(lockout: &Reservation, clock: &Clock) -> AnyView {
    let is_behind =
        lockout.last_known.as_ref().is_some_and(|subscription| subscription.is_behind_on_payment());
    let (tone, words) = match lockout.status {
        _ if lockout.overdue_cents > 0 && lockout.status == LockoutStatus::Ended => {
            (Tone::Bad, "Ended, rent unpaid")
        }
        LockoutStatus::Active if is_behind || lockout.overdue_cents > 0 => {
            (Tone::Bad, "Payment overdue")
        }
        LockoutStatus::Active if lockout.ends_at.is_some() => (Tone::Waiting, "Ending"),
        LockoutStatus::Active if lockout.billing_starts_at > clock.now() => {
            (Tone::Waiting, "Starts later")
        }
        status @ LockoutStatus::Active => (Tone::Good, status.label()),
        status @ LockoutStatus::Checkout => (Tone::Waiting, status.label()),
        _ if lockout.is_held => (Tone::Waiting, "Ended, studio held"),
        status => (Tone::Neutral, status.label()),
    };
    badge(tone, words).into_any()
}

/// The cover of today, and what it is about to become.
pub fn cover_in_words(lockout: &Reservation, clock: &Clock) -> String {
    let monthly = |cents: i64| format!("{} a month", money::format(cents, &lockout.currency));
    let day = |time| local_day(lockout, clock, time);
    let now = clock.now();
    let coming = lockout.cover.iter().find(|period| period.starts_at > now);
    match (lockout.cover_at(now), coming) {
        (None, None) if lockout.status == LockoutStatus::Checkout => {
            lockout.insurance_amount_cents.map_or_else(|| "None".to_owned(), monthly)
        }
        (None, None) if lockout.has_own_cover() && lockout.status == LockoutStatus::Active => {
            "Own policy".to_owned()
        }
        (None, None) => "None".to_owned(),
        (None, Some(next)) => {
            format!("Starts on {}, at {}", day(next.starts_at), monthly(next.amount_cents))
        }
        (Some(present), Some(next)) => format!(
            "{}, then {} from {}",
            monthly(present.amount_cents),
            monthly(next.amount_cents),
            day(next.starts_at)
        ),
        (Some(present), None) => match present.ends_at.or(lockout.ends_at) {
            Some(end) => format!("{}, stops on {}", monthly(present.amount_cents), day(end)),
            None => monthly(present.amount_cents),
        },
    }
}
