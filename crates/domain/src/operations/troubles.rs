//! What an operator has to know of. To do, `doctor` and the metrics all show this one list.

use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

const OLDEST_BACKUP: TimeDelta = TimeDelta::days(2);

text_enum! {
    TroubleKind as "snake_case" {
        OnHold = "on_hold", "Work is on hold";
        DiskFull = "disk_full", "The disk is full";
        DiskLow = "disk_low", "The disk is nearly full";
        BackupMissing = "backup_missing", "There is no recent backup";
        SearchFailing = "search_failing", "The search after the restore still fails";
        LostRentals = "lost_rentals", "Rentals at Stripe are not known here";
        PaymentDifferences = "payment_differences", "Payments differ";
        UnreadWallets = "unread_wallets", "Wallets could not be compared";
        LinkRefused = "link_refused", "Razorpay refuses payment links";
        TestKeys = "test_keys", "Test keys are in use";
        GivenUpMessages = "given_up_messages", "Messages have been given up";
        EndpointsOff = "endpoints_off", "Webhook endpoints are switched off";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Trouble {
    pub kind: TroubleKind,
    /// How many things it is about, or else 1.
    pub count: i64,
    /// What is wrong, and what to do. It names no member.
    pub detail: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Backups {
    /// The last one, whether daily or by `coverdesk backup`.
    pub backed_up_at: Option<DateTime<Utc>>,
    /// Why the last daily one failed.
    pub failure: Option<String>,
    pub is_daily: bool,
    pub kept_elsewhere: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BackupsInput {
    /// Backups are copied to another machine, or made there by other means.
    pub kept_elsewhere: bool,
}

impl Backups {
    pub fn trouble(&self, now: DateTime<Utc>) -> Option<String> {
        let advice = if self.is_daily {
            "Look in the server’s log."
        } else {
            "Set COVERDESK_BACKUP_DIR, or run `coverdesk backup` each day."
        };
        match (&self.failure, self.backed_up_at) {
            (Some(cause), _) if self.is_daily => Some(format!("The daily backup failed: {cause}")),
            // They are made by other means, of which nothing is known here.
            _ if self.kept_elsewhere && !self.is_daily => None,
            (_, None) => Some(format!("No backup has been made. {advice}")),
            (_, Some(at)) if now - at > OLDEST_BACKUP => {
                Some(format!("The last backup is {} days old. {advice}", (now - at).num_days()))
            }
            _ => None,
        }
    }
}

impl Trouble {
    pub fn one(kind: TroubleKind, detail: Option<String>) -> Option<Self> {
        detail.map(|detail| Self { kind, count: 1, detail })
    }

    /// The words are for one thing, for several, and the rest of the sentence.
    pub fn many(
        kind: TroubleKind,
        count: i64,
        [singular, plural, rest]: [&str; 3],
    ) -> Option<Self> {
        (count > 0).then(|| Self {
            kind,
            count,
            detail: format!("{} {rest}", crate::text::counted(count, singular, plural)),
        })
    }
}
