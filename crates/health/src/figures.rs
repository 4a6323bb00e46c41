//! Health cover on the dashboard.

use chrono::NaiveDate;
use domain::reports::{Month, MonthSales};

use crate::Health;
use platform::{Caller, Result};

/// The last twelve months, oldest first.
pub async fn sales(health: &Health, caller: &Caller) -> Result<Vec<MonthSales>> {
    caller.require_admin()?;
    let this_month = Month::of(health.clock().today());
    let rows: Vec<(NaiveDate, i64, i64)> = sqlx::query_as(
        "SELECT month::date,
             (SELECT count(*) FROM insurance_policies
              WHERE created_at >= starts_at AND created_at < ends_at AND status <> 'rejected'),
             (SELECT coalesce(sum(amount - refund_amount), 0)::bigint FROM orders
              WHERE paid_at >= starts_at AND paid_at < ends_at)
         FROM generate_series($1::timestamp, $2::timestamp, '1 month') month,
             timezone($3, month) starts_at, timezone($3, month + interval '1 month') ends_at
         ORDER BY month",
    )
    .bind(this_month.earlier_by(11).first_day())
    .bind(this_month.first_day())
    .bind(health.clock().zone_name())
    .fetch_all(health.pool())
    .await?;
    let sales = |(day, policies_sold, premiums_collected): (NaiveDate, i64, i64)| MonthSales {
        month: Month::of(day),
        policies_sold,
        premiums_collected,
    };
    Ok(rows.into_iter().map(sales).collect())
}
