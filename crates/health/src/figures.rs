//! Health cover on the dashboard.

use domain::reports::{Month, MonthSales};

use crate::Health;
use platform::{Caller, Result};

/// The last twelve months, oldest first.
pub async fn sales(health: &Health, caller: &Caller) -> Result<Vec<MonthSales>> {
    caller.require_admin()?;
    let this_month = Month::of(health.clock().today());
    let rows = sqlx::query!(
        r#"SELECT month::date AS "first_day!",
               (SELECT count(*)
                FROM insurance_policies
                WHERE created_at >= starts_at AND created_at < ends_at AND status <> 'rejected')
                   AS "policies_sold!",
               (SELECT coalesce(sum(amount - refund_amount), 0)::bigint
                FROM orders
                WHERE paid_at >= starts_at AND paid_at < ends_at) AS "premiums_collected!"
           FROM generate_series($1::date::timestamp, $2::date::timestamp, '1 month') month,
               timezone($3, month) starts_at, timezone($3, month + interval '1 month') ends_at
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
