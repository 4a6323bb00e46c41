//! The lines of the statements, each unmatched one with what it may be.

use chrono::NaiveDate;
use domain::books::{BankLine, BankLineFilter, BookPeriods, Candidates, LineState, Suggester};
use domain::folding::Words;
use domain::ids::{BankLineId, ProviderId};
use domain::money::Money;
use domain::paging::{Page, PageQuery};
use platform::db::{self, Conditions, List, Planning, SortOrder, Sql};
use platform::{Caller, Result};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::books::periods;
use crate::{Health, access};

const LINES: List = List::new("bank_lines", "records.bank_lines");

pub async fn list(
    health: &Health,
    caller: &Caller,
    filter: &BankLineFilter,
    query: &PageQuery,
) -> Result<Page<BankLine>> {
    access::office(health, caller).await?;
    let (order, condition) = match filter.state {
        Some(LineState::Unmatched) => (SortOrder::OldestFirst, " AND r.settled_as IS NULL"),
        Some(LineState::Settled) => (SortOrder::NewestFirst, " AND r.settled_as IS NOT NULL"),
        None => (SortOrder::NewestFirst, ""),
    };
    let matches =
        |sql: &mut Sql| _ = sql.push(condition).and("r.bank_account_id =", filter.bank_account_id);
    let mut page: Page<BankLine> =
        List { sorted_by: Some("r.position"), order, ..LINES }.page(health, query, matches).await?;
    suggest(health, &mut page.data).await?;
    Ok(page)
}

pub async fn get(health: &Health, caller: &Caller, id: BankLineId) -> Result<BankLine> {
    caller.require_office()?;
    load(health.pool(), id).await
}

pub(super) async fn load(executor: impl PgExecutor<'_>, id: BankLineId) -> Result<BankLine> {
    Ok(load_all(executor, &[id]).await?.pop().ok_or_else(BankLine::not_found)?)
}

pub(super) async fn load_all(
    executor: impl PgExecutor<'_>,
    ids: &[BankLineId],
) -> Result<Vec<BankLine>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<BankLine>"
           FROM unnest((SELECT $1::uuid[])) asked (id),
               LATERAL (SELECT * FROM records.bank_lines WHERE id = asked.id OFFSET 0) r"#,
        ids as _
    );
    Ok(db::records(found.fetch_all(executor).await?))
}

pub(super) async fn lock(
    transaction: &mut PgTransaction<'_>,
    ids: &[BankLineId],
) -> Result<Vec<BankLine>> {
    sqlx::query!(
        "SELECT FROM bank_lines WHERE id = ANY ($1) ORDER BY id FOR NO KEY UPDATE",
        ids as _
    )
    .execute(&mut **transaction)
    .await?;
    load_all(&mut **transaction, ids).await
}

/// The insurers, by name alone, for saying whom a line concerns.
pub async fn insurers(health: &Health, caller: &Caller) -> Result<Vec<(ProviderId, String)>> {
    caller.require_office()?;
    let found = sqlx::query!("SELECT id, name FROM benefit_providers ORDER BY name, id")
        .fetch_all(health.pool())
        .await?;
    Ok(found.into_iter().map(|row| (row.id.into(), row.name)).collect())
}

/// How many lines are unmatched, what is unapplied, and whether opening balances are awaited.
pub async fn to_do(health: &Health, caller: &Caller) -> Result<(i64, Money, BookPeriods)> {
    caller.require_office()?;
    let found = sqlx::query!(
        r#"SELECT (SELECT count(*) FROM bank_lines WHERE settled_as IS NULL) AS "lines!",
               (SELECT coalesce(sum(unapplied_amount), 0) FROM receipts WHERE unapplied_amount > 0)::bigint
                   AS "unapplied!: Money""#
    );
    let found = found.fetch_one(health.pool()).await?;
    Ok((found.lines, found.unapplied, periods::load(health.pool()).await?))
}

#[derive(Serialize)]
struct Clues {
    day: NaiveDate,
    amount: Money,
    keys: Vec<String>,
    codes: Vec<String>,
    names: Vec<String>,
    cheque: Option<String>,
}

async fn suggest(health: &Health, lines: &mut [BankLine]) -> Result<()> {
    let mut open =
        Vec::from_iter(lines.iter_mut().filter(|line| line.state == LineState::Unmatched));
    let clues = Vec::from_iter(open.iter().map(|line| {
        let (narration, is_credit) = (line.narration(), line.amount > 0);
        let names = narration
            .names()
            .into_iter()
            .filter(|_| is_credit)
            .map(|name| Words::of(&name).line())
            .collect();
        let codes = if is_credit { narration.codes() } else { Vec::new() };
        Clues {
            day: line.day,
            amount: line.amount,
            keys: narration.keys(),
            codes,
            names,
            cheque: narration.cheque_key(),
        }
    }));
    let found = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'by_code', ARRAY(SELECT (SELECT p FROM records.payees p WHERE policy_id = id) FROM unnest(coded) id),
               'by_name', ARRAY(SELECT (SELECT p FROM records.payees p WHERE policy_id = id) FROM unnest(named) id),
               'by_sum', ARRAY(
                   SELECT (SELECT p FROM records.payees p WHERE policy_id = id) FROM unnest(alike) id
                   WHERE cardinality(alike) <= 3),
               'reports', ARRAY(
                   SELECT (SELECT r FROM records.receipts r WHERE r.id = found.id)
                   FROM (
                       SELECT id
                       FROM (
                           SELECT receipt_id, 1 FROM receipt_references WHERE key = ANY (l.keys)
                           UNION ALL
                           SELECT receipt_id, 2 FROM payment_reports
                           WHERE policy_id = ANY (coded || named) AND state = 'reported'
                           UNION ALL
                           (SELECT receipt_id, 3 FROM payment_reports
                            WHERE state = 'reported' AND amount = l.amount AND coded = '{}' LIMIT 3)
                       ) any_report (id, rank)
                       WHERE l.amount > 0 AND (SELECT number IS NULL FROM receipts WHERE id = any_report.id)
                       GROUP BY id ORDER BY min(rank), id LIMIT 4) found),
               'entered', ARRAY(
                   SELECT json_build_object(
                       'id', m.id, 'day', m.day,
                       'kind', coalesce((SELECT kind FROM journal_entries WHERE id = m.id), 'received'),
                       'receipt', (SELECT r FROM records.receipts r WHERE r.id = m.id))
                   FROM (
                       SELECT id, day FROM bank_movements m
                       WHERE line_id IS NULL AND amount = l.amount AND day BETWEEN l.day - 15 AND l.day + 15
                       ORDER BY id = ANY (ARRAY(SELECT id FROM premium_entries WHERE policy_id = ANY (coded || named))) DESC,
                           abs(day - l.day), id
                       LIMIT 3) m),
               'cheques', ARRAY(
                   SELECT r FROM (SELECT DISTINCT receipt_id FROM receipt_references WHERE key = l.cheque) k,
                       LATERAL (SELECT * FROM records.receipts WHERE id = k.receipt_id OFFSET 0) r
                   WHERE r.amount = abs(l.amount) LIMIT 3),
               'providers', (SELECT coalesce(json_agg(json_build_object('id', id, 'name', name, 'amount', 0)), '[]')
                   FROM benefit_providers)
           ) AS "candidates!: Json<Candidates>"
           FROM ROWS FROM (
               jsonb_to_recordset($1) AS (day date, amount bigint, keys text[], codes text[], names text[], cheque text)
           ) WITH ORDINALITY AS l (day, amount, keys, codes, names, cheque, place),
           LATERAL (
               SELECT ARRAY(
                       SELECT a.id FROM unnest(l.codes) WITH ORDINALITY c (code, nth), LATERAL (
                           SELECT id FROM premium_accounts
                           WHERE right(id::text, 8) COLLATE "C" BETWEEN code AND rpad(code, 8, 'f')
                               AND (length(code) = 8 OR due_amount > 0)
                           LIMIT 2) a
                       GROUP BY a.id ORDER BY min(nth)) AS coded,
                   ARRAY(
                       SELECT a.id
                       FROM unnest(l.names) name,
                           LATERAL (
                               SELECT id FROM (
                                   SELECT id FROM users
                                   WHERE string_to_array(search_text, ' ') @> string_to_array(name, ' ') OFFSET 0) all_named
                               LIMIT 50) u,
                           LATERAL (SELECT id FROM insurance_policies WHERE primary_user_id = u.id OFFSET 0) p,
                           LATERAL (SELECT id, due_amount FROM premium_accounts WHERE id = p.id OFFSET 0) a
                       WHERE a.due_amount > 0
                       GROUP BY a.id, a.due_amount ORDER BY a.due_amount = l.amount DESC, a.id LIMIT 3) AS named,
                   ARRAY(
                       SELECT id FROM premium_accounts WHERE due_amount > 0 AND due_amount = l.amount
                       ORDER BY due_amount, id LIMIT 4) AS alike
               OFFSET 0) policies
           ORDER BY place"#,
        Json(clues) as _
    );
    let mut suggester = Suggester::default();
    let found =
        found.fetch_all(&mut *Planning::AfreshWithIndexes.begin(health.pool()).await?).await?;
    for (line, Json(candidates)) in open.iter_mut().zip(found) {
        line.suggestions = suggester.for_line(line, candidates);
    }
    Ok(())
}
