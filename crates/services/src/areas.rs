//! The one place that joins the areas' jobs, mail, personal data and troubles.

use chrono::NaiveDate;
use domain::ids::{DependantId, UserId};
use domain::operations::jobs::SWEEP_INTERVAL;
use domain::operations::troubles::Trouble;
use platform::jobs::{Job, NextRun, Runner};
use platform::messages::catching_up::ProbeEndpoints;
use platform::{Background, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sqlx::PgTransaction;

use crate::Services;

impl Services {
    pub fn background(&self) -> Background {
        let mut background = Background::default();
        background.job_at_start(self, Sweep);
        background.job_at_start::<ProbeEndpoints>(self, ProbeEndpoints);
        accounts::background::list_in(&mut background, self.accounts());
        health::policies::background::list_in(&mut background, self.health());
        health::premiums::background::list_in(&mut background, self.health());
        health::books::background::list_in(&mut background, self.health());
        studios::background::list_in(&mut background, self.studios());
        background
    }

    /// Finishes an upgrade, queues the recurring jobs, and gives what runs them.
    pub async fn runner(&self) -> Result<Runner> {
        platform::hold::look(self).await?;
        crate::migrations::run(self).await?;
        Runner::new(self, self.background()).await
    }
}

pub(crate) async fn troubles(services: &Services) -> Result<Vec<Trouble>> {
    let mut all = health::premiums::troubles::list(services.health()).await?;
    all.extend(studios::troubles::list(services.studios()).await?);
    Ok(all)
}

pub(crate) async fn export(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
) -> Result<Map<String, Value>> {
    let mut data = accounts::personal_data::export(transaction, user_id).await?;
    data.extend(health::personal_data::export(transaction, user_id).await?);
    data.extend(studios::personal_data::export(transaction, user_id).await?);
    Ok(data)
}

/// Refuses while anything is open or owed. Gives the member's last day of cover, if they had any.
pub(crate) async fn check_settled(
    transaction: &mut PgTransaction<'_>,
    services: &Services,
    user_id: UserId,
) -> Result<Option<NaiveDate>> {
    let last_days = [
        health::personal_data::check_settled(transaction, services.health(), user_id).await?,
        studios::personal_data::check_settled(transaction, services.studios(), user_id).await?,
    ];
    Ok(last_days.into_iter().flatten().max())
}

/// Gives the people whom a retained policy still names.
pub(crate) async fn erase(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
    is_retained: bool,
) -> Result<Vec<DependantId>> {
    let kept = health::personal_data::erase(transaction, user_id, is_retained).await?;
    studios::personal_data::erase(transaction, user_id).await?;
    Ok(kept)
}

#[derive(Serialize, Deserialize)]
pub struct Sweep;

impl Job for Sweep {
    type Area = Services;
    const KIND: &str = platform::jobs::SWEEP;
    const LABEL: &str = "Clear expired records";

    async fn run(self, services: &Services) -> Result<NextRun> {
        if crate::personal_data::erase_discarded(services).await? {
            return Ok(Some(services.clock().now()));
        }
        platform::housekeeping::sweep(services).await?;
        crate::personal_data::end_retention(services).await?;
        Ok(Some(services.clock().now() + SWEEP_INTERVAL))
    }
}
