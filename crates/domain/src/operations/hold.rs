//! After a restore or a leap of the clock, nothing moves money, ends cover or sends mail until an admin releases it.

use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

use crate::{Code, Problem};

const LONGEST_STEP: TimeDelta = TimeDelta::days(30);

/// What a backup lacks, and no outside service can tell.
pub const TO_REDO: [&str; 6] = [
    "Erase again each member who was erased since the backup. Their data is back.",
    "Revoke again each API key that was revoked, and switch off each account that was switched off. They work again, as do the passwords of that time.",
    "Record again the cash, cheques and transfers that came in, from their receipts, and mark again the payouts that were made.",
    "Record again each cancellation and death, and ask members who had switched autopay off to do so again. Otherwise autopay goes on.",
    "Enter again the members, wallets, policies, activations and changes that were added. A wallet is searched for payments when it is linked again.",
    "Tell members that a mail may come twice, and that a payment found here has a new receipt number.",
];

pub fn is_leap(from: DateTime<Utc>, to: DateTime<Utc>) -> bool {
    (to - from).abs() > LONGEST_STEP
}

text_enum! {
    HoldCause as "snake_case" {
        Restore = "restore", "A backup has been restored";
        Clock = "clock", "The clock has leapt";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Hold {
    pub cause: HoldCause,
    /// The last moment that the data knew of.
    pub since: DateTime<Utc>,
    /// By the server's clock of that moment.
    pub noticed_at: DateTime<Utc>,
    /// False until the wallet, Razorpay and Stripe have said what was paid since a backup.
    pub is_searched: bool,
    pub search_failure: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct HoldStatus {
    /// Empty while nothing is held.
    pub holds: Vec<Hold>,
    /// The server's time. Releasing takes it as right.
    pub now: DateTime<Utc>,
    pub to_redo: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ReleaseInput {
    /// Release although the search for payments has failed. It goes on, for up to 30 days.
    #[serde(default)]
    pub without_search: bool,
}

impl Hold {
    pub fn check_release(&self, input: &ReleaseInput) -> Result<(), Problem> {
        match &self.search_failure {
            _ if self.is_searched => Ok(()),
            Some(_) if input.without_search => Ok(()),
            Some(cause) => Err(Code::Conflict.because(format!("The search for payments made since the backup has failed. {cause}"))),
            None => Err(Code::Conflict.because("The search for payments made since the backup is still under way. Try again in a moment.")),
        }
    }
}
