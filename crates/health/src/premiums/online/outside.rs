//! What happens to a payment at Razorpay without Coverdesk: a refund from its dashboard, a chargeback,
//! or a refund that fails after all.

use std::collections::HashSet;

use chrono::{DateTime, TimeDelta, Utc};
use domain::books::{Draft, JournalKind, Ledger, Receipt, Share, moved};
use domain::ids::{EntryId, ReceiptId};
use domain::premiums::{Account, Line, PaymentMethod, PremiumAction};
use domain::{Reason, TextEnum};
use platform::lease::with_lease;
use platform::{Caller, Result, new_id};
use sqlx::PgTransaction;
use upstream::razorpay::{Dispute, Refund, RefundState};

use super::{gateway_items, refunding, settlements};
use crate::Health;
use crate::books::journal;
use crate::books::receipt_rows::{self, Growth};
use crate::books::taking_back::TakingBack;
use crate::premiums::rows::entries::NewEntry;
use crate::premiums::{corrections, ledger, payouts};

const INTERVAL: TimeDelta = TimeDelta::hours(6);
/// A refund can still fail this long after it was processed.
const REFUND_REACH: TimeDelta = TimeDelta::days(30);
/// A dispute can be open this long.
const DISPUTE_REACH: TimeDelta = TimeDelta::days(365);

/// The job. Gives the time of its next run.
pub async fn read(health: &Health) -> Result<DateTime<Utc>> {
    let now = health.clock().now();
    let Some(razorpay) = health.0.razorpay.as_deref() else { return Ok(now + INTERVAL) };
    let found = sqlx::query_scalar!(
        "SELECT greatest(coalesce(razorpay_read_at, first), kept_since)
         FROM books, (SELECT min(r.created_at) AS first FROM gateway_items g JOIN receipts r ON r.id = g.receipt_id) ours
         WHERE first IS NOT NULL"
    );
    let Some(since) = found.fetch_optional(health.pool()).await?.flatten() else {
        return Ok(now + INTERVAL);
    };
    let (refunds, disputes) = (
        razorpay.refunds_since(since - REFUND_REACH).await?,
        razorpay.disputes_since(since - DISPUTE_REACH).await?,
    );
    let quiet = sqlx::query_scalar!(
        r#"SELECT r.id AS "id!"
           FROM unnest($1::text[], $2::boolean[]) r (id, has_failed)
           WHERE r.has_failed <> EXISTS (SELECT FROM gateway_refunds WHERE gateway_id = r.id AND state = 'processed')"#,
        &Vec::from_iter(refunds.iter().map(|refund| refund.id.clone())),
        &Vec::from_iter(refunds.iter().map(|refund| refund.status == RefundState::Failed))
    );
    let quiet = HashSet::<String>::from_iter(quiet.fetch_all(health.pool()).await?);
    let entered =
        gateway_items::known(health.pool(), disputes.iter().map(|dispute| &dispute.id)).await?;
    let refunded = refunds
        .iter()
        .filter(|refund| !quiet.contains(&refund.id))
        .map(|refund| &refund.payment_id);
    let lost = disputes
        .iter()
        .filter(|dispute| dispute.amount_deducted > 0 && !entered.contains_key(&dispute.id));
    let payments = gateway_items::known(
        health.pool(),
        refunded.chain(lost.map(|dispute| &dispute.payment_id)),
    )
    .await?;
    for (payment_id, id) in
        payments.iter().filter_map(|(payment_id, id)| Some((payment_id, (*id)?)))
    {
        let own = Vec::from_iter(
            disputes.iter().filter(|dispute| dispute.payment_id == *payment_id).cloned(),
        );
        with_lease(health, id, async {
            enter(health, id, &razorpay.refunds(payment_id).await?, &own).await
        })
        .await?;
    }
    if !health.has_test_keys() {
        settlements::read(health, razorpay, since).await?;
    }
    sqlx::query!("UPDATE books SET razorpay_read_at = $1", now).execute(health.pool()).await?;
    Ok(now + INTERVAL)
}

/// Enters what is new among one payment's refunds and disputes. The caller holds the receipt's lease, so no refund
/// of ours is on its way.
pub(super) async fn enter(
    health: &Health,
    id: ReceiptId,
    refunds: &[Refund],
    disputes: &[Dispute],
) -> Result<()> {
    if refunds.is_empty() && disputes.is_empty() {
        return Ok(());
    }
    let mut transaction = health.pool().begin().await?;
    let (_, mut accounts) = receipt_rows::lock(&mut transaction, health, id, &[]).await?;
    let sent = Vec::from_iter(refunds.iter().filter_map(Refund::key));
    let known = sqlx::query!(
        r#"SELECT kept_since, ARRAY(SELECT reverses FROM premium_entries WHERE reverses = ANY ($1)) AS "held!: Vec<EntryId>" FROM books"#,
        &sent as _
    );
    let known = known.fetch_one(&mut *transaction).await?;
    // What happened before an upgrade was for an admin to enter.
    let is_new = |at: DateTime<Utc>| known.kept_since.is_none_or(|since| at >= since);
    for refund in refunds.iter().rev() {
        let is_foreign = refund.key().is_none_or(|key| known.held.contains(&key));
        if refund.status == RefundState::Failed {
            open_again(&mut transaction, health, &mut accounts, refund).await?;
        } else if is_foreign
            && is_new(refund.created_at)
            && gateway_items::claim(&mut transaction, &refund.id, Some(id)).await?
        {
            let receipt = hold_unsent(
                &mut transaction,
                health,
                &mut accounts,
                id,
                (&sent, Reason::RefundedAtGateway),
            )
            .await?;
            enter_refund(&mut transaction, health, &mut accounts, &receipt, refund).await?;
        }
    }
    for dispute in
        disputes.iter().filter(|dispute| dispute.amount_deducted > 0 && is_new(dispute.created_at))
    {
        if gateway_items::claim(&mut transaction, &dispute.id, Some(id)).await? {
            let receipt = hold_unsent(
                &mut transaction,
                health,
                &mut accounts,
                id,
                (&sent, Reason::ChargedBack),
            )
            .await?;
            let taking = TakingBack::of(
                &receipt,
                dispute.amount_deducted,
                Reason::ChargedBack.as_str(),
                health.clock().today(),
            );
            taking.carry_out(&mut transaction, health, &Caller::system(), &mut accounts).await?;
        }
    }
    ledger::save_all(&mut transaction, health, &mut accounts).await?;
    Ok(transaction.commit().await?)
}

/// The payer may now have had what we were about to send. What is still a credit then waits for an admin.
async fn hold_unsent(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    accounts: &mut [Account],
    id: ReceiptId,
    (sent, reason): (&[EntryId], Reason),
) -> Result<Receipt> {
    let receipt = receipt_rows::load(&mut **transaction, id).await?;
    for share in &receipt.shares {
        let unsent = sqlx::query_scalar!(
            "UPDATE gateway_refunds SET state = 'refused'
             WHERE state = 'owed' AND id <> ALL ($3)
                 AND id IN (SELECT id FROM premium_entries WHERE policy_id = $1 AND payment_id = $2)
             RETURNING id",
            share.policy_id as _,
            share.entry_id as _,
            sent as _
        );
        let mut held = unsent.fetch_all(&mut **transaction).await?;
        held.extend(payouts::withdraw(transaction, health, share.entry_id).await?);
        payouts::take_back(
            transaction,
            health,
            &Caller::system(),
            ledger::account_of(accounts, share.policy_id)?,
            &held,
            reason.as_str(),
        )
        .await?;
    }
    Ok(receipt)
}

async fn enter_refund(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    accounts: &mut [Account],
    receipt: &Receipt,
    refund: &Refund,
) -> Result<()> {
    let (system, (unapplied, parts)) = (Caller::system(), receipt.spread(refund.amount));
    receipt_rows::grow(
        transaction,
        receipt.id,
        Growth { unapplied: -unapplied, returned: unapplied, ..Growth::default() },
    )
    .await?;
    let returned = Draft::new(new_id(), JournalKind::Returned, health.clock().today(), unapplied)
        .of_receipt(receipt.id);
    journal::post(
        transaction,
        health,
        &system,
        &[returned.with(moved(unapplied, Ledger::Razorpay, Ledger::Unapplied))],
    )
    .await?;
    for Share { entry_id, policy_id, amount, .. } in parts {
        let line = Line::payment(entry_id, PaymentMethod::Online, amount).refund(new_id(), amount);
        let entry =
            NewEntry { reason: Some(Reason::RefundedAtGateway.as_str().to_owned()), ..line.into() };
        ledger::add(
            transaction,
            health,
            &system,
            ledger::account_of(accounts, policy_id)?,
            vec![entry],
        )
        .await?;
        sqlx::query!("INSERT INTO gateway_refunds (id) VALUES ($1)", line.id as _)
            .execute(&mut **transaction)
            .await?;
        refunding::mark_paid(transaction, health, (policy_id, line.id, amount), &refund.id).await?;
    }
    Ok(())
}

/// The money is back at Razorpay, and the member is still owed it.
async fn open_again(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    accounts: &mut [Account],
    refund: &Refund,
) -> Result<()> {
    let failed = sqlx::query!(
        "UPDATE gateway_refunds g SET state = 'refused'
         FROM premium_entries e
         WHERE g.gateway_id = $1 AND g.state = 'processed' AND e.id = g.id
         RETURNING e.id, e.policy_id, e.amount",
        refund.id
    );
    for row in failed.fetch_all(&mut **transaction).await? {
        let (system, reason) =
            (Caller::system(), "Razorpay said that the refund was made, but it failed later.");
        payouts::open(transaction, health, row.id, reason).await?;
        journal::post(
            transaction,
            health,
            &system,
            &[journal::of_refund(health, row.policy_id, -row.amount, Ledger::Razorpay.into())],
        )
        .await?;
        corrections::note(
            transaction,
            health,
            &system,
            ledger::account_of(accounts, row.policy_id)?,
            (PremiumAction::RefundOwed, row.amount),
            Some(reason),
        )
        .await?;
    }
    Ok(())
}
