//! Pays a refund that is owed to a wallet. One that the wallet refuses becomes a payout.

use accounts::locks::lock_member_without_timeout;
use domain::books::Ledger;
use domain::ids::{EntryId, UserId};
use domain::money::{Money, exact_rupees};
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::policies::PolicyNews;
use domain::premiums::{PaymentMethod, PremiumAction};
use domain::{Reason, TextEnum};
use platform::audit::Event;
use platform::{Caller, Error, Result};
use serde_json::json;
use upstream::wallet::{Outcome, Refusal};

use super::rows::orders;
use super::{payouts, wallets};
use crate::Health;
use crate::books::journal;
use crate::policies::announcements::{Announcement, announce};

struct Unpaid {
    order_id: EntryId,
    user_id: UserId,
    amount: Money,
    wallet_account_id: String,
    payment_id: String,
    calls: i32,
}

/// Fails while the outcome is unknown, so that the job is tried again.
pub async fn pay(health: &Health, id: EntryId) -> Result<()> {
    let found = sqlx::query_as!(
        Unpaid,
        r#"UPDATE refunds f
           SET calls = f.calls + 1
           FROM orders o
           WHERE f.id = $1 AND o.id = f.order_id AND f.wallet_refund_id IS NULL
               AND NOT EXISTS (SELECT FROM payouts WHERE id = $1)
           RETURNING f.order_id, o.user_id, f.amount, o.wallet_account_id,
               o.payment_id AS "payment_id!", f.calls"#,
        id as _
    );
    let Some(unpaid) = found.fetch_optional(health.pool()).await? else { return Ok(()) };
    let Ok(wallet) = wallets::client(health) else {
        return leave_to_admin(health, id, &unpaid, Reason::NoWalletService.as_str()).await;
    };
    if let Some(amount) = lost_refund(health, id, &unpaid).await? {
        let doubt = format!(
            "This wallet got a refund of {} that a restore has lost. If that was this one, send only what is left, and mark this as made.",
            exact_rupees(amount)
        );
        return leave_to_admin(health, id, &unpaid, &doubt).await;
    }
    match wallet.refund(&unpaid.wallet_account_id, &unpaid.payment_id, id, unpaid.amount).await {
        Outcome::Paid { id: wallet_refund_id } => {
            confirm(health, id, &unpaid, &wallet_refund_id).await
        }
        Outcome::Refused(Refusal::AccountNotActive) => {
            leave_to_admin(
                health,
                id,
                &unpaid,
                "The wallet is frozen or closed, or the wallet service has itself returned this payment. Its history shows which.",
            )
            .await
        }
        Outcome::Refused(_) => {
            leave_to_admin(health, id, &unpaid, Reason::RefundRefused.as_str()).await
        }
        Outcome::Unknown(cause) => Err(Error::Internal(format!(
            "The wallet did not confirm the refund for order {}: {cause}.",
            unpaid.order_id
        ))),
    }
}

/// The sum of a lost refund that this one may repeat. Each stops one refund, of a payment that was made before it.
async fn lost_refund(health: &Health, id: EntryId, unpaid: &Unpaid) -> Result<Option<Money>> {
    let found = sqlx::query_scalar!(
        "UPDATE payment_differences SET repeated_by = $1
         WHERE id = (
             SELECT d.id FROM payment_differences d, orders o
             WHERE o.id = $2 AND d.wallet_account_id = o.wallet_account_id AND d.kind = 'unknown_refund'
                 AND (d.repeated_by = $1 OR (d.repeated_by IS NULL AND $4))
                 AND (o.created_at <= d.created_at OR o.id IN (SELECT id FROM payment_differences))
             ORDER BY d.repeated_by, abs(d.amount - $3) LIMIT 1 FOR UPDATE OF d SKIP LOCKED)
         RETURNING amount",
id as _, unpaid.order_id as _, unpaid.amount as _, unpaid.calls == 1);
    Ok(found.fetch_optional(health.pool()).await?)
}

/// A refusal counts only if no call has begun since.
async fn leave_to_admin(health: &Health, id: EntryId, unpaid: &Unpaid, cause: &str) -> Result<()> {
    let doubt = " An earlier try was not answered, so check with the wallet service that it did not arrive.";
    let reason = format!("{cause}{}", if unpaid.calls > 1 { doubt } else { "" });
    let mut transaction = health.pool().begin().await?;
    let latest = sqlx::query!(
        "SELECT id FROM refunds WHERE id = $1 AND calls = $2 AND wallet_refund_id IS NULL FOR UPDATE",
        id as _,
        unpaid.calls
    );
    if latest.fetch_optional(&mut *transaction).await?.is_some() {
        payouts::open(&mut transaction, health, id, &reason).await?;
    }
    Ok(transaction.commit().await?)
}

async fn confirm(
    health: &Health,
    id: EntryId,
    unpaid: &Unpaid,
    wallet_refund_id: &str,
) -> Result<()> {
    let (order_id, amount) = (unpaid.order_id, unpaid.amount);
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
        id as _,
        wallet_refund_id,
        health.clock().now()
    )
    .execute(&mut *transaction)
    .await?;
    if updated.rows_affected() == 1 {
        sqlx::query!("DELETE FROM payouts WHERE id = $1 AND made_at IS NULL", id as _)
            .execute(&mut *transaction)
            .await?;
        let event = Event::new(SubjectKind::Order, order_id, PremiumAction::Refunded)
            .changing(&(), &json!({ "amount": amount }));
        event.record(&mut transaction, health, &Caller::system()).await?;
        let order = orders::load(&mut *transaction, order_id).await?;
        let draft = journal::of_refund(
            health,
            order.policy_id(),
            amount,
            Ledger::Insurer.of(order.benefit_provider_id),
        );
        journal::post(
            &mut transaction,
            health,
            &Caller::system(),
            &[draft.by(PaymentMethod::Wallet, None)],
        )
        .await?;
        // A daily payer's refund has a part for each day. They get one mail, for all parts that were owed together.
        let batch = sqlx::query!(
            r#"SELECT sum(f.amount)::bigint AS "total!: Money",
                   bool_and(f.wallet_refund_id IS NOT NULL) AS "is_complete!",
                   min(f.id::text) AS "key!"
               FROM refunds f
               WHERE f.batch = (SELECT batch FROM refunds WHERE id = $1)
                   AND f.order_id IN (SELECT id FROM orders WHERE policy_id = $2)
                   AND NOT EXISTS (SELECT FROM payouts y WHERE y.id = f.id AND y.id <> $1)"#,
            id as _,
            order.policy_id() as _
        )
        .fetch_one(&mut *transaction)
        .await?;
        let news = batch.is_complete.then_some(PolicyNews::Refunded { amount: batch.total });
        announce(
            &mut transaction,
            health,
            &[
                Announcement::of_order(&order, EventType::OrderRefunded, news)
                    .mailed_once(batch.key),
                Announcement::of_paid_refund(order.policy_id(), id),
            ],
        )
        .await?;
    }
    Ok(transaction.commit().await?)
}
