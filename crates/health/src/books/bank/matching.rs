//! Ties lines to what the books expect at the bank. Only a reference with the same sum does so by itself.

use domain::books::{
    Draft, JournalKind, Ledger, LineKind, LineState, Receipt, ReceiptState, moved,
};
use domain::ids::{BankAccountId, BankLineId, JournalId, ReceiptId};
use domain::money::Money;
use domain::premiums::reference_key;
use platform::{Caller, Result, jobs, new_id};
use serde::Serialize;
use sqlx::PgTransaction;
use sqlx::types::Json;

use super::lines;
use crate::Health;
use crate::books::arrivals::Arrival;
use crate::books::background::MatchBankLines;
use crate::books::{journal, receipt_rows};
use crate::premiums::reported;

const AT_ONCE: usize = 200;

/// A line, and the entry that it shows.
#[derive(Serialize)]
pub struct Tie {
    pub line_id: BankLineId,
    pub id: JournalId,
    pub kind: LineKind,
}

/// Has a job match, if a line waits with one of these references.
pub async fn look_for(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    keys: &[String],
) -> Result<()> {
    if keys.is_empty() {
        return Ok(());
    }
    let waiting = sqlx::query!(
        "SELECT id FROM bank_lines WHERE settled_as IS NULL AND keys && $1 LIMIT 1",
        keys
    );
    match waiting.fetch_optional(&mut **transaction).await? {
        Some(_) => jobs::queue(transaction, health, MatchBankLines).await,
        None => Ok(()),
    }
}

/// Each batch stands by itself, so a repeat does the rest.
pub async fn run(health: &Health, caller: &Caller) -> Result<()> {
    let found = sqlx::query!(
        r#"SELECT DISTINCT ON (id) line_id AS "line_id!: BankLineId", id AS "id!", is_reported AS "is_reported!"
           FROM bank_matches ORDER BY id, line_id"#
    );
    for batch in found.fetch_all(health.pool()).await?.chunks(AT_ONCE) {
        let mut transaction = health.pool().begin().await?;
        let ids = Vec::from_iter(batch.iter().map(|found| ReceiptId(found.id)));
        let (receipts, mut accounts) =
            receipt_rows::lock_all(&mut transaction, health, &ids, &[]).await?;
        let lines =
            lines::lock(&mut transaction, &Vec::from_iter(batch.iter().map(|found| found.line_id)))
                .await?;
        let (mut confirmed, mut ties) = (Vec::new(), Vec::new());
        for found in batch {
            let Some(line) = lines
                .iter()
                .find(|line| line.id == found.line_id && line.state == LineState::Unmatched)
            else {
                continue;
            };
            let is_still_its = |receipt: &&Receipt| {
                let key = receipt.reference.as_deref().map(reference_key);
                receipt.id.0 == found.id
                    && receipt.state == ReceiptState::Reported
                    && receipt.amount == line.amount
                    && key.is_some_and(|key| line.narration().keys().contains(&key))
            };
            if let Some(waiting) = receipts.iter().find(is_still_its) {
                confirmed.push(Arrival::of_reported(line.dating(waiting.into()), &waiting.shares));
            }
            let kind = if found.is_reported { LineKind::Report } else { LineKind::Entered };
            ties.push(Tie { line_id: line.id, id: found.id.into(), kind });
        }
        accounts.retain(|account| {
            confirmed.iter().any(|arrival| arrival.policy_ids().contains(&account.policy_id))
        });
        reported::confirm(&mut transaction, health, caller, &mut accounts, &confirmed).await?;
        tie(&mut transaction, health, caller, &ties).await?;
        transaction.commit().await?;
    }
    Ok(())
}

/// The lines are locked. Gives those that it tied: an entry of another sum, or with a line already, is left alone.
pub async fn tie(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    ties: &[Tie],
) -> Result<Vec<BankLineId>> {
    let tied = sqlx::query!(
        r#"WITH given AS (
               SELECT t.*, l.bank_account_id, l.amount, l.day,
                   (SELECT bank_account_id FROM bank_movements WHERE id = t.id) AS expected_in
               FROM jsonb_to_recordset((SELECT $1::jsonb)) AS t (line_id uuid, id uuid, kind text),
                   LATERAL (SELECT * FROM bank_lines WHERE id = t.line_id OFFSET 0) l),
           tied AS (
               UPDATE bank_movements m SET line_id = g.line_id, bank_account_id = g.bank_account_id
               FROM given g
               WHERE m.id = g.id AND m.id = ANY (ARRAY(SELECT id FROM given)) AND m.line_id IS NULL
                   AND m.amount = g.amount
               RETURNING g.*),
           lines AS (
               UPDATE bank_lines l SET settled_as = t.kind
               FROM tied t WHERE l.id = t.line_id AND l.id = ANY (ARRAY(SELECT line_id FROM tied))),
           moved AS (
               UPDATE receipts r SET bank_account_id = t.bank_account_id
               FROM tied t WHERE r.id = t.id AND t.bank_account_id <> t.expected_in)
           SELECT line_id AS "line_id!: BankLineId", day AS "day!", amount AS "amount!: Money",
               bank_account_id AS "shown_in!", expected_in AS "expected_in!: BankAccountId",
               EXISTS (SELECT FROM journal_entries WHERE id = tied.id) AS "is_in_the_journal!"
           FROM tied"#,
        Json(ties) as _
    );
    let tied = tied.fetch_all(&mut **transaction).await?;
    let elsewhere = tied
        .iter()
        .filter(|row| row.shown_in != row.expected_in && row.is_in_the_journal)
        .map(|row| Draft {
            note: Some("It went through another bank account".to_owned()),
            ..Draft::new(new_id(), JournalKind::Correction, row.day, row.amount).with(moved(
                row.amount,
                Ledger::Bank.of(row.expected_in),
                Ledger::Bank.of(row.shown_in),
            ))
        });
    journal::post(transaction, health, caller, &Vec::from_iter(elsewhere)).await?;
    Ok(tied.iter().map(|row| row.line_id).collect())
}

/// After so much of an entry has been reversed. Its line, if it has one, is opened again.
pub async fn expect_less(
    transaction: &mut PgTransaction<'_>,
    id: JournalId,
    amount: Money,
) -> Result<()> {
    sqlx::query!(
        "WITH opened AS (
             UPDATE bank_lines SET settled_as = NULL WHERE id = (SELECT line_id FROM bank_movements WHERE id = $1)),
         gone AS (DELETE FROM bank_movements WHERE id = $1 AND abs(amount) <= $2)
         UPDATE bank_movements SET amount = amount - $2, line_id = NULL WHERE id = $1 AND amount > $2",
        id as _,
        amount as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
