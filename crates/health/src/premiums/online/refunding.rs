//! Sends a refund back through Razorpay. One that it refuses, or that fails there, becomes a payout.

use chrono::{DateTime, TimeDelta, Utc};
use domain::books::Ledger;
use domain::ids::{EntryId, PolicyId, ReceiptId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::policies::PolicyNews;
use domain::premiums::{PaymentMethod, PremiumAction};
use platform::audit::Event;
use platform::lease::with_lease;
use platform::{Caller, Result, hold, jobs};
use serde_json::json;
use sqlx::PgTransaction;
use upstream::razorpay::{Dispute, RazorpayFailure, Refund, RefundState};

use super::{client, outside};
use crate::Health;
use crate::books::journal;
use crate::policies::announcements::{Announcement, announce};
use crate::policies::rows::policies;
use crate::premiums::background::RefundOnline;
use crate::premiums::payouts;

/// A refund takes days at the bank. A webhook tells of its end sooner.
const CHECK_INTERVAL: TimeDelta = TimeDelta::hours(6);

/// Razorpay refuses a refund while its balance is low, which the next payments mend.
const TRIED_FOR: TimeDelta = TimeDelta::days(7);

struct Owed {
    id: EntryId,
    policy_id: PolicyId,
    amount: Money,
    payment_id: String,
    gateway_id: Option<String>,
    calls: i32,
    created_at: DateTime<Utc>,
    paid_at: DateTime<Utc>,
}

pub async fn owe_refund(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    id: EntryId,
) -> Result<()> {
    sqlx::query!("INSERT INTO gateway_refunds (id) VALUES ($1)", id as _)
        .execute(&mut **transaction)
        .await?;
    jobs::queue(transaction, health, RefundOnline(id)).await
}

/// The job. It fails while the outcome is unknown, and gives its next run while Razorpay is at work.
pub async fn refund(health: &Health, id: EntryId) -> Result<Option<DateTime<Utc>>> {
    let found = sqlx::query_scalar!(
        "SELECT r.id FROM premium_entries e
         JOIN premium_entries paid ON paid.id = e.payment_id
         JOIN receipts r ON r.number = paid.receipt_number
         WHERE e.id = $1",
        id as _
    );
    let Some(receipt_id) = found.fetch_optional(health.pool()).await? else { return Ok(None) };
    with_lease(health, receipt_id, send(health, receipt_id, id)).await
}

async fn send(
    health: &Health,
    receipt_id: ReceiptId,
    id: EntryId,
) -> Result<Option<DateTime<Utc>>> {
    let found = sqlx::query_as!(
        Owed,
        r#"UPDATE gateway_refunds g
           SET calls = g.calls + 1
           FROM premium_entries e
           JOIN premium_entries paid ON paid.id = e.payment_id
           WHERE g.id = $1 AND e.id = g.id AND g.state = 'owed'
           RETURNING g.id, e.policy_id, e.amount, paid.reference AS "payment_id!", g.gateway_id, g.calls,
               e.created_at, paid.created_at AS paid_at"#,
        id as _
    );
    let Some(owed) = found.fetch_optional(health.pool()).await? else { return Ok(None) };
    let Ok(razorpay) = client(health) else {
        return leave_to_admin(health, &owed, "Razorpay is no longer set up.").await;
    };
    let (was_restored, later) =
        (hold::restored_from(health).await?.is_some(), health.clock().now() + CHECK_INTERVAL);
    let answer = match razorpay.refunds(&owed.payment_id).await {
        Ok(earlier) => match earlier.iter().find(|refund| refund.key() == Some(id)) {
            Some(same) => Ok(same.clone()),
            None if was_restored && has_lost_one(health, &earlier).await? => {
                let doubt = "This payment got a refund that a restore has lost. If that was this one, mark this as made and send nothing.";
                return leave_to_admin(health, &owed, doubt).await;
            }
            None if is_held(health, receipt_id, &owed, &earlier).await? => return Ok(Some(later)),
            None => razorpay.refund(&owed.payment_id, id, owed.amount).await,
        },
        Err(failure) => Err(failure),
    };
    let sent = match answer {
        Err(RazorpayFailure::Refused(cause))
            if cause.contains("balance") && health.clock().now() < owed.created_at + TRIED_FOR =>
        {
            return Ok(Some(later));
        }
        Err(RazorpayFailure::Refused(cause)) if owed.gateway_id.is_none() => {
            let cause = format!("Razorpay refused the refund: “{}”.", cause.trim_end_matches('.'));
            return leave_to_admin(health, &owed, &cause).await;
        }
        answer => answer?,
    };
    match sent.status {
        RefundState::Processed => confirm(health, &owed, &sent.id).await.map(|()| None),
        RefundState::Failed => {
            leave_to_admin(health, &owed, "The refund failed at Razorpay.").await
        }
        RefundState::Pending => {
            sqlx::query!(
                "UPDATE gateway_refunds SET gateway_id = $2 WHERE id = $1",
                id as _,
                sent.id
            )
            .execute(health.pool())
            .await?;
            Ok(Some(later))
        }
    }
}

/// Whether the payer is getting this money in another way, or may be.
async fn is_held(
    health: &Health,
    receipt_id: ReceiptId,
    owed: &Owed,
    earlier: &[Refund],
) -> Result<bool> {
    let mut disputes = client(health)?.disputes_since(owed.paid_at - TimeDelta::days(7)).await?;
    disputes.retain(|dispute| dispute.payment_id == owed.payment_id);
    outside::enter(health, receipt_id, earlier, &disputes).await?;
    let state =
        sqlx::query_scalar!("SELECT state FROM gateway_refunds WHERE id = $1", owed.id as _);
    Ok(state.fetch_one(health.pool()).await? != "owed" || disputes.iter().any(Dispute::is_open))
}

async fn has_lost_one(health: &Health, refunds: &[Refund]) -> Result<bool> {
    let made = refunds.iter().filter(|refund| refund.status != RefundState::Failed);
    let keys: Vec<EntryId> = made.filter_map(Refund::key).collect();
    let found = sqlx::query_scalar!(
        r#"SELECT count(*) < cardinality($1::uuid[]) AS "is_any!" FROM gateway_refunds WHERE id = ANY ($1)"#,
        &keys as _
    );
    Ok(found.fetch_one(health.pool()).await?)
}

/// A refusal counts only if no call has begun since. If one has, that call decides.
async fn leave_to_admin(
    health: &Health,
    owed: &Owed,
    cause: &str,
) -> Result<Option<DateTime<Utc>>> {
    let mut transaction = health.pool().begin().await?;
    let marked = sqlx::query!(
        "UPDATE gateway_refunds SET state = 'refused' WHERE id = $1 AND calls = $2
             AND state = 'owed'",
        owed.id as _,
        owed.calls
    );
    if marked.execute(&mut *transaction).await?.rows_affected() == 1 {
        let reason =
            format!("{cause} Its dashboard shows whether any of {} went back.", owed.payment_id);
        payouts::open(&mut transaction, health, owed.id, &reason).await?;
    }
    transaction.commit().await?;
    Ok(None)
}

async fn confirm(health: &Health, owed: &Owed, gateway_id: &str) -> Result<()> {
    let mut transaction = health.pool().begin().await?;
    policies::lock_members_of(&mut transaction, &[owed.policy_id]).await?;
    mark_paid(&mut transaction, health, (owed.policy_id, owed.id, owed.amount), gateway_id).await?;
    Ok(transaction.commit().await?)
}

pub(super) async fn mark_paid(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    (policy_id, id, amount): (PolicyId, EntryId, Money),
    gateway_id: &str,
) -> Result<()> {
    let marked = sqlx::query!(
        "WITH unneeded AS (DELETE FROM payouts WHERE id = $1 AND made_at IS NULL)
         UPDATE gateway_refunds
         SET state = 'processed', gateway_id = $2
         WHERE id = $1 AND state <> 'processed'",
        id as _,
        gateway_id
    );
    if marked.execute(&mut **transaction).await?.rows_affected() == 1 {
        Event::new(SubjectKind::Policy, policy_id, PremiumAction::Refunded)
            .changing(&(), &json!({ "amount": amount, "reference": gateway_id }))
            .record(transaction, health, &Caller::system())
            .await?;
        let draft = journal::of_refund(health, policy_id, amount, Ledger::Razorpay.into());
        journal::post(
            transaction,
            health,
            &Caller::system(),
            &[draft.by(PaymentMethod::Online, None)],
        )
        .await?;
        let mail = Announcement::by_mail(policy_id, PolicyNews::RefundedOnline { amount });
        announce(transaction, health, &[mail, Announcement::of_paid_refund(policy_id, id)]).await?;
    }
    Ok(())
}
