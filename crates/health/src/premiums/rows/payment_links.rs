//! The links through which members pay online.

use chrono::{DateTime, Utc};
use domain::ids::{EntryId, PolicyId};
use domain::money::Money;
use domain::premiums::Account;
use platform::{Result, jobs};
use serde::Deserialize;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::Health;
use crate::premiums::background::SyncPaymentLink;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    Live,
    /// No longer wanted, but perhaps still payable.
    Withdrawn,
    /// It takes more until it expires, and does not hold up a new one.
    PartPaid,
    Closed,
    Paid,
}

#[derive(Debug, Deserialize)]
pub struct PaymentLink {
    pub id: EntryId,
    pub policy_id: PolicyId,
    pub amount: Money,
    pub state: Stage,
    pub gateway_id: Option<String>,
    pub expires_at: DateTime<Utc>,
    pub created_at: DateTime<Utc>,
}

impl PaymentLink {
    pub fn may_be_paid(&self) -> bool {
        matches!(self.state, Stage::Live | Stage::Withdrawn | Stage::PartPaid)
    }
}

pub async fn find(executor: impl PgExecutor<'_>, id: EntryId) -> Result<Option<PaymentLink>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<PaymentLink>" FROM payment_links r WHERE id = $1"#,
        id as _
    );
    Ok(found.fetch_optional(executor).await?.map(|row| row.0))
}

/// Those that may still be paid, and can be cancelled.
pub async fn unfinished(
    executor: impl PgExecutor<'_>,
    policy_id: PolicyId,
) -> Result<Vec<PaymentLink>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<PaymentLink>"
           FROM payment_links r
           WHERE policy_id = $1 AND (state = 'live' OR state = 'withdrawn')"#,
        policy_id as _
    );
    Ok(platform::db::records(found.fetch_all(executor).await?))
}

/// Has a job cancel the account's live link, if it has one.
pub async fn withdraw(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    account: &mut Account,
) -> Result<()> {
    if account.linked_amount.take().is_none() {
        return Ok(());
    }
    let withdrawn = sqlx::query_scalar!(
        "UPDATE payment_links SET state = 'withdrawn' WHERE policy_id = $1 AND state = 'live' RETURNING id",
        account.policy_id as _
    );
    match withdrawn.fetch_optional(&mut **transaction).await? {
        Some(id) => jobs::queue(transaction, health, SyncPaymentLink(id)).await,
        None => Ok(()),
    }
}

pub async fn close(executor: impl PgExecutor<'_>, id: EntryId) -> Result<()> {
    sqlx::query!(
        "UPDATE payment_links SET state = 'closed' WHERE id = $1 AND state <> 'paid'",
        id as _
    )
    .execute(executor)
    .await?;
    Ok(())
}
