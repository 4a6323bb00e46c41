//! This area's jobs and mail.

use domain::ids::PolicyId;
use domain::operations::jobs::SWEEP_INTERVAL;
use domain::policies::PolicyNews;
use platform::jobs::{Job, NextRun};
use platform::{Background, Result, jobs};
use serde::{Deserialize, Serialize};

use super::life::time;
use super::{mail, member_import, people_copies};
use crate::Health;

pub fn list_in(background: &mut Background, health: &Health) {
    background
        .job_at_start(health, AdvancePolicies)
        .job_at_start(health, RenewPeopleCopies(PolicyId::default()))
        .job_at_start(health, Sweep)
        .job::<RegisterImported>(health)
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
