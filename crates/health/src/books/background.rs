//! This area's jobs.

use domain::operations::jobs::SWEEP_INTERVAL;
use platform::jobs::{Job, NextRun};
use platform::{Background, Caller, Result};
use serde::{Deserialize, Serialize};

use super::balances;
use super::bank::matching;
use crate::Health;

pub fn list_in(background: &mut Background, health: &Health) {
    background.job::<MatchBankLines>(health).job_at_start(health, TidyBooks);
}

#[derive(Serialize, Deserialize)]
pub struct MatchBankLines;

impl Job for MatchBankLines {
    type Area = Health;
    const KIND: &str = "match_bank_lines";
    const LABEL: &str = "Match the bank’s lines by their references";

    async fn run(self, health: &Health) -> Result<NextRun> {
        matching::run(health, &Caller::system()).await.map(|()| None)
    }
}

#[derive(Serialize, Deserialize)]
pub struct TidyBooks;

impl Job for TidyBooks {
    type Area = Health;
    const KIND: &str = "tidy_books";
    const LABEL: &str = "Add up the journal’s totals";

    async fn run(self, health: &Health) -> Result<NextRun> {
        balances::fold(health.pool()).await?;
        sqlx::query!("DELETE FROM statement_uploads WHERE expires_at < now()")
            .execute(health.pool())
            .await?;
        Ok(Some(health.clock().now() + SWEEP_INTERVAL))
    }
}
