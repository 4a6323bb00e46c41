//! This area's jobs and mail.

use domain::Code;
use domain::ids::{PolicyId, UserId};
use domain::operations::jobs::SWEEP_INTERVAL;
use domain::policies::PolicyNews;
use platform::jobs::{Job, NextRun};
use platform::{Background, Caller, Error, Result, jobs};
use serde::{Deserialize, Serialize};

use super::life::time;
use super::{mail, member_import, people_copies};
use crate::Health;
use crate::policies::life::bereavement;

pub fn list_in(background: &mut Background, health: &Health) {
    background
        .job_at_start(health, AdvancePolicies)
        .job_at_start(health, RenewPeopleCopies(PolicyId::default()))
        .job_at_start(health, Sweep)
        .job::<RegisterImported>(health)
        .job::<FollowDeaths>(health)
        .mail(health, |health, news: PolicyNews, id, to| async move {
            mail::write(&health, id, &news, &to).await
        });
}

#[derive(Serialize, Deserialize)]
pub struct AdvancePolicies;

impl Job for AdvancePolicies {
    type Area = Health;
    const KIND: &str = "advance_policies";
    const LABEL: &str = "Move policies into grace, lapse and expiry";

    async fn run(self, health: &Health) -> Result<NextRun> {
        time::advance(health).await.map(Some)
    }
}

/// Of the policies past this id.
#[derive(Serialize, Deserialize)]
pub struct RenewPeopleCopies(pub PolicyId);

impl Job for RenewPeopleCopies {
    type Area = Health;
    const KIND: &str = "renew_people_copies";
    const LABEL: &str = "Bring stored policies up to date after an upgrade";

    async fn run(self, health: &Health) -> Result<NextRun> {
        let last = people_copies::renew_batch(health, self.0).await?;
        jobs::queue_all(health, last.map(Self)).await.map(|()| None)
    }
}

#[derive(Serialize, Deserialize)]
pub struct RegisterImported;

impl Job for RegisterImported {
    type Area = Health;
    const KIND: &str = "register_imported";
    const LABEL: &str = "Get record numbers for imported people";

    async fn run(self, health: &Health) -> Result<NextRun> {
        member_import::register_next(health).await
    }
}

/// For a family whose deaths were priced in the order in which they were entered.
#[derive(Serialize, Deserialize)]
pub struct FollowDeaths(pub UserId);

impl Job for FollowDeaths {
    type Area = Health;
    const KIND: &str = "follow_deaths";
    const LABEL: &str = "Price a family’s deaths by their days after an upgrade";

    async fn run(self, health: &Health) -> Result<NextRun> {
        let mut transaction = health.pool().begin().await?;
        let work = async {
            accounts::locks::lock_member(&mut transaction, self.0).await?;
            bereavement::follow(&mut transaction, health, &Caller::system(), self.0).await
        };
        match work.await {
            Ok(_) => transaction.commit().await?,
            // The member has been erased.
            Err(Error::Refused(problem)) if problem.code == Code::Conflict => {}
            Err(error) => return Err(error),
        }
        Ok(None)
    }
}

/// Deletes rows that have expired.
#[derive(Serialize, Deserialize)]
pub struct Sweep;

impl Job for Sweep {
    type Area = Health;
    const KIND: &str = "sweep_policies";
    const LABEL: &str = "Clear expired drafts and uploads";

    async fn run(self, health: &Health) -> Result<NextRun> {
        let pool = health.pool();
        sqlx::query!("DELETE FROM purchase_drafts WHERE expires_at < now()").execute(pool).await?;
        sqlx::query!("DELETE FROM policy_uploads WHERE alive_at < now() - interval '1 day'")
            .execute(pool)
            .await?;
        sqlx::query!("DELETE FROM member_uploads WHERE expires_at < now()").execute(pool).await?;

        Ok(Some(health.clock().now() + SWEEP_INTERVAL))
    }
}
