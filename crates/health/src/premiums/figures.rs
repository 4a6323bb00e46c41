//! Health cover on the dashboards.

use domain::money::Money;
use domain::premiums::{CoverFigures, FiguresQuery, HealthFigures, ProductFigures};
use domain::studios::reports::{Month, MonthSales};
use platform::{Caller, Result};
use sqlx::types::Json;

use super::arrears;
use crate::Health;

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
               SELECT date_trunc('month', day::timestamp) AS month, sum(collected) AS amount
               FROM account_totals
               GROUP BY 1)
           SELECT month::date AS "first_day!",
               coalesce(sold.policies, 0)::bigint AS "policies_sold!",
               coalesce(paid.amount, 0)::bigint AS "premiums_collected!: Money"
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

pub async fn for_period(
    health: &Health,
    caller: &Caller,
    query: &FiguresQuery,
) -> Result<HealthFigures> {
    arrears::admit(health, caller).await?;
    let today = health.clock().today();
    let period = query.parse(today)?;
    let rows = sqlx::query!(
        r#"WITH aged AS (
               SELECT *, width_bucket($3::date - day, ARRAY[31, 61, 91]) AS age FROM account_totals)
           SELECT benefit_id AS "benefit_id?",
               (SELECT name FROM benefits WHERE id = benefit_id) AS benefit_name,
               json_build_object(
                   'policies_in_force', coalesce(sum(policies) FILTER (WHERE day <= $2), 0),
                   'people_covered', coalesce(sum(people) FILTER (WHERE day <= $2), 0),
                   'collected_amount',
                   coalesce(sum(collected) FILTER (WHERE day BETWEEN $1 AND $2), 0),
                   'terms_ended',
                   coalesce(sum(ended) FILTER (WHERE day BETWEEN $1 AND $2 AND day < $3), 0),
                   'terms_renewed',
                   coalesce(sum(renewed) FILTER (WHERE day BETWEEN $1 AND $2 AND day < $3), 0),
                   'arrears', (
                       SELECT json_object_agg(name, tally)
                       FROM unnest(
                           ARRAY['up_to_30_days', 'up_to_60_days', 'up_to_90_days', 'older']
                       ) WITH ORDINALITY bucket (name, place), LATERAL (
                           SELECT coalesce(sum(debts), 0) AS count,
                               coalesce(sum(due_amount), 0) AS amount
                           FROM aged d
                           WHERE d.age = place - 1
                               AND d.benefit_id = coalesce(t.benefit_id, d.benefit_id)) tally)
               ) AS "figures!: Json<CoverFigures>"
           FROM aged t
           GROUP BY ROLLUP (benefit_id)
           ORDER BY benefit_name, benefit_id"#,
        period.start,
        period.end,
        today
    )
    .fetch_all(health.pool())
    .await?;
    let mut figures = HealthFigures {
        from: period.start,
        to: period.end,
        totals: CoverFigures::default(),
        products: Vec::new(),
    };
    for row in rows {
        match row.benefit_id.zip(row.benefit_name) {
            Some((benefit_id, benefit_name)) => figures.products.push(ProductFigures {
                benefit_id,
                benefit_name,
                figures: row.figures.0,
            }),
            None => figures.totals = row.figures.0,
        }
    }
    Ok(figures)
}
