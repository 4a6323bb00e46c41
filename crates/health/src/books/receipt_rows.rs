//! Reading and writing receipts. Nothing here checks who is asking.

use std::collections::BTreeMap;

use domain::books::{NewReceipt, Receipt};
use domain::ids::{EntryId, PolicyId, ReceiptId};
use domain::money::Money;
use domain::premiums::{Account, Entry};
use platform::{Result, db};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use super::arrivals::Arrival;
use crate::Health;
use crate::premiums::ledger;

#[derive(Serialize)]
struct Row<'a> {
    #[serde(flatten)]
    receipt: &'a NewReceipt,
    unapplied_amount: Money,
    policy_ids: Vec<PolicyId>,
}

/// Replaces one that was waiting. Those that count get their numbers.
pub async fn store(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    arrivals: &[Arrival],
    counts: bool,
) -> Result<BTreeMap<ReceiptId, Option<i64>>> {
    let rows = Vec::from_iter(arrivals.iter().map(|arrival| Row {
        receipt: &arrival.receipt,
        unapplied_amount: if counts { arrival.unapplied_amount() } else { Money::ZERO },
        policy_ids: arrival.policy_ids(),
    }));
    let stored = sqlx::query!(
        "INSERT INTO receipts (
             id, number, method, amount, unapplied_amount, reference, received_on, payer_name, payer_id,
             agent_id, bank_account_id, sheet_id, letterhead_id, search_text, created_at)
         SELECT id, CASE WHEN $2 THEN nextval('receipt_numbers') END, method, amount, unapplied_amount,
             reference, coalesce(received_on, $3), payer_name,
             (SELECT (array_agg(primary_user_id))[1] FROM insurance_policies
              WHERE id = ANY (policy_ids) HAVING count(DISTINCT primary_user_id) = 1),
             agent_id, bank_account_id, sheet_id, (SELECT max(id) FROM letterheads),
             CASE WHEN method <> 'wallet' THEN receipt_search_text(payer_name, reference, policy_ids) END, $4
         FROM jsonb_to_recordset((SELECT $1::jsonb)) AS g (
             id uuid, method text, amount bigint, unapplied_amount bigint, reference text, received_on date,
             payer_name text, agent_id uuid, bank_account_id uuid, sheet_id uuid, policy_ids uuid[])
         ON CONFLICT (id) DO UPDATE
         SET number = excluded.number, amount = excluded.amount, unapplied_amount = excluded.unapplied_amount,
             reference = excluded.reference, received_on = excluded.received_on,
             bank_account_id = excluded.bank_account_id, letterhead_id = excluded.letterhead_id,
             search_text = excluded.search_text
         RETURNING id, number",
        Json(rows) as _,
        counts,
        health.clock().today(),
        health.clock().now()
    );
    Ok(stored
        .fetch_all(&mut **transaction)
        .await?
        .into_iter()
        .map(|row| (row.id, row.number))
        .collect())
}

/// Those that exist, in the order given.
pub async fn load_all(executor: impl PgExecutor<'_>, ids: &[ReceiptId]) -> Result<Vec<Receipt>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Receipt>"
           FROM unnest((SELECT $1::uuid[])) WITH ORDINALITY asked (id, place),
               LATERAL (SELECT * FROM records.receipts WHERE id = asked.id OFFSET 0) r
           ORDER BY place"#,
        ids as _
    );
    Ok(db::records(found.fetch_all(executor).await?))
}

pub async fn load(executor: impl PgExecutor<'_>, id: ReceiptId) -> Result<Receipt> {
    Ok(load_all(executor, &[id]).await?.pop().ok_or_else(Receipt::not_found)?)
}

/// The receipt of a payment, or of a report.
pub async fn id_of(executor: impl PgExecutor<'_>, entry_id: EntryId) -> Result<ReceiptId> {
    let found = sqlx::query_scalar!(
        r#"SELECT coalesce(
               (SELECT r.id FROM premium_entries e JOIN receipts r ON r.number = e.receipt_number WHERE e.id = $1),
               (SELECT receipt_id FROM payment_reports WHERE id = $1)) AS "id: ReceiptId""#,
        entry_id as _
    );
    Ok(found.fetch_one(executor).await?.ok_or_else(Entry::not_found)?)
}

/// Locks the members of their shares and of `others`, and then the receipts that exist.
pub async fn lock_all(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    ids: &[ReceiptId],
    others: &[PolicyId],
) -> Result<(Vec<Receipt>, Vec<Account>)> {
    let unlocked = load_all(&mut **transaction, ids).await?;
    let policy_ids =
        Vec::from_iter(unlocked.iter().flat_map(Receipt::policy_ids).chain(others.iter().copied()));
    let accounts = ledger::open_all(transaction, health, &policy_ids).await?;
    sqlx::query!("SELECT FROM receipts WHERE id = ANY ($1) ORDER BY id FOR UPDATE", ids as _)
        .execute(&mut **transaction)
        .await?;
    Ok((load_all(&mut **transaction, ids).await?, accounts))
}

pub async fn lock(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    id: ReceiptId,
    others: &[PolicyId],
) -> Result<(Receipt, Vec<Account>)> {
    let (mut receipts, accounts) = lock_all(transaction, health, &[id], others).await?;
    Ok((receipts.pop().ok_or_else(Receipt::not_found)?, accounts))
}

/// How much each of a receipt's sums grows.
#[derive(Default)]
pub struct Growth<'a> {
    pub unapplied: Money,
    pub returned: Money,
    pub reversed: Money,
    pub reason: Option<&'a str>,
}

/// Gives its number.
pub async fn grow(
    transaction: &mut PgTransaction<'_>,
    id: ReceiptId,
    growth: Growth<'_>,
) -> Result<Option<i64>> {
    let changed = sqlx::query_scalar!(
        "UPDATE receipts r
         SET unapplied_amount = unapplied_amount + $2, returned_amount = returned_amount + $3,
             reversed_amount = reversed_amount + $4, reason = coalesce($5, reason)
         WHERE id = $1
         RETURNING number",
        id as _,
        growth.unapplied as _,
        growth.returned as _,
        growth.reversed as _,
        growth.reason
    );
    Ok(changed.fetch_one(&mut **transaction).await?)
}

/// After a share has been added, or a member erased.
pub async fn index_again(transaction: &mut PgTransaction<'_>, ids: &[ReceiptId]) -> Result<()> {
    sqlx::query!(
        "UPDATE receipts r
         SET search_text = receipt_search_text(payer_name, reference, ARRAY(
             SELECT policy_id FROM premium_entries
             WHERE receipt_number = r.number AND NOT is_erased('policy', policy_id)))
         WHERE id = ANY ($1) AND method <> 'wallet'",
        ids as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
