//! What the pages of a rental share.

use chrono::{DateTime, Utc};
use domain::calendar::written;
use domain::money::Money;
use domain::studios::{LockoutStatus, Reservation};
use domain::{TextEnum, money};
use language::t;
use leptos::prelude::*;
use platform::Clock;

use crate::components::{Tone, badge};

pub const UNBILLED_ADVICE: &str = "The studio and its cover go on, but no card is charged. Collect what is overdue and resume billing at Stripe, or end the rental.";

/// The day at the lockout's location.
pub fn local_day(lockout: &Reservation, clock: &Clock, time: DateTime<Utc>) -> String {
    written(clock.in_zone(&lockout.location.time_zone).day_of(time))
}

pub fn lockout_badge(lockout: &Reservation, clock: &Clock) -> AnyView {
    let is_behind =
        lockout.last_known.as_ref().is_some_and(|subscription| subscription.is_behind_on_payment());
    let (tone, words) = match lockout.status {
        _ if lockout.overdue_cents > 0 && lockout.status == LockoutStatus::Ended => {
            (Tone::Bad, t!("ended-rent-unpaid"))
        }
        LockoutStatus::Active if is_behind || lockout.overdue_cents > 0 => {
            (Tone::Bad, t!("payment-overdue"))
        }
        LockoutStatus::Active if lockout.ends_at.is_some() => (Tone::Waiting, t!("ending")),
        LockoutStatus::Active if lockout.billing_starts_at > clock.now() => {
            (Tone::Waiting, t!("starts-later"))
        }
        status @ LockoutStatus::Active => (Tone::Good, status.label()),
        status @ LockoutStatus::Checkout => (Tone::Waiting, status.label()),
        _ if lockout.is_held => (Tone::Waiting, t!("ended-studio-held")),
        status => (Tone::Neutral, status.label()),
    };
    badge(tone, words).into_any()
}

pub fn rent_in_words(lockout: &Reservation, clock: &Clock) -> String {
    let amount = money::format(lockout.rent_cents, &lockout.currency);
    match lockout
        .rent_from
        .filter(|from| *from > clock.now() && lockout.status == LockoutStatus::Active)
    {
        Some(from) => {
            t!("rent-a-month-from", amount = amount, date = local_day(lockout, clock, from))
        }
        None => t!("amount-a-month", amount = amount),
    }
}

/// The cover of today, and what it is about to become.
pub fn cover_in_words(lockout: &Reservation, clock: &Clock) -> String {
    let monthly =
        |cents: Money| t!("amount-a-month", amount = money::format(cents, &lockout.currency));
    let day = |time| local_day(lockout, clock, time);
    let now = clock.now();
    let coming = lockout.cover.iter().find(|period| period.starts_at > now);
    match (lockout.cover_at(now), coming) {
        (None, None) if lockout.status == LockoutStatus::Checkout => {
            lockout.insurance_amount_cents.map_or_else(|| t!("none").to_owned(), monthly)
        }
        (None, None) if lockout.has_own_cover() && lockout.status == LockoutStatus::Active => {
            t!("own-policy").to_owned()
        }
        (None, None) => t!("none").to_owned(),
        (None, Some(next)) => {
            t!(
                "rental-cover-starts",
                date = day(next.starts_at),
                amount = monthly(next.amount_cents)
            )
        }
        (Some(present), Some(next)) => t!(
            "rental-cover-changes",
            present = monthly(present.amount_cents),
            next = monthly(next.amount_cents),
            date = day(next.starts_at)
        ),
        (Some(present), None) => match present.ends_at {
            Some(end) => {
                t!("amount-stops-on-date", amount = monthly(present.amount_cents), date = day(end))
            }
            None => monthly(present.amount_cents),
        },
    }
}
