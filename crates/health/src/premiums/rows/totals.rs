//! The running totals that triggers keep. Migrations 0011 and 0015 describe them.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use domain::ids::ProviderId;
use domain::money::Money;
use domain::paging::Window;
use domain::premiums::{OrderTotal, PaymentState};
use platform::Result;
use platform::db::stored;
use sqlx::PgPool;

const QUARTER_HOUR_MICROS: i64 = 15 * 60 * 1_000_000;

/// Whether the totals can answer for this window exactly.
pub fn fits(window: &Window) -> bool {
    let is_on_the_quarter = |at: DateTime<Utc>| at.timestamp_micros() % QUARTER_HOUR_MICROS == 0;
    window.start_time.into_iter().chain(window.end_time).all(is_on_the_quarter)
}

/// Of the orders that were created in a window that [`fits`].
pub async fn of_orders(
    pool: &PgPool,
    window: &Window,
    provider_id: Option<ProviderId>,
) -> Result<BTreeMap<PaymentState, OrderTotal>> {
    let rows = sqlx::query!(
        r#"SELECT state, sum(orders)::bigint AS "count!", sum(amount)::bigint AS "amount!: Money",
               sum(refunded)::bigint AS "refunded!: Money"
           FROM order_totals
           WHERE coalesce(created_in >= $1, true) AND coalesce(created_in < $2, true)
               AND coalesce(benefit_provider_id = $3, true)
           GROUP BY state"#,
        window.start_time,
        window.end_time,
        provider_id as _
    )
    .fetch_all(pool)
    .await?;
    (rows.into_iter())
        .map(|row| {
            let total = OrderTotal { count: row.count, amount: row.amount, refunded: row.refunded };
            Ok((stored(&row.state)?, total))
        })
        .collect()
}

/// Replaces the rows that were added since the last time with their sums.
pub async fn fold(pool: &PgPool) -> Result<()> {
    sqlx::query!(
        "WITH added AS (DELETE FROM policy_totals WHERE NOT is_folded RETURNING sold_in, policies)
         INSERT INTO policy_totals (sold_in, policies, is_folded)
         SELECT sold_in, sum(policies), true
         FROM added
         GROUP BY sold_in
         HAVING sum(policies) <> 0"
    )
    .execute(pool)
    .await?;
    sqlx::query!(
        "WITH added AS (DELETE FROM order_totals WHERE NOT is_folded RETURNING *)
         INSERT INTO order_totals (
             created_in, benefit_provider_id, state, orders, amount, refunded, is_folded)
         SELECT created_in, benefit_provider_id, state, sum(orders), sum(amount),
             sum(refunded), true
         FROM added
         GROUP BY created_in, benefit_provider_id, state
         HAVING (sum(orders), sum(amount), sum(refunded)) <> (0, 0, 0)"
    )
    .execute(pool)
    .await?;
    Ok(())
}

/// Folds the accounts' totals, leaving one row for each product and day.
pub async fn fold_accounts(pool: &PgPool) -> Result<()> {
    sqlx::query!(
        "WITH added AS (
             DELETE FROM account_totals
             WHERE (benefit_id, day) IN (
                 SELECT benefit_id, day FROM account_totals WHERE NOT is_folded)
                 AND (SELECT pg_try_advisory_xact_lock(hashtext('fold account totals')))
             RETURNING *)
         INSERT INTO account_totals (
             benefit_id, day, policies, people, ended, renewed, collected, debts, due_amount,
             is_folded)
         SELECT benefit_id, day, sum(policies), sum(people), sum(ended), sum(renewed),
             sum(collected), sum(debts), sum(due_amount), true
         FROM added
         GROUP BY benefit_id, day"
    )
    .execute(pool)
    .await?;
    Ok(())
}
