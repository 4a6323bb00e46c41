//! A pending policy is withdrawn at once. One that was issued waits for an admin.

use chrono::NaiveDate;
use domain::policies::{
    Cancellation, Policy, PolicyRequest, PolicyStatus, RefundQuote, Remark, RequestKind,
    RequestState,
};
use sqlx::{PgConnection, PgTransaction};
use uuid::Uuid;

use super::transitions::{self, Transition};
use crate::Health;
use crate::policies::reading::own;
use crate::premiums::refunds;
use crate::rows::{orders, policies, requests};
use platform::idempotency::Idempotency;
use platform::{Caller, Result};

pub async fn preview(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
) -> Result<RefundQuote> {
    let policy = own::get(health, caller, user_id, id).await?;
    policy.check_cancellable()?;
    let mut connection = health.pool().acquire().await?;
    let asked = requests::waiting_cancellation(&mut *connection, id).await?;
    let day = asked.map_or_else(|| health.clock().today(), |request| request.asked_on);
    Ok(refund(&mut connection, health, &policy, day).await?.0)
}

/// Asking again keeps the first request, and its day.
pub async fn cancel(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
    remark: &Remark,
) -> Result<Cancellation> {
    own::require_own(health, caller, user_id, id).await?;
    let idempotency = Idempotency::new(health, caller, &("cancel policy", id, remark))?;
    idempotency
        .run(async {
            let (note, today) = (remark.parse()?, health.clock().today());
            let mut transaction = health.pool().begin().await?;
            let policy = policies::lock(&mut transaction, id).await?;
            policy.check_cancellable()?;
            if policy.status == PolicyStatus::Pending {
                let quote =
                    carry_out(&mut transaction, health, caller, &policy, today, note).await?;
                return idempotency
                    .commit(
                        transaction,
                        Cancellation {
                            quote,
                            status: PolicyStatus::Cancelled,
                            policy_request_id: None,
                        },
                    )
                    .await;
            }
            let asked = requests::waiting_cancellation(&mut *transaction, id).await?;
            let (quote, _) = refund(
                &mut transaction,
                health,
                &policy,
                asked.as_ref().map_or(today, |request| request.asked_on),
            )
            .await?;
            let request_id = match asked {
                Some(request) => request.id,
                None => {
                    requests::open(
                        &mut transaction,
                        health,
                        caller,
                        id,
                        RequestKind::Cancellation,
                        &quote,
                        note.as_deref(),
                    )
                    .await?
                }
            };
            idempotency
                .commit(
                    transaction,
                    Cancellation {
                        quote,
                        status: policy.status,
                        policy_request_id: Some(request_id),
                    },
                )
                .await
        })
        .await
}

/// The transaction must hold the member's lock.
pub(super) async fn approve(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    policy: &Policy,
    request: &PolicyRequest,
    note: Option<String>,
) -> Result<()> {
    requests::close(transaction, health, caller, request, RequestState::Approved, None).await?;
    let quote = carry_out(transaction, health, caller, policy, request.asked_on, note).await?;
    sqlx::query!(
        "UPDATE policy_requests SET quote = $2 WHERE id = $1",
        request.id,
        sqlx::types::Json(quote) as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

async fn carry_out(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    policy: &Policy,
    day: NaiveDate,
    note: Option<String>,
) -> Result<RefundQuote> {
    let transition =
        Transition::new(health, policy.id, policy.terms(), policy.terms_when_cancelled(day), note);
    transitions::store(transaction, health, caller, &[transition.cancelling()]).await?;
    let (quote, parts) = refund(transaction, health, policy, day).await?;
    for (order_id, amount) in parts {
        refunds::owe(transaction, health, caller, order_id, amount).await?;
    }
    Ok(quote)
}

async fn refund(
    connection: &mut PgConnection,
    health: &Health,
    policy: &Policy,
    day: NaiveDate,
) -> Result<(RefundQuote, Vec<(Uuid, i64)>)> {
    let sold = policies::sold_details(&mut *connection, policy.id).await?;
    let orders = orders::of_policy(connection, policy.id).await?;
    let (quote, parts) =
        policy.refund(&sold, &orders, policy.activated_at.map(|at| health.clock().day_of(at)), day);
    Ok((quote, parts.into_iter().map(|(order, amount)| (order.id, amount)).collect()))
}
