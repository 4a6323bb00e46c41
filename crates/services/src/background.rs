//! Hands each job and each mail to the area that it belongs to.

use std::sync::Arc;

use accounts::mailed_links::{self, Purpose};
use chrono::{DateTime, TimeDelta, Utc};
use domain::operations::jobs::Work;
use domain::operations::letters;
use domain::operations::letters::Letter;
use futures::future::BoxFuture;
use health::policies::life::time;
use health::policies::people_copies;
use health::premiums::{autopay, falling_due, online, refunds, settlement, wallet_check};
use platform::jobs::{self, Runner};
use platform::messages::mail::WrittenMail;
use platform::{Caller, Handler, Result};
use studios::lockouts::{customers, invitations, mail, prices, restoring, sync, test_rentals};
use studios::reports::mirror::{self, Reach};
use studios::reports::reversals;
use uuid::Uuid;

use crate::Services;

const SWEEP_INTERVAL: TimeDelta = TimeDelta::hours(1);
/// These are queued when a server starts, and each run queues the next.
const RECURRING: [Work; 7] = [
    Work::AdvancePolicies,
    Work::UpdateAccounts,
    Work::CollectPremiums,
    Work::RemindOfArrears,
    Work::Sweep,
    Work::ReconcileWithStripe,
    Work::CompareWallets,
];

impl Services {
    /// Finishes an upgrade, queues the recurring jobs, and gives what runs them.
    pub async fn runner(&self) -> Result<Runner> {
        platform::hold::look(self).await?;
        crate::migrations::run(self).await?;
        jobs::queue_all(self, RECURRING.to_vec()).await?;
        jobs::queue_all(self, vec![Work::RenewPeopleCopies(Uuid::nil()), Work::VoidTests]).await?;
        Ok(Runner::new(self, Arc::new(self.clone())))
    }
}

impl Handler for Services {
    fn perform<'a>(&'a self, work: &'a Work) -> BoxFuture<'a, Result<Option<DateTime<Utc>>>> {
        Box::pin(perform(self, work))
    }

    fn write_mail<'a>(
        &'a self,
        letter: Letter,
        subject_id: Uuid,
        recipient: &'a str,
    ) -> BoxFuture<'a, Result<Option<WrittenMail>>> {
        Box::pin(write_mail(self, letter, subject_id, recipient))
    }
}

async fn perform(services: &Services, work: &Work) -> Result<Option<DateTime<Utc>>> {
    let (health, studios, system) = (services.health(), services.studios(), Caller::system());
    match work {
        Work::SettleOrder(id) => settlement::settle_in_background(health, *id).await?,
        Work::PayRefund(id) => refunds::pay(health, *id).await?,
        Work::SyncPaymentLink(id) => online::settle(health, *id).await?,
        Work::WatchPaymentLink(id) => return online::watch(health, *id).await,
        Work::RefundOnline(id) => return online::refund(health, *id).await,
        Work::AdvancePolicies => return time::advance(health).await.map(Some),
        Work::UpdateAccounts => return falling_due::run(health).await.map(Some),
        Work::CollectPremiums => return autopay::collect(health).await.map(Some),
        Work::RemindOfArrears => return falling_due::remind(health).await.map(Some),
        Work::RenewPeopleCopies(after) => {
            if let Some(last) = people_copies::renew_batch(health, *after).await? {
                jobs::queue_all(services, vec![Work::RenewPeopleCopies(last)]).await?;
            }
        }
        Work::RegisterImported => {
            return health::policies::member_import::register_next(health).await;
        }
        Work::SyncLockout(id) => return sync::in_background(studios, *id).await,
        Work::SyncTiers => _ = prices::sync_tiers(studios, &system).await?,
        Work::MirrorInvoice(id) => mirror::invoice(studios, id).await?,
        Work::MirrorReversals(id) => reversals::of_payment(studios, id).await?,
        Work::FollowCard(id) => return customers::follow_card(studios, id).await,
        Work::MirrorRecentInvoices => {
            let step = mirror::step(studios, &system, Reach::Recent).await?;
            return Ok((!step.is_last).then(|| services.clock().now()));
        }
        Work::ReconcileWithStripe => return sync::reconcile(studios).await.map(Some),
        Work::CompareWallets => return wallet_check::nightly(health).await.map(Some),
        Work::FindPaymentsSinceBackup => {
            let (in_wallets, online, at_stripe) = tokio::join!(
                wallet_check::after_restore(health),
                online::after_restore(health),
                restoring::after_restore(studios)
            );
            in_wallets.and(online).and(at_stripe)?;
        }
        Work::VoidTests => {
            online::reverse_test_payments(health).await?;
            test_rentals::void(studios).await?;
        }
        Work::Sweep => {
            platform::housekeeping::sweep(services).await?;
            accounts::housekeeping::sweep(services.accounts()).await?;
            health::housekeeping::sweep(health).await?;
            studios::housekeeping::sweep(studios).await?;
            crate::personal_data::end_retention(services).await?;
            return Ok(Some(services.clock().now() + SWEEP_INTERVAL));
        }
    }
    Ok(None)
}

async fn write_mail(
    services: &Services,
    letter: Letter,
    subject_id: Uuid,
    recipient: &str,
) -> Result<Option<WrittenMail>> {
    let with_link = |purpose: Purpose| {
        mailed_links::write_mail(services.accounts(), purpose, subject_id, recipient)
    };
    Ok(match letter {
        Letter::Policy(news) => {
            health::policies::mail::write(services.health(), subject_id, &news, recipient).await?
        }
        Letter::Lockout(news) => mail::write(services.studios(), subject_id, &news, recipient)
            .await?
            .map(WrittenMail::from),
        Letter::VerifyAddress => Some(with_link(Purpose::VerifyAddress).await?.into()),
        Letter::ResetPassword => Some(with_link(Purpose::ResetPassword).await?.into()),
        Letter::ChangeAddress => Some(with_link(Purpose::ChangeAddress).await?.into()),
        Letter::AddressChanged => Some(letters::address_changed().into()),
        Letter::PasswordChanged => {
            Some(letters::password_changed(services.public_url().as_str()).into())
        }
        Letter::SecondFactorChanged => Some(letters::second_factor_changed().into()),
        Letter::Invitation => {
            invitations::write_mail(services.studios(), subject_id).await?.map(WrittenMail::from)
        }
    })
}
