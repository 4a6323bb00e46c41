//! Gathers what is wrong from every area.

use domain::operations::troubles::{Trouble, TroubleKind};
use platform::messages::{endpoints, log};
use platform::{Caller, Result, backups, disk};

use crate::Services;

pub async fn list(services: &Services, caller: &Caller) -> Result<Vec<Trouble>> {
    caller.require_admin()?;
    let hold = "After a restore or a leap of the clock, nothing is collected, refunded or sent until an admin releases it.";
    let backup = backups::state(services)
        .await?
        .trouble(services.clock().now())
        .filter(|_| !services.is_demo());
    let all = [
        Trouble::one(TroubleKind::OnHold, services.is_on_hold().then(|| hold.to_owned())),
        of_disk(),
        Trouble::one(TroubleKind::BackupMissing, backup),
        Trouble::one(
            TroubleKind::SearchFailing,
            platform::hold::late_search_failure(services)
                .await?
                .map(|cause| format!("{cause} It is tried again every 15 minutes.")),
        ),
        Trouble::one(TroubleKind::TestKeys, of_test_keys(services)),
        Trouble::many(
            TroubleKind::GivenUpMessages,
            log::count_given_up(services).await?.messages,
            [
                "mail or webhook was",
                "mails or webhooks were",
                "not delivered. Deliveries has the causes.",
            ],
        ),
        Trouble::many(
            TroubleKind::EndpointsOff,
            endpoints::count_switched_off(services).await?,
            ["endpoint has", "endpoints have", "answered 410, so no events are sent there."],
        ),
    ];
    let mut all: Vec<Trouble> =
        all.into_iter().flatten().chain(crate::areas::troubles(services).await?).collect();
    all.sort_by_key(|trouble| trouble.kind);
    Ok(all)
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
