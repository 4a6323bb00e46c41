//! This area's jobs.

use domain::ids::EntryId;
use domain::operations::jobs::SWEEP_INTERVAL;
use platform::jobs::{Job, NextRun};
use platform::{Background, Result};
use serde::{Deserialize, Serialize};

use super::rows::totals;
use super::{autopay, falling_due, online, refunds, settlement, wallet_check};
use crate::Health;

pub fn list_in(background: &mut Background, health: &Health) {
    background
        .job::<SettleOrder>(health)
        .job::<PayRefund>(health)
        .job::<SyncPaymentLink>(health)
        .job::<WatchPaymentLink>(health)
        .job::<RefundOnline>(health)
        .job_at_start(health, UpdateAccounts)
        .job_at_start(health, CollectPremiums)
        .job_at_start(health, RemindOfArrears)
        .job_at_start(health, CompareWallets)
        .job_at_start(health, ReverseTestPayments)
        .job_at_start(health, FoldTotals)
        .job_at_start(health, ReadRazorpay)
        .after_restore(health, |health| async move { wallet_check::after_restore(&health).await })
        .after_restore(health, |health| async move { online::after_restore(&health).await });
}

#[derive(Serialize, Deserialize)]
pub struct SettleOrder(pub EntryId);

impl Job for SettleOrder {
    type Area = Health;
    const KIND: &str = "settle_order";
    const LABEL: &str = "Confirm a payment with the wallet";

    async fn run(self, health: &Health) -> Result<NextRun> {
        settlement::settle_in_background(health, self.0).await.map(|()| None)
    }
}

#[derive(Serialize, Deserialize)]
pub struct PayRefund(pub EntryId);

impl Job for PayRefund {
    type Area = Health;
    const KIND: &str = "pay_refund";
    const LABEL: &str = "Pay a refund to a wallet";

    async fn run(self, health: &Health) -> Result<NextRun> {
        refunds::pay(health, self.0).await.map(|()| None)
    }
}

/// Once, because something has happened to it.
#[derive(Serialize, Deserialize)]
pub struct SyncPaymentLink(pub EntryId);

impl Job for SyncPaymentLink {
    type Area = Health;
    const KIND: &str = "sync_payment_link";
    const LABEL: &str = "Check a payment link at Razorpay";

    async fn run(self, health: &Health) -> Result<NextRun> {
        online::settle(health, self.0).await.map(|()| None)
    }
}

/// Again and again while it can be paid, in case no word of the payment comes.
#[derive(Serialize, Deserialize)]
pub struct WatchPaymentLink(pub EntryId);

impl Job for WatchPaymentLink {
    type Area = Health;
    const KIND: &str = "watch_payment_link";
    const LABEL: &str = "Check a payment link at Razorpay";

    async fn run(self, health: &Health) -> Result<NextRun> {
        online::watch(health, self.0).await
    }
}

#[derive(Serialize, Deserialize)]
pub struct RefundOnline(pub EntryId);

impl Job for RefundOnline {
    type Area = Health;
    const KIND: &str = "refund_online";
    const LABEL: &str = "Pay a refund through Razorpay";

    async fn run(self, health: &Health) -> Result<NextRun> {
        online::refund(health, self.0).await
    }
}

#[derive(Serialize, Deserialize)]
pub struct UpdateAccounts;

impl Job for UpdateAccounts {
    type Area = Health;
    const KIND: &str = "update_accounts";
    const LABEL: &str = "Work out what has fallen due";

    async fn run(self, health: &Health) -> Result<NextRun> {
        falling_due::run(health).await.map(Some)
    }
}

#[derive(Serialize, Deserialize)]
pub struct CollectPremiums;

impl Job for CollectPremiums {
    type Area = Health;
    const KIND: &str = "collect_premiums";
    const LABEL: &str = "Take daily premiums by autopay";

    async fn run(self, health: &Health) -> Result<NextRun> {
        autopay::collect(health).await.map(Some)
    }
}

#[derive(Serialize, Deserialize)]
pub struct RemindOfArrears;

impl Job for RemindOfArrears {
    type Area = Health;
    const KIND: &str = "remind_of_arrears";
    const LABEL: &str = "Remind members of what is due";

    async fn run(self, health: &Health) -> Result<NextRun> {
        falling_due::remind(health).await.map(Some)
    }
}

#[derive(Serialize, Deserialize)]
pub struct CompareWallets;

impl Job for CompareWallets {
    type Area = Health;
    const KIND: &str = "compare_wallets";
    const LABEL: &str = "Compare orders with the wallet’s records";

    async fn run(self, health: &Health) -> Result<NextRun> {
        wallet_check::nightly(health).await.map(Some)
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReverseTestPayments;

impl Job for ReverseTestPayments {
    type Area = Health;
    const KIND: &str = "void_tests";
    const LABEL: &str = "Take back what was paid with test keys";

    async fn run(self, health: &Health) -> Result<NextRun> {
        online::reverse_test_payments(health).await.map(|()| None)
    }
}

#[derive(Serialize, Deserialize)]
pub struct FoldTotals;

impl Job for FoldTotals {
    type Area = Health;
    const KIND: &str = "fold_totals";
    const LABEL: &str = "Add up the running totals";

    async fn run(self, health: &Health) -> Result<NextRun> {
        totals::fold(health.pool()).await?;
        Ok(Some(health.clock().now() + SWEEP_INTERVAL))
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReadRazorpay;

impl Job for ReadRazorpay {
    type Area = Health;
    const KIND: &str = "read_razorpay";
    const LABEL: &str = "Read refunds, disputes and settlements from Razorpay";

    async fn run(self, health: &Health) -> Result<NextRun> {
        online::read(health).await.map(Some)
    }
}
