use std::ops::Range;

use domain::premiums::{Takings, TakingsQuery};
use platform::{Caller, Result};
use sqlx::types::Json;

use crate::Health;

const MAX_ROWS: i64 = 5000;

/// An agent gets what they took themselves.
pub async fn of_day(health: &Health, caller: &Caller, query: &TakingsQuery) -> Result<Takings> {
    part(health, caller, query, 0..MAX_ROWS).await
}

/// The totals are of the whole day.
pub async fn part(
    health: &Health,
    caller: &Caller,
    query: &TakingsQuery,
    rows: Range<i64>,
) -> Result<Takings> {
    let agent_id = caller.agent_unless_office()?;
    let found = sqlx::query_scalar!(
        r#"WITH taken AS (
               SELECT t.*, (SELECT name FROM records.users WHERE id = taken_by) AS taken_by_name
               FROM records.takings t
               WHERE entered_on = $1 AND ($3::uuid IS NULL OR taken_by = $3)),
           totals AS (
               SELECT taken_by, taken_by_name, method, sum(amount) AS amount,
                   count(*) FILTER (WHERE amount > 0) AS payments,
                   count(*) FILTER (WHERE kind = 'reversal') AS reversals,
                   count(*) FILTER (WHERE kind = 'payout') AS payouts
               FROM taken
               GROUP BY taken_by, taken_by_name, method)
           SELECT json_build_object(
               'date', $1,
               'amount', (SELECT coalesce(sum(amount), 0) FROM totals),
               'totals', ARRAY(SELECT t FROM totals t ORDER BY taken_by_name, taken_by, method),
               'row_count', (SELECT count(policy_id) FROM taken),
               'rows', ARRAY(
                   SELECT t FROM taken t WHERE policy_id IS NOT NULL ORDER BY created_at, id LIMIT $2 OFFSET $4),
               'unapplied', ARRAY(SELECT t FROM taken t WHERE policy_id IS NULL ORDER BY created_at, id LIMIT $5)
           ) AS "takings!: Json<Takings>""#,
        query.parse(health.clock().today())?,
        rows.end - rows.start,
        agent_id as _,
        rows.start,
        MAX_ROWS
    );
    Ok(found.fetch_one(health.pool()).await?.0)
}
