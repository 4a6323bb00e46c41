//! A pending policy is withdrawn at once. One that was issued waits for an admin.

use chrono::NaiveDate;
use domain::policies::{
    Cancellation, Policy, PolicyRequest, PolicyStatus, RefundQuote, Remark, RequestKind,
    RequestState,
};
use sqlx::{PgConnection, PgTransaction};
use uuid::Uuid;

use super::admin::lock;
use super::transitions::{self, Transition};
use super::{reading, requests};
use crate::idempotency::Idempotency;
use crate::orders::{self, refunds};
use crate::{Caller, Result, Services};

pub async fn preview(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
) -> Result<RefundQuote> {
    let policy = reading::get(services, caller, user_id, id).await?;
    policy.check_cancellable()?;
    let mut connection = services.pool().acquire().await?;
    let asked = requests::waiting_cancellation(&mut *connection, id).await?;
    let day = asked.map_or_else(|| services.clock().today(), |request| request.asked_on);
    Ok(refund(&mut connection, services, &policy, day).await?.0)
}

/// Asking again keeps the first request, and its day.
pub async fn cancel(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
    remark: &Remark,
) -> Result<Cancellation> {
    reading::require_own(services, caller, user_id, id).await?;
    let idempotency = Idempotency::new(services, caller, &("cancel policy", id, remark))?;
    idempotency
        .run(async {
            let (note, today) = (remark.parse()?, services.clock().today());
            let mut transaction = services.pool().begin().await?;
            let policy = lock(&mut transaction, id).await?;
            policy.check_cancellable()?;
            if policy.status == PolicyStatus::Pending {
                let quote =
                    carry_out(&mut transaction, services, caller, &policy, today, note).await?;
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
                services,
                &policy,
                asked.as_ref().map_or(today, |request| request.asked_on),
            )
            .await?;
            let request_id = match asked {
                Some(request) => request.id,
                None => {
                    requests::open(
                        &mut transaction,
                        services,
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
    services: &Services,
    caller: &Caller,
    policy: &Policy,
    request: &PolicyRequest,
    note: Option<String>,
) -> Result<()> {
    requests::close(transaction, services, caller, request, RequestState::Approved, None).await?;
    let quote = carry_out(transaction, services, caller, policy, request.asked_on, note).await?;
    sqlx::query("UPDATE policy_requests SET quote = $2 WHERE id = $1")
        .bind(request.id)
        .bind(sqlx::types::Json(quote))
        .execute(&mut **transaction)
        .await?;
    Ok(())
}

async fn carry_out(
    transaction: &mut PgTransaction<'_>,
    services: &Services,
    caller: &Caller,
    policy: &Policy,
    day: NaiveDate,
    note: Option<String>,
) -> Result<RefundQuote> {
    let transition = Transition::new(
        services,
        policy.id,
        policy.terms(),
        policy.terms_when_cancelled(day),
        note,
    );
    transitions::store(transaction, services, caller, &[transition.cancelling()]).await?;
    let (quote, parts) = refund(transaction, services, policy, day).await?;
    for (order_id, amount) in parts {
        refunds::owe(transaction, services, caller, order_id, amount).await?;
    }
    Ok(quote)
}

async fn refund(
    connection: &mut PgConnection,
    services: &Services,
    policy: &Policy,
    day: NaiveDate,
) -> Result<(RefundQuote, Vec<(Uuid, i64)>)> {
    let sold = reading::sold_details(&mut *connection, policy.id).await?;
    let orders = orders::reading::of_policy(connection, policy.id).await?;
    let (quote, parts) = policy.refund(
        &sold,
        &orders,
        policy.activated_at.map(|at| services.clock().day_of(at)),
        day,
    );
    Ok((quote, parts.into_iter().map(|(order, amount)| (order.id, amount)).collect()))
}
