//! Gathers what is wrong from every area.

use domain::operations::troubles::{Trouble, TroubleKind};
use domain::text::counted;
use health::premiums::{differences, online, wallet_check};
use platform::messages::{endpoints, log};
use platform::{Caller, Result, backups, disk};
use studios::lockouts::restoring::lost_rentals;

use crate::Services;

pub async fn list(services: &Services, caller: &Caller) -> Result<Vec<Trouble>> {
    caller.require_admin()?;
    let health = services.health();
    let one = |kind: TroubleKind, detail: Option<String>| {
        detail.map(|detail| Trouble { kind, count: 1, detail })
    };
    let many = |kind: TroubleKind, count: i64, words: [&str; 3]| {
        let [singular, plural, rest] = words;
        (count > 0).then(|| Trouble {
            kind,
            count,
            detail: format!("{} {rest}", counted(count, singular, plural)),
        })
    };
    let hold = "After a restore or a leap of the clock, nothing is collected, refunded or sent until an admin releases it.";
    let backup = backups::state(services)
        .await?
        .trouble(services.clock().now())
        .filter(|_| !services.is_demo());
    let refusal = online::last_refusal(health).await?.map(|cause| format!("Razorpay refused the last payment link: {cause}. The member was asked to pay in another way."));
    let all = [
        one(TroubleKind::OnHold, services.is_on_hold().then(|| hold.to_owned())),
        of_disk(),
        one(TroubleKind::BackupMissing, backup),
        one(
            TroubleKind::SearchFailing,
            platform::hold::late_search_failure(services)
                .await?
                .map(|cause| format!("{cause} It is tried again every 15 minutes.")),
        ),
        many(
            TroubleKind::LostRentals,
            lost_rentals::count(services.studios()).await?.waiting,
            ["rental", "rentals", "began at Stripe after the backup, and must be entered again."],
        ),
        many(
            TroubleKind::PaymentDifferences,
            differences::count_open(health).await?,
            ["payment is", "payments are", "not as the wallet or Razorpay has recorded."],
        ),
        many(
            TroubleKind::UnreadWallets,
            wallet_check::count_unread(health).await?,
            [
                "wallet",
                "wallets",
                "could not be compared with the orders. It is tried again each hour, and `coverdesk check-wallet` gives the cause.",
            ],
        ),
        one(TroubleKind::LinkRefused, refusal),
        one(TroubleKind::TestKeys, of_test_keys(services)),
        many(
            TroubleKind::GivenUpMessages,
            log::count_given_up(services).await?.messages,
            [
                "mail or webhook was",
                "mails or webhooks were",
                "not delivered. Deliveries has the causes.",
            ],
        ),
        many(
            TroubleKind::EndpointsOff,
            endpoints::count_switched_off(services).await?,
            ["endpoint has", "endpoints have", "answered 410, so no events are sent there."],
        ),
    ];
    Ok(all.into_iter().flatten().collect())
}

/// It needs no database, which may have stopped for this very cause.
pub fn of_disk() -> Option<Trouble> {
    let (kind, detail) = if disk::is_full() {
        (
            TroubleKind::DiskFull,
            "The database’s disk is full, so nothing can be saved. Free some space.".to_owned(),
        )
    } else {
        let free = disk::free_bytes().filter(|free| *free < disk::LOW_BELOW)?;
        (TroubleKind::DiskLow, format!("The data folder’s disk has only {} MiB left.", free >> 20))
    };
    Some(Trouble { kind, count: 1, detail })
}

fn of_test_keys(services: &Services) -> Option<String> {
    let names = Some(services.test_keys().join(" and ")).filter(|names| !names.is_empty())?;
    Some(format!(
        "The keys of {names} are test keys, so no money moves there. What is paid with them stops counting once the keys are live."
    ))
}
