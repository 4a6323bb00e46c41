//! A payment with test keys counts only while the keys are test keys.

use chrono::TimeDelta;
use domain::ids::{EntryId, PolicyId};
use domain::policies::PolicyNews;
use domain::premiums::{Line, PremiumAction};
use domain::{Reason, TextEnum};
use platform::{Caller, Result};

use crate::Health;
use crate::policies::announcements::{Announcement, announce};
use crate::premiums::rows::entries::NewEntry;
use crate::premiums::rows::premium_accounts;
use crate::premiums::{corrections, ledger, payouts};

pub async fn reverse_test_payments(health: &Health) -> Result<()> {
    if health.has_test_keys() {
        return mark_earlier_tests(health).await;
    }
    // Other keys cannot read or cancel them.
    sqlx::query!(
        "UPDATE payment_links SET state = 'closed' WHERE is_test AND state IN ('live', 'withdrawn')"
    )
    .execute(health.pool())
    .await?;
    let standing = sqlx::query!(
        "SELECT id, policy_id FROM payment_links l
         WHERE is_test AND state = 'paid' AND NOT EXISTS (SELECT FROM premium_entries WHERE reverses = l.id)"
    );
    for link in standing.fetch_all(health.pool()).await? {
        reverse(health, link.policy_id, link.id).await?;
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
async fn reverse(health: &Health, policy_id: PolicyId, payment_id: EntryId) -> Result<()> {
    let system = Caller::system();
    let mut transaction = health.pool().begin().await?;
    let mut account = premium_accounts::lock(&mut transaction, health.clock(), policy_id).await?;
    payouts::withdraw(&mut transaction, health, payment_id).await?;
    let standing = sqlx::query_scalar!(
        r#"WITH standing AS (
               SELECT id FROM premium_entries e
               WHERE policy_id = $1 AND payment_id = $2 AND amount > 0
                   AND NOT EXISTS (SELECT FROM premium_entries WHERE reverses = e.id)
                   AND NOT EXISTS (SELECT FROM payouts WHERE id = e.id)),
           unowed AS (
               UPDATE gateway_refunds SET state = 'refused'
               WHERE state = 'owed' AND id IN (SELECT id FROM standing))
           SELECT id AS "id!" FROM standing"#,
        policy_id as _,
        payment_id as _
    )
    .fetch_all(&mut *transaction)
    .await?;
    let lines: Vec<Line> =
        account.lines.iter().filter(|line| standing.contains(&line.id)).copied().collect();
    let Some(amount) = lines.iter().find(|line| line.id == payment_id).map(|line| line.amount)
    else {
        return Ok(());
    };
    let reversals =
        lines.iter().map(|line| NewEntry::reversing(line, Reason::TestPayment.as_str())).collect();
    ledger::add(&mut transaction, health, &system, &mut account, reversals).await?;
    let step = (PremiumAction::EntryReversed, amount);
    corrections::record(
        &mut transaction,
        health,
        &system,
        &mut account,
        step,
        Some(Reason::TestPayment.as_str()),
    )
    .await?;
    let news =
        PolicyNews::PaymentReversed { amount, reason: Reason::TestPayment.as_str().to_owned() };
    announce(&mut transaction, health, &[Announcement::by_mail(policy_id, news)]).await?;
    Ok(transaction.commit().await?)
}
