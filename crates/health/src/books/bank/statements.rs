//! Adding a statement's lines. A line is known again by its day, sum and balance.

use std::collections::HashMap;

use chrono::{NaiveDate, TimeDelta};
use documents::table::mapping::Mapping;
use domain::books::{
    BankLine, BankStatementOptions, BankStatementReport, BookAction, Narration, StatementLine,
};
use domain::calendar::written;
use domain::ids::{BankAccountId, BankLineId};
use domain::imports::FileLayout;
use domain::money::{Money, exact_rupees};
use domain::operations::audit::SubjectKind;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result, import_choices, jobs, new_id};
use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};
use sqlx::PgTransaction;
use sqlx::types::Json;

use super::{accounts, matching};
use crate::books::background::MatchBankLines;
use crate::{Health, access};

const AT_ONCE: usize = 2000;

#[derive(Serialize)]
struct Row<'a> {
    id: BankLineId,
    day: NaiveDate,
    amount: Money,
    balance: Money,
    nth: i32,
    narration: &'a str,
    reference: Option<&'a str>,
    keys: Vec<String>,
}

pub async fn import(
    health: &Health,
    caller: &Caller,
    file: Vec<u8>,
    options: &BankStatementOptions,
) -> Result<BankStatementReport> {
    access::office(health, caller).await?;
    let idempotency = Idempotency::new(
        health,
        caller,
        &("add statement", Sha256::digest(&file).to_vec(), options),
    )?;
    let _alone = health.0.import_lock.lock().await;
    let work = async {
        let account_id = accounts::chosen(health.pool(), options.bank_account_id).await?;
        let (lines, mut report) = read(health, account_id, file, options).await?;
        if !report.errors.is_empty() {
            return Ok(report);
        }
        let mut transaction = health.pool().begin().await?;
        sqlx::query!("SELECT FROM bank_accounts WHERE id = $1 FOR NO KEY UPDATE", account_id as _)
            .execute(&mut *transaction)
            .await?;
        report.gap = gap_before(&mut transaction, account_id, &lines).await?;
        let added = store(&mut transaction, health, account_id, &lines).await?;
        let matched = sqlx::query_scalar!(
            r#"SELECT count(DISTINCT id) AS "count!" FROM bank_matches WHERE line_id IN (SELECT unnest($1::uuid[]))"#,
            &added as _
        );
        report.matched = matched.fetch_one(&mut *transaction).await?;
        report.added = added.len() as i64;
        (report.known, report.unmatched) =
            (lines.len() as i64 - report.added, report.added - report.matched);
        if options.dry_run == Some(true) {
            transaction.rollback().await?;
            return Ok(report);
        }
        Event::new(SubjectKind::Books, account_id, BookAction::StatementAdded)
            .changing(&(), &json!({ "lines": report.added }))
            .record(&mut transaction, health, caller)
            .await?;
        // In case this server stops before it has matched them.
        jobs::queue_at(
            &mut transaction,
            health,
            MatchBankLines,
            health.clock().now() + TimeDelta::minutes(5),
        )
        .await?;
        let report = idempotency.commit(transaction, report).await?;
        matching::run(health, caller).await?;
        Ok(report)
    };
    idempotency.run(work).await
}

async fn read(
    health: &Health,
    account_id: BankAccountId,
    file: Vec<u8>,
    options: &BankStatementOptions,
) -> Result<(Vec<StatementLine>, BankStatementReport)> {
    let scope = format!("bank account {account_id}");
    let (choices, options, today) = (
        import_choices::remembered(health, &scope).await?,
        options.clone(),
        health.clock().today(),
    );
    let reading = tokio::task::spawn_blocking(move || {
        let mapping = Mapping::new(choices.clone(), options.ignore_columns.as_deref());
        let read = documents::bank_statement::read(&file, &mapping, options.date_order, today);
        (read, FileLayout { scope: Some(scope), questions: mapping.into_questions(), choices })
    });
    let (read, layout) = reading.await?;
    let (lines, errors) =
        read.map_or_else(|errors| (Vec::new(), errors), |lines| (lines, Vec::new()));
    let (first_day, last_day) =
        (lines.first().map(|line| line.day), lines.last().map(|line| line.day));
    Ok((
        lines,
        BankStatementReport {
            first_day,
            last_day,
            errors,
            layout,
            ..BankStatementReport::default()
        },
    ))
}

/// Gives the new ones. A bank may list a day in another order next time, so a reference with its day and sum is known too.
async fn store(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    account_id: BankAccountId,
    lines: &[StatementLine],
) -> Result<Vec<BankLineId>> {
    let mut seen: HashMap<(NaiveDate, Money, Money), i32> = HashMap::new();
    let last = sqlx::query_scalar!("SELECT max(position) FROM bank_lines")
        .fetch_one(&mut **transaction)
        .await?;
    let mut added = Vec::new();
    for batch in lines.chunks(AT_ONCE) {
        let rows = Vec::from_iter(batch.iter().map(|line| {
            let (StatementLine { day, amount, balance, .. }, reference) =
                (line, line.reference.as_deref());
            let nth =
                *seen.entry((*day, *amount, *balance)).and_modify(|nth| *nth += 1).or_default();
            let keys = BankLine::keys_of(&Narration { text: &line.narration, reference }, *amount);
            Row {
                id: new_id(),
                day: *day,
                amount: *amount,
                balance: *balance,
                nth,
                narration: &line.narration,
                reference,
                keys,
            }
        }));
        let stored = sqlx::query_scalar!(
            "WITH given AS (
                 SELECT * FROM jsonb_to_recordset($1) AS g (
                     id uuid, day date, amount bigint, balance bigint, nth integer, narration text,
                     reference text, keys text[])),
             earlier AS MATERIALIZED (
                 SELECT DISTINCT day, amount, narration FROM bank_lines
                 WHERE bank_account_id = $2 AND position <= $4 AND narration ~* '(upi|imps|neft|rtgs).*[0-9]{12}'
                     AND day BETWEEN (SELECT min(day) FROM given) AND (SELECT max(day) FROM given))
             INSERT INTO bank_lines (id, bank_account_id, day, amount, balance, nth, narration, reference, keys, created_at)
             SELECT id, $2, day, amount, balance, nth, narration, reference, keys, $3
             FROM given
             WHERE (day, amount, narration) NOT IN (SELECT * FROM earlier)
             ON CONFLICT DO NOTHING
             RETURNING id",
            Json(rows) as _,
            account_id as _,
            health.clock().now(),
            last
        );
        added.extend(stored.fetch_all(&mut **transaction).await?);
    }
    Ok(added)
}

async fn gap_before(
    transaction: &mut PgTransaction<'_>,
    account_id: BankAccountId,
    lines: &[StatementLine],
) -> Result<Option<String>> {
    let Some(first) = lines.first() else { return Ok(None) };
    let found = sqlx::query!(
        r#"SELECT day, balance AS "balance: Money"
           FROM bank_lines
           WHERE bank_account_id = $1 AND day <= $2 AND NOT EXISTS (
               SELECT FROM bank_lines WHERE bank_account_id = $1 AND day = $2 AND $3 IN (balance, balance - amount))
           ORDER BY day DESC, position DESC
           LIMIT 1"#,
        account_id as _,
        first.day,
        first.balance_before() as _
    );
    let last = found
        .fetch_optional(&mut **transaction)
        .await?
        .filter(|last| last.balance != first.balance_before());
    Ok(last.map(|last| {
        format!(
            "Lines are missing, or this is another account’s file. The statements so far end on {} at {}, and this one starts on {} from {}.",
            written(last.day), exact_rupees(last.balance), written(first.day), exact_rupees(first.balance_before())
        )
    }))
}
