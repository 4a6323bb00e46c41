//! The words of the mail about a lockout.

use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::{LockoutStatus, OwnPolicyStage, Reservation};
use crate::calendar::written;
use crate::money;
use crate::money::Money;
use crate::operations::letters::Wording;
use crate::text::sentences;

/// Waiting mail is stored in this form, so a variant is never renamed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum LockoutNews {
    StudioRented,
    /// With no amount, the cover stops.
    StudioCoverChanged {
        from: DateTime<Utc>,
        amount_cents: Option<Money>,
    },
    RentChanged {
        from: DateTime<Utc>,
        rent_cents: Money,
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
        let amount = |cents: Money| money::exact(cents, &lockout.currency);
        let day = |time: DateTime<Utc>| written(day_of(time));
        let owed = (lockout.overdue_cents > 0).then(|| amount(lockout.overdue_cents));
        let still_owed = owed.as_ref().map(|owed| t!("owed-is-still-unpaid", owed = owed));
        let terms: String = [
            (t!("what-it-covers"), &location.insurance_covers),
            (t!("how-to-claim"), &location.insurance_how_to_claim),
        ]
        .iter()
        .filter_map(|(heading, words)| Some(format!("\n\n{heading}: {}", words.as_ref()?)))
        .collect();
        let (subject, news) = match self {
            Self::StudioRented => {
                let cover = (lockout.insurance_amount_cents)
                    .map(|cents| t!("mail-rented-insurance", amount = amount(cents)) + &terms);
                (
                    t!("you-have-rented-studio", studio = studio),
                    sentences([
                        Some(t!(
                            "mail-rented-body",
                            date = written(lockout.start_date),
                            amount = amount(lockout.rent_cents),
                            studio = studio,
                            place = place
                        )),
                        cover,
                    ]),
                )
            }
            Self::StudioCoverChanged { from, amount_cents: Some(cents) } => (
                t!("your-insurance-for-studio", studio = studio),
                t!("mail-insurance-changed-body", date = day(*from), amount = amount(*cents))
                    + &terms,
            ),
            Self::StudioCoverChanged { from, amount_cents: None } => (
                t!("mail-insurance-stops-subject", studio = studio),
                match lockout.ends_at {
                    Some(_) => t!("mail-insurance-stops-last-body", date = day(*from)),
                    None => t!("mail-insurance-stops-body", date = day(*from)),
                },
            ),
            Self::RentChanged { from, rent_cents } => (
                t!("mail-rent-changed-subject", studio = studio),
                t!("mail-rent-changed-body", date = day(*from), amount = amount(*rent_cents)),
            ),
            Self::RentUnpaid => (
                t!("mail-rent-failed-subject", studio = studio),
                t!("mail-rent-failed-body", owed = owed?),
            ),
            Self::RentalEnding => {
                let day =
                    day(lockout.ends_at.filter(|_| lockout.status == LockoutStatus::Active)?);
                (
                    t!("mail-rental-ending-subject", studio = studio, day = day),
                    sentences([Some(t!("mail-rental-ending-body").to_owned()), still_owed]),
                )
            }
            Self::RentalEnded => {
                let held = lockout.is_held.then(|| t!("mail-studio-held-body", place = place));
                (
                    t!("mail-rental-ended-subject", studio = studio),
                    sentences([
                        Some(t!("mail-rental-ended-body", date = day(lockout.ends_at?))),
                        still_owed,
                        held,
                    ]),
                )
            }
            Self::OwnPolicyReminder => {
                let policy = lockout
                    .own_policy
                    .as_ref()
                    .filter(|policy| policy.stage != OwnPolicyStage::Valid)?;
                let date = written(policy.expires_on);
                (
                    if policy.stage == OwnPolicyStage::Expired {
                        t!("mail-own-policy-expired-subject", studio = studio, date = date)
                    } else {
                        t!("mail-own-policy-expiring-subject", studio = studio, date = date)
                    },
                    t!(
                        "mail-own-policy-body",
                        number = policy.number,
                        insurer = policy.insurer,
                        place = place
                    ),
                )
            }
            Self::StudioHeld => {
                let still_owed =
                    still_owed.map(|sentence| format!(" {sentence}")).unwrap_or_default();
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
            body: t!(
                "mail-rental-frame",
                tenant = tenant,
                news = news,
                link = format!("{site}my/lockouts/{id}")
            ),
        })
    }
}

pub fn invitation_wording(studio: &str, link: &str) -> Wording {
    Wording {
        subject: t!("mail-invitation-subject", studio = studio),
        body: t!("mail-invitation-body", studio = studio, link = link),
    }
}
