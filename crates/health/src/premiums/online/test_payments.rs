//! A payment with test keys counts only while the keys are test keys.

use chrono::TimeDelta;
use domain::books::Ledger;
use domain::ids::ReceiptId;
use domain::money::Money;
use domain::{Reason, TextEnum};
use platform::{Caller, Result};

use crate::Health;
use crate::books::taking_back::TakingBack;
use crate::books::{journal, receipt_rows};
use crate::premiums::{ledger, payouts};

pub async fn reverse_test_payments(health: &Health) -> Result<()> {
    if health.has_test_keys() {
        return mark_earlier_tests(health).await;
    }
    // Other keys cannot read or cancel them.
    sqlx::query!(
        "UPDATE payment_links SET state = 'closed' WHERE is_test AND state IN ('live', 'withdrawn', 'part_paid')"
    )
    .execute(health.pool())
    .await?;
    let standing = sqlx::query!(
        "SELECT id FROM payment_links l
         WHERE is_test AND state = 'paid' AND EXISTS (SELECT FROM receipts r WHERE r.id = l.id AND r.reversed_amount < r.amount)"
    );
    for link in standing.fetch_all(health.pool()).await? {
        reverse(health, link.id.0.into()).await?;
    }
    Ok(())
}

/// Test keys can read only test links, so any of those that is not marked was made before marks were.
async fn mark_earlier_tests(health: &Health) -> Result<()> {
    let oldest = sqlx::query_scalar!("SELECT min(created_at) FROM payment_links WHERE NOT is_test");
    let oldest = oldest.fetch_one(health.pool()).await?;
    let Some((razorpay, oldest)) = health.0.razorpay.as_deref().zip(oldest) else { return Ok(()) };
    let links = razorpay.links_since(oldest - TimeDelta::days(1)).await?;
    let ids: Vec<String> = links.into_iter().map(|link| link.id).collect();
    sqlx::query!(
        "UPDATE payment_links SET is_test = true WHERE gateway_id = ANY ($1) AND NOT is_test",
        &ids
    )
    .execute(health.pool())
    .await?;
    Ok(())
}

/// With its refunds, which were tests too. A payout that was made by hand was real, and stays.
async fn reverse(health: &Health, id: ReceiptId) -> Result<()> {
    let (system, reason) = (Caller::system(), Reason::TestPayment.as_str());
    let mut transaction = health.pool().begin().await?;
    let (receipt, mut accounts) = receipt_rows::lock(&mut transaction, health, id, &[]).await?;
    for share in &receipt.shares {
        let refunds = sqlx::query!(
            r#"UPDATE gateway_refunds g SET state = 'refused'
               FROM premium_entries e, gateway_refunds was
               WHERE e.id = g.id AND was.id = g.id AND e.policy_id = $1 AND e.payment_id = $2 AND g.state <> 'refused'
               RETURNING e.id, e.amount, was.state = 'processed' AS "was_paid!""#,
            share.policy_id as _,
            share.entry_id as _
        );
        let refunds = refunds.fetch_all(&mut *transaction).await?;
        let paid: Money =
            refunds.iter().filter(|refund| refund.was_paid).map(|refund| refund.amount).sum();
        journal::post(
            &mut transaction,
            health,
            &system,
            &[journal::of_refund(health, share.policy_id, -paid, Ledger::Razorpay.into())],
        )
        .await?;
        let (account, ids) = (
            ledger::account_of(&mut accounts, share.policy_id)?,
            Vec::from_iter(refunds.iter().map(|refund| refund.id)),
        );
        payouts::take_back(&mut transaction, health, &system, account, &ids, reason).await?;
    }
    let taking =
        TakingBack::of(&receipt, receipt.standing_amount(), reason, health.clock().today());
    taking.carry_out(&mut transaction, health, &system, &mut accounts).await?;
    ledger::save_all(&mut transaction, health, &mut accounts).await?;
    Ok(transaction.commit().await?)
}
