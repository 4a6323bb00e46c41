//! The journal as a list, and as a file.

use chrono::NaiveDate;
use domain::books::{
    BookAccount, DayBook, JournalDays, JournalEntry, JournalExport, JournalFilter, JournalFormat,
    Ledger,
};
use domain::calendar::plus_days;
use domain::money::Money;
use domain::{Code, TextEnum};
use futures::TryStreamExt;
use platform::{Caller, File, LargeFile, Result, db};
use sqlx::types::Json;

use super::balances;
use crate::Health;

const ROWS: i64 = 100;
const MAX_EXPORTED_POSTINGS: i64 = 500_000;

///  A clerk sees the cash accounts, and an agent their own.
pub async fn list(
    health: &Health,
    caller: &Caller,
    days: &JournalDays,
    filter: &JournalFilter,
) -> Result<DayBook> {
    match (filter.ledger, caller.agent_unless_office()?) {
        (Some(Ledger::AgentCash), Some(own)) if filter.party_id == Some(own.0) => {}
        (Some(Ledger::AgentCash | Ledger::OfficeCash), None) => {}
        _ => caller.require_admin()?,
    }
    let (days, mut transaction) =
        (days.parse(health.clock().today())?, db::snapshot(health.pool()).await?);
    sqlx::query!("SELECT FROM set_config('plan_cache_mode', 'force_custom_plan', true)")
        .execute(&mut *transaction)
        .await?;
    let found = sqlx::query!(
        r#"WITH chosen AS NOT MATERIALIZED (
               SELECT id, day, number FROM journal_entries e
               WHERE day BETWEEN $1 AND $2 AND ($3::text IS NULL OR id IN (
                   SELECT entry_id FROM journal_postings
                   WHERE ledger = $3 AND ($4::uuid IS NULL OR party_id = $4) AND day BETWEEN $1 AND $2)))
           SELECT (SELECT count(*) FROM chosen) AS "total!",
               (SELECT coalesce(sum(p.amount), 0)::bigint
                FROM (SELECT id FROM chosen WHERE $3 IS NOT NULL ORDER BY day, number LIMIT $5) skipped
                JOIN journal_postings p ON p.entry_id = skipped.id
                WHERE p.ledger = $3 AND coalesce(p.party_id = $4, true)) AS "skipped!: Money",
               (SELECT coalesce(json_agg(
                    (SELECT r FROM records.journal_entries r WHERE r.id = page.id) ORDER BY day, number), '[]')
                FROM (SELECT * FROM chosen ORDER BY day, number OFFSET $5 LIMIT $6) page
               ) AS "data!: Json<Vec<JournalEntry>>""#,
        days.start,
        days.end,
        filter.ledger.map(Ledger::as_str),
        filter.party_id,
        filter.offset.unwrap_or(0).max(0),
        ROWS
    );
    let found = found.fetch_one(&mut *transaction).await?;
    let earlier = balances::before(&mut *transaction, filter, days.start).await?;
    transaction.commit().await?;
    Ok(DayBook {
        opening_amount: filter.ledger.map(|ledger| ledger.as_said(earlier + found.skipped)),
        total: found.total,
        data: found.data.0,
    })
}

pub async fn account_names(health: &Health, caller: &Caller) -> Result<Vec<(BookAccount, String)>> {
    caller.require_office()?;
    let (_, accounts) = balances::accounts(health.pool(), NaiveDate::default()).await?;
    Ok(accounts.iter().map(|row| (row.account(), row.name())).collect())
}

/// hledger's starts with the balances that are brought forward, so that it ends with ours.
pub async fn export(
    health: &Health,
    caller: &Caller,
    days: &JournalDays,
    asked: &JournalExport,
) -> Result<File> {
    caller.require_admin()?;
    let (days, format) = (days.parse(health.clock().today())?, asked.parse()?);
    let (file, mut transaction) =
        (LargeFile::wait(caller).await, db::snapshot(health.pool()).await?);
    let count = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM (SELECT FROM journal_postings WHERE day BETWEEN $1 AND $2 LIMIT $3) first"#,
        days.start,
        days.end,
        MAX_EXPORTED_POSTINGS + 1
    );
    if count.fetch_one(&mut *transaction).await? > MAX_EXPORTED_POSTINGS {
        return Err(Code::Validation
            .at("from", "An export has at most 500,000 postings. Choose fewer days.")
            .into());
    }
    let (_, accounts) = balances::accounts(&mut *transaction, plus_days(days.start, -1)).await?;
    let entries = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<JournalEntry>" FROM records.journal_entries r
           WHERE day BETWEEN $1 AND $2 ORDER BY day, number"#,
        days.start,
        days.end
    );
    let ending = if format == JournalFormat::Hledger { "journal" } else { format.as_str() };
    let entries = entries.fetch(&mut *transaction).map_ok(|row| row.0);
    let written = file
        .render_rows(format!("journal-to-{}.{ending}", days.end), entries, move |entries| {
            documents::journal(format, days.start, &accounts, entries)
        })
        .await?;
    transaction.commit().await?;
    Ok(written)
}
