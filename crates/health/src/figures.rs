//! Health cover on the dashboard.

use domain::reports::{Month, MonthSales};

use crate::Health;
use platform::{Caller, Result};

/// The last twelve months, oldest first.
pub async fn sales(health: &Health, caller: &Caller) -> Result<Vec<MonthSales>> {
    caller.require_admin()?;
    let this_month = Month::of(health.clock().today());
    let rows = sqlx::query!(
        r#"WITH sold AS (
               SELECT date_trunc('month', timezone($3, sold_in)) AS month, sum(policies) AS policies
               FROM policy_totals
               WHERE sold_in >= timezone($3, $1::date::timestamp)
               GROUP BY 1),
           paid AS (
               SELECT date_trunc('month', timezone($3, paid_in)) AS month,
                   sum(amount - refunded) AS amount
               FROM order_totals
               WHERE paid_in >= timezone($3, $1::date::timestamp)
               GROUP BY 1)
           SELECT month::date AS "first_day!",
               coalesce(sold.policies, 0)::bigint AS "policies_sold!",
               coalesce(paid.amount, 0)::bigint AS "premiums_collected!"
           FROM generate_series($1::date::timestamp, $2::date::timestamp, '1 month') month
           LEFT JOIN sold USING (month)
           LEFT JOIN paid USING (month)
           ORDER BY month"#,
        this_month.earlier_by(11).first_day(),
        this_month.first_day(),
        health.clock().zone_name()
    )
    .map(|row| MonthSales {
        month: Month::of(row.first_day),
        policies_sold: row.policies_sold,
        premiums_collected: row.premiums_collected,
    })
    .fetch_all(health.pool())
    .await?;
    Ok(rows)
}
