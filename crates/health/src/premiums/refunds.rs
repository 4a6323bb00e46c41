//! Money that goes back to a wallet. A refund is recorded when it is owed, and paid by a job.

use accounts::locks::lock_member_without_timeout;
use domain::audit::SubjectKind;
use domain::jobs::Work;
use domain::letters::PolicyNews;
use serde_json::json;
use sqlx::PgTransaction;
use uuid::Uuid;

use super::wallets;
use crate::Health;
use crate::announcements::{Announcement, announce};
use crate::rows::orders;
use platform::audit::Event;
use platform::{Caller, Error, Result, jobs, new_id};

/// The transaction must hold the member's lock.
pub(crate) async fn owe(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    order_id: Uuid,
    amount: i64,
) -> Result<()> {
    if amount == 0 {
        return Ok(());
    }
    let id = new_id();
    sqlx::query!(
        "WITH counted AS (
             UPDATE orders
             SET refund_amount = refund_amount + $3, last_modified_at = $4
             WHERE id = $2)
         INSERT INTO refunds (id, order_id, amount, created_at)
         VALUES ($1, $2, $3, $4)",
        id,
        order_id,
        amount,
        health.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    Event::new(SubjectKind::Order, order_id, "refund_owed")
        .changing(&(), &json!({ "amount": amount }))
        .record(transaction, health, caller)
        .await?;
    jobs::queue(transaction, health, Work::PayRefund(id)).await
}

/// A payment that is still pending is owed back when it turns out to have been made.
pub(crate) async fn owe_everything(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    policy_id: Uuid,
) -> Result<()> {
    for order in orders::of_policy(&mut **transaction, policy_id).await? {
        owe(transaction, health, caller, order.id, order.kept_amount()).await?;
    }
    Ok(())
}

pub async fn pay(health: &Health, id: Uuid) -> Result<()> {
    let found = sqlx::query!(
        r#"SELECT f.order_id, o.user_id, f.amount, o.wallet_account_id,
               o.payment_id AS "payment_id!"
           FROM refunds f
           JOIN orders o ON o.id = f.order_id
           WHERE f.id = $1 AND f.wallet_refund_id IS NULL"#,
        id
    )
    .fetch_optional(health.pool())
    .await?;
    let Some(unpaid) = found else { return Ok(()) };
    let (order_id, amount) = (unpaid.order_id, unpaid.amount);
    let wallet_refund_id = (wallets::client(health)?
        .refund(&unpaid.wallet_account_id, &unpaid.payment_id, id, amount)
        .await)
        .map_err(|cause| {
            Error::Internal(format!(
                "The wallet did not confirm the refund for order {order_id}: {cause}."
            ))
        })?;

    let mut transaction = health.pool().begin().await?;
    lock_member_without_timeout(&mut transaction, unpaid.user_id).await?;
    let updated = sqlx::query!(
        "WITH confirmed AS (
             UPDATE refunds
             SET wallet_refund_id = $2
             WHERE id = $1 AND wallet_refund_id IS NULL
             RETURNING order_id)
         UPDATE orders
         SET last_modified_at = $3
         WHERE id IN (SELECT order_id FROM confirmed)",
        id,
        wallet_refund_id,
        health.clock().now()
    )
    .execute(&mut *transaction)
    .await?;
    if updated.rows_affected() == 1 {
        let event = Event::new(SubjectKind::Order, order_id, "refunded")
            .changing(&(), &json!({ "amount": amount }));
        event.record(&mut transaction, health, &Caller::system()).await?;
        let order = orders::load(&mut *transaction, order_id).await?;
        // A daily payer's refund has a part for each day. They get one mail, for all parts that were owed together.
        let batch = sqlx::query!(
            r#"SELECT sum(f.amount)::bigint AS "total!",
                   bool_and(f.wallet_refund_id IS NOT NULL) AS "is_complete!",
                   min(f.id::text) AS "key!"
               FROM refunds f
               WHERE f.batch = (SELECT batch FROM refunds WHERE id = $1)
                   AND f.order_id IN (SELECT id FROM orders WHERE policy_id = $2)"#,
            id,
            order.policy_id()
        )
        .fetch_one(&mut *transaction)
        .await?;
        let news = batch.is_complete.then_some(PolicyNews::Refunded { amount: batch.total });
        announce(
            &mut transaction,
            health,
            &[Announcement::of_order(&order, "order.refunded", news).mailed_once(batch.key)],
        )
        .await?;
    }
    Ok(transaction.commit().await?)
}
