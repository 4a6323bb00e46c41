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
    let agent_id = caller.agent_unless_admin()?;
    let found = sqlx::query_scalar!(
        r#"WITH taken AS (
               SELECT e.id, e.policy_id, e.member_name, paid.entered_by AS taken_by,
                   (SELECT name FROM records.users WHERE id = paid.entered_by) AS taken_by_name,
                   e.method, e.amount, e.reference,
                   written_receipt_number(paid.receipt_number) AS receipt_number,
                   coalesce(e.received_on, e.entered_on) AS received_on, e.created_at
               FROM premium_entries e,
                   LATERAL (SELECT * FROM premium_entries WHERE id = e.payment_id OFFSET 0) paid
               WHERE e.entered_on = $1 AND e.kind = 'payment' AND e.method <> 'wallet'
                   AND e.method <> 'opening' AND ($3::uuid IS NULL OR paid.entered_by = $3)),
           totals AS (
               SELECT taken_by, taken_by_name, method, sum(amount) AS amount,
                   count(*) FILTER (WHERE amount > 0) AS payments,
                   count(*) FILTER (WHERE amount < 0) AS reversals
               FROM taken
               GROUP BY taken_by, taken_by_name, method)
           SELECT json_build_object(
               'date', $1,
               'amount', (SELECT coalesce(sum(amount), 0) FROM totals),
               'totals', ARRAY(SELECT t FROM totals t ORDER BY taken_by_name, taken_by, method),
               'rows', ARRAY(SELECT t FROM taken t ORDER BY created_at, id LIMIT $2 OFFSET $4)
           ) AS "takings!: Json<Takings>""#,
        query.parse(health.clock().today())?,
        rows.end - rows.start,
        agent_id as _,
        rows.start
    );
    Ok(found.fetch_one(health.pool()).await?.0)
}
