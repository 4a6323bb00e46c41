//! Work that is done in the background, and tried again until it succeeds.

use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

/// A job that has failed this often is shown to admins.
pub const FAILURES_BEFORE_ALERT: u32 = 2;

/// Queued jobs are stored in this form, so a variant is never renamed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", content = "subject", rename_all = "snake_case")]
pub enum Work {
    SettleOrder(Uuid),
    PayRefund(Uuid),
    /// Once, because something has happened to it.
    SyncPaymentLink(Uuid),
    /// Again and again while it can be paid, in case no word of the payment comes.
    WatchPaymentLink(Uuid),
    RefundOnline(Uuid),
    SyncLockout(Uuid),
    SyncTiers,
    MirrorInvoice(String),
    MirrorReversals(String),
    FollowCard(String),
    MirrorRecentInvoices,
    ReconcileWithStripe,
    AdvancePolicies,
    UpdateAccounts,
    CollectPremiums,
    RemindOfArrears,
    /// Of the policies past this id.
    RenewPeopleCopies(Uuid),
    RegisterImported,
    Sweep,
    CompareWallets,
    VoidTests,
    /// It is not queued, since the queue is on hold then.
    FindPaymentsSinceBackup,
}

impl Work {
    /// One job at a time has a given key.
    pub fn key(&self) -> String {
        let tagged = serde_json::to_value(self).unwrap_or_default();
        let part = |name: &str| tagged[name].as_str().unwrap_or_default();
        format!("{}:{}", part("kind"), part("subject"))
    }

    pub fn label(&self) -> &'static str {
        match self {
            Self::SettleOrder(_) => "Confirm a payment with the wallet",
            Self::PayRefund(_) => "Pay a refund to a wallet",
            Self::SyncPaymentLink(_) | Self::WatchPaymentLink(_) => {
                "Check a payment link at Razorpay"
            }
            Self::RefundOnline(_) => "Pay a refund through Razorpay",
            Self::SyncLockout(_) => "Read a lockout from Stripe",
            Self::SyncTiers => "Read the insurance tiers from Stripe",
            Self::MirrorInvoice(_) => "Read an invoice from Stripe",
            Self::MirrorReversals(_) => "Read a payment’s refunds and disputes from Stripe",
            Self::FollowCard(_) => "Give a tenant’s new card to their subscriptions",
            Self::MirrorRecentInvoices => "Read recent invoices from Stripe",
            Self::ReconcileWithStripe => "Start the nightly check against Stripe",
            Self::AdvancePolicies => "Move policies into grace, lapse and expiry",
            Self::UpdateAccounts => "Work out what has fallen due",
            Self::RemindOfArrears => "Remind members of what is due",
            Self::CollectPremiums => "Take daily premiums by autopay",
            Self::RenewPeopleCopies(_) => "Bring stored policies up to date after an upgrade",
            Self::RegisterImported => "Get record numbers for imported people",
            Self::Sweep => "Clear expired records",
            Self::VoidTests => "Take back what was paid with test keys",
            Self::CompareWallets => "Compare orders with the wallet’s records",
            Self::FindPaymentsSinceBackup => "Find the payments made since the backup",
        }
    }
}

/// After 1 and 5 minutes, an hour, and then daily.
pub fn retry_delay(failures: u32) -> TimeDelta {
    match failures {
        0 => TimeDelta::minutes(1),
        1 => TimeDelta::minutes(5),
        2 => TimeDelta::hours(1),
        _ => TimeDelta::days(1),
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub work: Work,
    /// In business time.
    pub due_at: DateTime<Utc>,
    pub failures: u32,
    /// In plain words. It names no one.
    pub last_failure: Option<String>,
}
