//! The words of the mail about a lockout.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use super::{LockoutStatus, OwnPolicyStage, Reservation};
use crate::calendar::written;
use crate::letters::Wording;
use crate::money;

/// Waiting mail is stored in this form, so a variant is never renamed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum LockoutNews {
    StudioRented,
    /// With no amount, the cover stops.
    StudioCoverChanged {
        from: DateTime<Utc>,
        amount_cents: Option<i64>,
    },
    RentUnpaid,
    RentalEnding,
    RentalEnded,
    OwnPolicyReminder,
    /// This one goes to the staff.
    StudioHeld,
}

impl LockoutNews {
    pub fn is_for_staff(&self) -> bool {
        *self == Self::StudioHeld
    }

    /// `None` if it no longer applies. `site` ends with a slash, and `day_of` gives days at the location.
    pub fn wording(
        &self,
        lockout: &Reservation,
        site: &str,
        day_of: impl Fn(DateTime<Utc>) -> NaiveDate,
    ) -> Option<Wording> {
        let Reservation { id, studio_name: studio, member_name: tenant, location, .. } = lockout;
        let place = &location.name;
        let amount = |cents: i64| money::exact(cents, &lockout.currency);
        let day = |time: DateTime<Utc>| written(day_of(time));
        let owed = (lockout.overdue_cents > 0).then(|| amount(lockout.overdue_cents));
        let still_owed =
            owed.as_ref().map(|owed| format!(" {owed} is still unpaid.")).unwrap_or_default();
        let terms: String = [
            ("What it covers", &location.insurance_covers),
            ("How to claim", &location.insurance_how_to_claim),
        ]
        .iter()
        .filter_map(|(heading, words)| Some(format!("\n\n{heading}: {}", words.as_ref()?)))
        .collect();
        let (subject, news) = match self {
            Self::StudioRented => {
                let cover = (lockout.insurance_amount_cents).map(|cents| {
                    format!(" Your insurance is a further {} a month.{terms}", amount(cents))
                });
                (
                    format!("You have rented {studio}"),
                    format!(
                        "{studio} at {place} is yours from {}, at {} a month.{}",
                        written(lockout.start_date),
                        amount(lockout.rent_cents),
                        cover.unwrap_or_default()
                    ),
                )
            }
            Self::StudioCoverChanged { from, amount_cents: Some(cents) } => (
                format!("Your insurance for {studio}"),
                format!(
                    "From {}, your insurance is {} a month. It is billed with the rent.{terms}",
                    day(*from),
                    amount(*cents)
                ),
            ),
            Self::StudioCoverChanged { from, amount_cents: None } => (
                format!("Your insurance for {studio} stops"),
                format!(
                    "Its cover ends on {}, and is not billed after that. Any credit for unused days comes off your next invoice.",
                    day(*from)
                ),
            ),
            Self::RentUnpaid => (
                format!("A payment for {studio} failed"),
                format!(
                    "{} is unpaid. Open the page below to pay it, and to change your card. If it stays unpaid, the rental can end.",
                    owed?
                ),
            ),
            Self::RentalEnding => {
                let day =
                    day(lockout.ends_at.filter(|_| lockout.status == LockoutStatus::Active)?);
                (
                    format!("Your rental of {studio} ends on {day}"),
                    format!(
                        "Any insurance ends with it. Until then you can change your mind on the page below.{still_owed}"
                    ),
                )
            }
            Self::RentalEnded => {
                let held = lockout.is_held.then(|| format!(" The studio is not being offered to anyone else yet. Speak to the staff at {place} about your things, or about staying."));
                (
                    format!("Your rental of {studio} has ended"),
                    format!(
                        "It ended on {}, and so did any insurance.{still_owed}{}",
                        day(lockout.ends_at?),
                        held.unwrap_or_default()
                    ),
                )
            }
            Self::OwnPolicyReminder => {
                let policy = lockout
                    .own_policy
                    .as_ref()
                    .filter(|policy| policy.stage != OwnPolicyStage::Valid)?;
                let verb =
                    if policy.stage == OwnPolicyStage::Expired { "expired" } else { "expires" };
                (
                    format!(
                        "Your own insurance for {studio} {verb} on {}",
                        written(policy.expires_on)
                    ),
                    format!(
                        "This is policy {} with {}. Show the staff at {place} its renewal, or add our insurance on the page below.",
                        policy.number, policy.insurer
                    ),
                )
            }
            Self::StudioHeld => {
                return lockout.is_held.then(|| Wording {
                    subject: format!("{studio} is held: its rental ended at Stripe"),
                    body: format!(
                        "The rental of {studio} at {place} by {tenant} has ended at Stripe.{still_owed} The studio stays off sale until you release it:\n\n{site}console/lockouts/{id}\n"
                    ),
                });
            }
        };
        Some(Wording {
            subject,
            body: format!("Dear {tenant},\n\n{news}\n\nYour studio: {site}my/lockouts/{id}\n"),
        })
    }
}
