//! This area's jobs and mail.

use domain::ids::ReservationId;
use domain::operations::jobs::SWEEP_INTERVAL;
use domain::studios::LockoutNews;
use language::Language;
use platform::jobs::{Job, NextRun};
use platform::messages::mail::WrittenMail;
use platform::{Background, Caller, Result};
use serde::{Deserialize, Serialize};

use crate::Studios;
use crate::lockouts::invitations::{self, InvitationLetter};
use crate::lockouts::{customers, mail, own_policies, prices, restoring, sync, test_rentals};
use crate::reports::mirror::{self, Reach};
use crate::reports::{self, reversals};

pub fn list_in(background: &mut Background, studios: &Studios) {
    background
        .job::<SyncLockout>(studios)
        .job::<SyncTiers>(studios)
        .job::<MirrorInvoice>(studios)
        .job::<MirrorReversals>(studios)
        .job::<FollowCard>(studios)
        .job::<MirrorRecentInvoices>(studios)
        .job_at_start(studios, ReconcileWithStripe)
        .job_at_start(studios, VoidTestRentals)
        .job_at_start(studios, Sweep)
        .after_restore(studios, |studios| async move { restoring::after_restore(&studios).await })
        .mail(studios, write_news)
        .mail(studios, |studios, _: InvitationLetter, id, _| async move {
            Ok(invitations::write_mail(&studios, id).await?.map(WrittenMail::from))
        });
}

async fn write_news(
    studios: Studios,
    news: LockoutNews,
    id: ReservationId,
    recipient: String,
) -> Result<Option<WrittenMail>> {
    let language = if news.is_for_staff() { Language::ENGLISH } else { Language::current() };
    language
        .scope(async {
            Ok(mail::write(&studios, id, &news, &recipient).await?.map(WrittenMail::from))
        })
        .await
}

#[derive(Serialize, Deserialize)]
pub struct SyncLockout(pub ReservationId);

impl Job for SyncLockout {
    type Area = Studios;
    const KIND: &str = "sync_lockout";
    const LABEL: &str = "Read a lockout from Stripe";

    async fn run(self, studios: &Studios) -> Result<NextRun> {
        sync::in_background(studios, self.0).await
    }
}

#[derive(Serialize, Deserialize)]
pub struct SyncTiers;

impl Job for SyncTiers {
    type Area = Studios;
    const KIND: &str = "sync_tiers";
    const LABEL: &str = "Read the insurance tiers from Stripe";

    async fn run(self, studios: &Studios) -> Result<NextRun> {
        prices::sync_tiers(studios, &Caller::system()).await.map(|_| None)
    }
}

#[derive(Serialize, Deserialize)]
pub struct MirrorInvoice(pub String);

impl Job for MirrorInvoice {
    type Area = Studios;
    const KIND: &str = "mirror_invoice";
    const LABEL: &str = "Read an invoice from Stripe";

    async fn run(self, studios: &Studios) -> Result<NextRun> {
        mirror::invoice(studios, &self.0).await?;
        reports::catch_up(studios).await.map(|()| None)
    }
}

#[derive(Serialize, Deserialize)]
pub struct MirrorReversals(pub String);

impl Job for MirrorReversals {
    type Area = Studios;
    const KIND: &str = "mirror_reversals";
    const LABEL: &str = "Read a payment’s refunds and disputes from Stripe";

    async fn run(self, studios: &Studios) -> Result<NextRun> {
        reversals::of_payment(studios, &self.0).await.map(|()| None)
    }
}

#[derive(Serialize, Deserialize)]
pub struct FollowCard(pub String);

impl Job for FollowCard {
    type Area = Studios;
    const KIND: &str = "follow_card";
    const LABEL: &str = "Give a tenant’s new card to their subscriptions";

    async fn run(self, studios: &Studios) -> Result<NextRun> {
        customers::follow_card(studios, &self.0).await
    }
}

#[derive(Serialize, Deserialize)]
pub struct MirrorRecentInvoices;

impl Job for MirrorRecentInvoices {
    type Area = Studios;
    const KIND: &str = "mirror_recent_invoices";
    const LABEL: &str = "Read recent invoices from Stripe";

    async fn run(self, studios: &Studios) -> Result<NextRun> {
        let step = mirror::step(studios, &Caller::system(), Reach::Recent).await?;
        Ok((!step.is_last).then(|| studios.clock().now()))
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReconcileWithStripe;

impl Job for ReconcileWithStripe {
    type Area = Studios;
    const KIND: &str = "reconcile_with_stripe";
    const LABEL: &str = "Start the nightly check against Stripe";

    async fn run(self, studios: &Studios) -> Result<NextRun> {
        sync::reconcile(studios).await.map(Some)
    }
}

#[derive(Serialize, Deserialize)]
pub struct VoidTestRentals;

impl Job for VoidTestRentals {
    type Area = Studios;
    const KIND: &str = "void_test_rentals";
    const LABEL: &str = "Take back what was rented with test keys";

    async fn run(self, studios: &Studios) -> Result<NextRun> {
        test_rentals::void(studios).await.map(|()| None)
    }
}

/// Forgets old webhooks, reminds tenants of their own policies, and brings the reports up to date.
#[derive(Serialize, Deserialize)]
pub struct Sweep;

impl Job for Sweep {
    type Area = Studios;
    const KIND: &str = "sweep_studios";
    const LABEL: &str = "Remind tenants, and clear old webhooks";

    async fn run(self, studios: &Studios) -> Result<NextRun> {
        let pool = studios.pool();
        sqlx::query!("DELETE FROM stripe_events WHERE received_at < now() - interval '35 days'")
            .execute(pool)
            .await?;
        own_policies::remind(studios).await?;
        reports::catch_up(studios).await?;
        Ok(Some(studios.clock().now() + SWEEP_INTERVAL))
    }
}
