//! What the wallet or Razorpay shows and Coverdesk did not, kept until an admin has seen to it.

use domain::ids::{EntryId, PolicyId, UserId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::paging::{Page, PageQuery};
use domain::premiums::{
    ClosingInput, DifferenceFilter, DifferenceKind, PaymentDifference, PaymentMethod, PremiumAction,
};
use domain::{Code, TextEnum};
use platform::audit::Event;
use platform::db::{self, Conditions, List, Sql};
use platform::lease::with_lease;
use platform::{Caller, Result};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;
use upstream::wallet::Debit;
use uuid::Uuid;

use super::{online, wallet_check};
use crate::Health;

const DIFFERENCES: List = List::new("payment_differences", "records.payment_differences");

pub(super) struct Found {
    pub id: EntryId,
    pub kind: DifferenceKind,
    pub method: PaymentMethod,
    pub amount: Money,
    pub recorded_amount: Money,
    pub user_id: Option<UserId>,
    pub policy_id: Option<PolicyId>,
    pub wallet_account_id: Option<String>,
    pub reference: Option<String>,
    pub purpose: Option<String>,
}

impl Found {
    pub fn new(id: EntryId, kind: DifferenceKind, method: PaymentMethod, amount: Money) -> Self {
        Self {
            id,
            kind,
            method,
            amount,
            recorded_amount: Money::ZERO,
            user_id: None,
            policy_id: None,
            wallet_account_id: None,
            reference: None,
            purpose: None,
        }
    }
}

/// One that has been closed opens again only if there is more to it.
pub(super) async fn record(health: &Health, found: &Found) -> Result<()> {
    sqlx::query!(
        "INSERT INTO payment_differences AS d (
             id, kind, method, amount, recorded_amount, user_id, policy_id, wallet_account_id,
             reference, purpose, created_at)
         VALUES (
             $1, $2, $3, $4, $5, coalesce((SELECT primary_user_id FROM insurance_policies WHERE id = $7), $6),
             $7, $8, $9, $10, $11)
         ON CONFLICT (id) DO UPDATE
         SET kind = $2, amount = $4, recorded_amount = $5, policy_id = $7, created_at = $11, closed_at = NULL
         WHERE d.kind <> $2 OR d.amount < $4",
        found.id as _, found.kind.as_str(), found.method.as_str(), found.amount as _, found.recorded_amount as _, found.user_id as _, found.policy_id as _, found.wallet_account_id, found.reference, found.purpose, health.clock().now()
    ).execute(health.pool()).await?;
    Ok(())
}

pub async fn list(
    health: &Health,
    caller: &Caller,
    filter: DifferenceFilter,
    query: &PageQuery,
) -> Result<Page<PaymentDifference>> {
    caller.require_admin()?;
    let matches = |sql: &mut Sql| {
        sql.push(" AND r.closed_at IS NULL");
        sql.and("(r.kind = 'entered') =", filter.entered);
    };
    DIFFERENCES.page(health, query, matches).await
}

pub async fn count_open(health: &Health) -> Result<i64> {
    let found = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM payment_differences WHERE closed_at IS NULL"#
    );
    Ok(found.fetch_one(health.pool()).await?)
}

pub async fn close_entered(transaction: &mut PgTransaction<'_>, health: &Health) -> Result<()> {
    sqlx::query!("UPDATE payment_differences SET closed_at = $1 WHERE kind = 'entered' AND closed_at IS NULL", health.clock().now())
        .execute(&mut **transaction).await?;
    Ok(())
}

/// Entering a payment on a policy also enters the others that were for the same lost policy.
pub async fn close(
    health: &Health,
    caller: &Caller,
    id: EntryId,
    input: &ClosingInput,
) -> Result<()> {
    caller.require_admin()?;
    with_lease(health, id, async {
        // The one that was asked for comes last, so that it stays open if another fails.
        let found = sqlx::query_scalar!(
            r#"SELECT to_json(r) AS "record!: Json<PaymentDifference>"
               FROM records.payment_differences r, payment_differences asked
               WHERE asked.id = $1 AND asked.closed_at IS NULL AND r.closed_at IS NULL AND (
                   r.id = asked.id
                   OR ($2 AND r.kind = 'unplaced' AND r.wallet_account_id = asked.wallet_account_id
                       AND right(r.purpose, 36) = nullif(right(asked.purpose, 36), '')))
               ORDER BY r.id = $1, r.id"#,
            id as _,
            input.policy_id.is_some()
        );
        let found = db::records(found.fetch_all(health.pool()).await?);
        let gone = || Code::NotFound.because("There is no such difference, or it has been closed.");
        let note = input.parse(found.last().ok_or_else(gone)?.kind)?;
        for difference in &found {
            if let Some(policy_id) = input.policy_id {
                place(health, caller, difference, policy_id).await?;
            }
            mark_closed(health, caller, difference, input.policy_id, note.as_deref()).await?;
        }
        Ok(())
    })
    .await
}

async fn mark_closed(
    health: &Health,
    caller: &Caller,
    difference: &PaymentDifference,
    policy_id: Option<PolicyId>,
    note: Option<&str>,
) -> Result<()> {
    let mut transaction = health.pool().begin().await?;
    sqlx::query!(
        "UPDATE payment_differences SET closed_at = $2, policy_id = coalesce($3, policy_id) WHERE id = $1",
        difference.id as _, health.clock().now(), policy_id as _
    ).execute(&mut *transaction).await?;
    // Under the member, so that erasing them reaches the note.
    let (kind, subject_id) = difference
        .user_id
        .map_or((SubjectKind::Installation, Uuid::nil()), |id| (SubjectKind::Account, id.0));
    Event::new(kind, subject_id, PremiumAction::PaymentDifferenceClosed)
        .changing(&(), &json!({ "amount": difference.amount, "kind": difference.kind }))
        .with_note(note)
        .record(&mut transaction, health, caller)
        .await?;
    Ok(transaction.commit().await?)
}

async fn place(
    health: &Health,
    caller: &Caller,
    difference: &PaymentDifference,
    policy_id: PolicyId,
) -> Result<()> {
    let holder = sqlx::query!(
        "SELECT u.id, u.wallet_account_id
         FROM insurance_policies p JOIN users u ON u.id = p.primary_user_id WHERE p.id = $1",
        policy_id as _
    );
    let refusal = |why: &str| Code::Validation.at("policy_id", why);
    let holder = holder
        .fetch_optional(health.pool())
        .await?
        .ok_or_else(|| refusal("There is no such policy."))?;
    let (reference, amount) = (difference.reference.clone().unwrap_or_default(), difference.amount);
    let Some(account_id) = &difference.wallet_account_id else {
        return online::enter_lost_link(health, difference.id, &reference, amount, policy_id)
            .await
            .map(drop);
    };
    if Some(holder.id) != difference.user_id
        && holder.wallet_account_id.as_ref() != Some(account_id)
    {
        return Err(refusal("This policy is not of the member whose wallet paid.").into());
    }
    let debit = Debit {
        amount,
        transaction_id: reference,
        merchant_id: None,
        purpose: difference.purpose.clone(),
    };
    wallet_check::enter(health, caller, account_id, difference.id, &debit, Some(policy_id))
        .await
        .map(drop)
}
