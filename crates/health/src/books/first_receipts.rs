//! Gives receipts to the payments from before there were any. It moves no money.

use domain::books::{BookAccount, Draft, JournalKind, Ledger, MAIN_BANK_ACCOUNT, moved};
use domain::ids::{PolicyId, UserId};
use domain::money::Money;
use platform::{Caller, Result, db, new_id};
use sqlx::PgTransaction;

use super::{journal, references};
use crate::Health;

/// Every server calls this before it listens, and the first does it.
pub async fn write(health: &Health) -> Result<()> {
    let mut transaction = health.pool().begin().await?;
    let claimed = sqlx::query_scalar!(
        "UPDATE books
         SET awaits_receipts = false, kept_since = coalesce(kept_since, CASE WHEN has_earlier_money THEN $1::timestamptz END)
         WHERE awaits_receipts
         RETURNING has_earlier_money",
        health.clock().now()
    );
    if claimed.fetch_optional(&mut *transaction).await?.is_some() {
        store(&mut transaction).await?;
        claim_references(&mut transaction).await?;
        enter_refunds_owed(&mut transaction, health).await?;
    }
    Ok(transaction.commit().await?)
}

async fn store(transaction: &mut PgTransaction<'_>) -> Result<()> {
    sqlx::query!(
        "WITH stored AS (
             INSERT INTO receipts (
                 id, number, method, amount, unapplied_amount, reversed_amount, reference, received_on, payer_id,
                 agent_id, letterhead_id, search_text, created_at)
             SELECT m.id, m.number, m.method, m.amount, 0,
                 coalesce((SELECT -sum(amount) FROM premium_entries WHERE reverses = m.id), 0), m.reference,
                 m.received_on, p.primary_user_id, (SELECT id FROM users WHERE id = m.entered_by AND role = 'agent'), 1,
                 CASE WHEN m.method <> 'wallet' THEN receipt_search_text(NULL, m.reference, ARRAY[p.id]) END,
                 m.created_at
             FROM (
                 SELECT id, policy_id, receipt_number AS number, method, amount, reference,
                     coalesce(received_on, entered_on) AS received_on, entered_by, created_at
                 FROM premium_entries WHERE receipt_number IS NOT NULL
                 UNION ALL
                 SELECT id, policy_id, NULL, method, amount, reference, received_on, NULL, created_at
                 FROM payment_reports WHERE state = 'reported') m
             JOIN insurance_policies p ON p.id = m.policy_id
             ON CONFLICT DO NOTHING
             RETURNING id, method, reference)
         INSERT INTO gateway_items (key, receipt_id)
         SELECT md5(reference)::uuid, id FROM stored WHERE method = 'online'
         ON CONFLICT DO NOTHING"
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

/// Of two that were counted twice, the first keeps the reference. A statement can then find the transfers.
async fn claim_references(transaction: &mut PgTransaction<'_>) -> Result<()> {
    let found = sqlx::query!(
        r#"SELECT id, method, reference AS "reference!", payer_id AS "payer_id!: UserId"
           FROM receipts
           WHERE method IN ('upi', 'bank_transfer', 'cheque') AND reversed_amount < amount
               AND reference <> erased('') AND payer_id IS NOT NULL
           ORDER BY created_at, id"#
    );
    let (mut ids, mut scopes, mut keys) = (Vec::new(), Vec::new(), Vec::new());
    for row in found.fetch_all(&mut **transaction).await? {
        let (own_scopes, key) =
            references::keys_of(db::stored(&row.method)?, &row.reference, &[row.payer_id], None);
        for scope in own_scopes {
            ids.push(row.id);
            scopes.push(scope);
            keys.push(key.clone());
        }
    }
    sqlx::query!(
        "WITH claimed AS (
             INSERT INTO receipt_references (receipt_id, scope, key)
             SELECT * FROM unnest($1::uuid[], $2::text[], $3::text[])
             ON CONFLICT DO NOTHING
             RETURNING receipt_id, key)
         INSERT INTO bank_movements (id, bank_account_id, day, amount, key)
         SELECT r.id, $4, r.received_on, r.amount, key
         FROM claimed JOIN receipts r ON r.id = receipt_id
         WHERE r.method <> 'cheque' AND r.number IS NOT NULL
         ON CONFLICT DO NOTHING",
        &ids as _,
        &scopes,
        &keys,
        MAIN_BANK_ACCOUNT as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

/// So that paying them leaves nothing owed.
async fn enter_refunds_owed(transaction: &mut PgTransaction<'_>, health: &Health) -> Result<()> {
    let found = sqlx::query!(
        r#"SELECT policy_id AS "policy_id!: PolicyId", sum(amount)::bigint AS "amount!: Money"
           FROM records.premium_entries
           WHERE kind = 'refund' AND state IN ('pending', 'payout')
           GROUP BY policy_id"#
    );
    let mut drafts = Vec::new();
    for row in found.fetch_all(&mut **transaction).await? {
        let owed = BookAccount::from(Ledger::Payouts).for_policy(row.policy_id);
        drafts.push(
            Draft::new(new_id(), JournalKind::Opening, health.clock().today(), row.amount)
                .with(moved(row.amount, owed, Ledger::Opening)),
        );
    }
    journal::post(transaction, health, &Caller::system(), &drafts).await
}
