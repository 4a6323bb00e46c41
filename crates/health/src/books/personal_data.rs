//! This area's part of a member's export and erasure. The journal names no member.

use domain::ids::{PolicyId, UserId};
use platform::Result;
use serde_json::Value;
use sqlx::PgTransaction;

use super::receipt_rows;

/// A receipt that was shared with other families is in each policy's entries.
pub async fn export(transaction: &mut PgTransaction<'_>, user_id: UserId) -> Result<Value> {
    let found = sqlx::query_scalar!(
        r#"SELECT coalesce(json_agg(r ORDER BY created_at, id), '[]') AS "receipts!"
           FROM (
               SELECT r.id, written_receipt_number(r.number) AS number, r.method, r.amount, unapplied_amount,
                   returned_amount, reversed_amount, r.reference, r.received_on, payer_name, r.created_at,
                   (SELECT l.narration FROM bank_movements m JOIN bank_lines l ON l.id = m.line_id
                    WHERE m.id = r.id) AS bank_narration
               FROM receipts r
               WHERE payer_id = $1 AND method <> 'wallet' AND number IN (
                   SELECT e.receipt_number
                   FROM insurance_policies p JOIN premium_entries e ON e.policy_id = p.id
                   WHERE p.primary_user_id = $1)) r"#,
        user_id as _
    );
    Ok(found.fetch_one(&mut **transaction).await?)
}

/// After these policies' entries have been erased. A receipt keeps its reference while another share needs it.
pub async fn erase(transaction: &mut PgTransaction<'_>, policy_ids: &[PolicyId]) -> Result<()> {
    let erased = sqlx::query_scalar!(
        r#"WITH own AS (
               SELECT r.id, NOT EXISTS (
                   SELECT FROM premium_entries WHERE receipt_number = r.number AND member_name <> erased('')
               ) AS is_unneeded
               FROM receipts r
               WHERE number IN (SELECT receipt_number FROM premium_entries WHERE policy_id = ANY ($1))),
           movements AS (
               UPDATE bank_movements SET key = NULL
               WHERE id IN (
                   SELECT id FROM own WHERE is_unneeded
                   UNION ALL
                   SELECT entry_id FROM journal_postings
                   WHERE ledger = 'payouts' AND party_id IS NULL AND policy_id = ANY ($1))
               RETURNING line_id),
           lines AS (
               UPDATE bank_lines SET narration = erased(narration), reference = erased(reference), keys = '{}'
               WHERE id IN (
                   SELECT line_id FROM movements
                   UNION ALL SELECT line_id FROM bank_movements WHERE id IN (SELECT id FROM own))),
           keys AS (DELETE FROM receipt_references WHERE receipt_id IN (SELECT id FROM own WHERE is_unneeded)),
           numbers AS (UPDATE premium_accounts SET first_number = erased(first_number) WHERE id = ANY ($1))
           UPDATE receipts r
           SET payer_name = erased(payer_name), reason = erased(reason),
               reference = CASE WHEN is_unneeded THEN erased(reference) ELSE reference END
           FROM own
           WHERE r.id = own.id
           RETURNING r.id"#,
        policy_ids as _
    );
    let ids = erased.fetch_all(&mut **transaction).await?;
    receipt_rows::index_again(transaction, &ids).await
}
