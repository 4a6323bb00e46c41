//! Writing and reading entries. Nothing here checks who is asking.

use domain::books::{BookAccount, BookAction, Draft, JournalEntry, JournalKind, Ledger, moved};
use domain::ids::{JournalId, PolicyId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use platform::audit::Event;
use platform::{Caller, Result, new_id};
use serde_json::json;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use super::bank::matching;
use crate::Health;

/// In the transaction of their cause. One with no postings is left out.
pub async fn post(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    drafts: &[Draft],
) -> Result<()> {
    let drafts = Vec::from_iter(drafts.iter().filter(|draft| !draft.postings.is_empty()));
    if drafts.is_empty() {
        return Ok(());
    }
    // What reached the bank before the books were started is in its opening balance.
    let awaited = sqlx::query_scalar!(
        r#"WITH given AS (
               SELECT g.*, open_day(moved_on) AS day
               FROM jsonb_to_recordset((SELECT $1::jsonb)) AS g (
                   id uuid, kind text, moved_on date, amount bigint, method text, receipt_id uuid,
                   reference text, note text, reverses uuid, bank_key text, postings jsonb)),
           posting AS (
               SELECT g.id, g.kind, g.day, g.moved_on, g.bank_key, p.*,
                   p.ledger = 'bank' AND (g.moved_on < (SELECT started_on FROM books)) IS TRUE AS is_early
               FROM given g, ROWS FROM (
                   jsonb_to_recordset(g.postings) AS (ledger text, party_id uuid, policy_id uuid, amount bigint)
               ) WITH ORDINALITY AS p (ledger, party_id, policy_id, amount, place)),
           entries AS (
               INSERT INTO journal_entries (
                   id, kind, day, moved_on, entered_on, amount, method, receipt_id, reference, note, reverses,
                   entered_by, created_at)
               SELECT id, kind, day, moved_on, $2, amount, method, receipt_id, reference, note, reverses, $3, $4
               FROM given),
           postings AS (
               INSERT INTO journal_postings (entry_id, place, day, ledger, party_id, policy_id, amount)
               SELECT id, place, day, CASE WHEN is_early THEN 'opening' ELSE ledger END,
                   CASE WHEN NOT is_early THEN party_id END, policy_id, amount
               FROM posting)
           INSERT INTO bank_movements (id, bank_account_id, day, amount, key)
           SELECT id, party_id, moved_on, amount, bank_key
           FROM posting
           WHERE ledger = 'bank' AND kind NOT IN ('reversed', 'correction', 'opening')
           RETURNING key"#,
        Json(drafts) as _,
        health.clock().today(),
        caller.id(),
        health.clock().now()
    );
    let keys = Vec::from_iter(awaited.fetch_all(&mut **transaction).await?.into_iter().flatten());
    matching::look_for(transaction, health, &keys).await
}

pub async fn load(executor: impl PgExecutor<'_>, id: JournalId) -> Result<JournalEntry> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<JournalEntry>" FROM records.journal_entries r WHERE id = $1"#,
        id as _
    );
    Ok(found.fetch_optional(executor).await?.ok_or_else(JournalEntry::not_found)?.0)
}

/// A refund that was owed has been paid from there, or with a negative amount has come back.
pub fn of_refund(health: &Health, policy_id: PolicyId, amount: Money, from: BookAccount) -> Draft {
    let kind = if amount < 0 { JournalKind::RefundFailed } else { JournalKind::PaidOut };
    let owed = BookAccount::from(Ledger::Payouts).for_policy(policy_id);
    Draft::new(new_id(), kind, health.clock().today(), amount).with(moved(amount, from, owed))
}

/// For the audit log.
pub fn event<'a>(id: impl Into<uuid::Uuid>, action: BookAction, amount: Money) -> Event<'a> {
    Event::new(SubjectKind::Books, id, action).changing(&(), &json!({ "amount": amount }))
}
