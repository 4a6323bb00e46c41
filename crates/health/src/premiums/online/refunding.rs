//! Sends a refund back through Razorpay. One that it refuses, or that fails there, becomes a payout.

use chrono::{DateTime, TimeDelta, Utc};
use domain::ids::{EntryId, PolicyId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::policies::PolicyNews;
use domain::premiums::PremiumAction;
use platform::audit::Event;
use platform::{Caller, Result, hold, jobs};
use serde_json::json;
use sqlx::PgTransaction;
use upstream::razorpay::{RazorpayFailure, Refund, RefundState};

use super::client;
use crate::Health;
use crate::policies::announcements::{Announcement, announce};
use crate::policies::rows::policies;
use crate::premiums::background::RefundOnline;
use crate::premiums::payouts;

/// A refund takes days at the bank. A webhook tells of its end sooner.
const CHECK_INTERVAL: TimeDelta = TimeDelta::hours(6);

struct Owed {
    id: EntryId,
    policy_id: PolicyId,
    amount: Money,
    payment_id: String,
    gateway_id: Option<String>,
    calls: i32,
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
    let found = sqlx::query_as!(
        Owed,
        r#"UPDATE gateway_refunds g
           SET calls = g.calls + 1
           FROM premium_entries e
           JOIN premium_entries paid ON paid.id = e.payment_id
           WHERE g.id = $1 AND e.id = g.id AND g.state = 'owed'
           RETURNING g.id, e.policy_id, e.amount, paid.reference AS "payment_id!", g.gateway_id,
               g.calls"#,
        id as _
    );
    let Some(owed) = found.fetch_optional(health.pool()).await? else { return Ok(None) };
    let Ok(razorpay) = client(health) else {
        return leave_to_admin(health, &owed, "Razorpay is no longer set up.").await;
    };
    let was_restored = hold::restored_from(health).await?.is_some();
    let earlier = match owed.calls > 1 || was_restored {
        true => razorpay.refunds(&owed.payment_id).await,
        false => Ok(Vec::new()),
    };
    let answer = match earlier {
        Ok(earlier) => match earlier.iter().find(|refund| refund.key() == Some(id)) {
            Some(same) => Ok(same.clone()),
            None if was_restored && has_lost_one(health, &earlier).await? => {
                let doubt = "This payment got a refund that a restore has lost. If that was this one, mark this as made and send nothing.";
                return leave_to_admin(health, &owed, doubt).await;
            }
            None => razorpay.refund(&owed.payment_id, id, owed.amount).await,
        },
        Err(failure) => Err(failure),
    };
    let sent = match answer {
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
            Ok(Some(health.clock().now() + CHECK_INTERVAL))
        }
    }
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
    let Owed { id, policy_id, amount, .. } = *owed;
    let mut transaction = health.pool().begin().await?;
    policies::lock_members_of(&mut transaction, &[policy_id]).await?;
    let marked = sqlx::query!(
        "WITH unneeded AS (DELETE FROM payouts WHERE id = $1 AND made_at IS NULL)
         UPDATE gateway_refunds
         SET state = 'processed', gateway_id = $2
         WHERE id = $1 AND state <> 'processed'",
        id as _,
        gateway_id
    );
    if marked.execute(&mut *transaction).await?.rows_affected() == 1 {
        Event::new(SubjectKind::Policy, policy_id, PremiumAction::Refunded)
            .changing(&(), &json!({ "amount": amount, "reference": gateway_id }))
            .record(&mut transaction, health, &Caller::system())
            .await?;
        let mail = Announcement::by_mail(policy_id, PolicyNews::RefundedOnline { amount });
        announce(&mut transaction, health, &[mail, Announcement::of_paid_refund(policy_id, id)])
            .await?;
    }
    Ok(transaction.commit().await?)
}
