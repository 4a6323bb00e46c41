use domain::reports::{Dashboard, Month};
use sqlx::types::Json;

use super::{extend_calendar, unshared_connection};
use crate::lockouts::scope::Scope;
use crate::{Caller, Result, Services};

/// The last twelve months at the caller's locations. Admins also get the health policies' figures.
pub async fn dashboard(services: &Services, caller: &Caller) -> Result<Dashboard> {
    let scope = Scope::of(services, caller).await?;
    extend_calendar(services).await?;
    let this_month = Month::of(services.clock().today());
    let Json(dashboard) = sqlx::query_scalar(
        "WITH by_location AS (
             SELECT * FROM analytics.insurance_coverage_by_location WHERE month BETWEEN $1 AND $2 AND ($3::uuid[] IS NULL OR location_id = ANY ($3))),
         months AS (
             SELECT month, month::timestamp AT TIME ZONE $5 AS starts_at, (month + interval '1 month') AT TIME ZONE $5 AS ends_at
             FROM report_months WHERE month BETWEEN $1 AND $2)
         SELECT json_build_object(
             'currency', coalesce((SELECT currency FROM studios ORDER BY created_at LIMIT 1), 'usd'),
             'months', ARRAY(
                 SELECT json_build_object(
                     'month', to_char(m.month, 'YYYY-MM'), 'mrr_cents', coalesce(sum(mrr_cents), 0),
                     'insured_lockouts', coalesce(sum(insured_lockouts), 0), 'lockouts', coalesce(sum(lockouts), 0),
                     'policies_sold', CASE WHEN $4 THEN (
                         SELECT count(*) FROM insurance_policies WHERE created_at >= m.starts_at AND created_at < m.ends_at AND status <> 'rejected') END,
                     'premiums_collected', CASE WHEN $4 THEN (
                         SELECT coalesce(sum(amount - refund_amount), 0) FROM orders WHERE paid_at >= m.starts_at AND paid_at < m.ends_at) END)
                 FROM months m LEFT JOIN by_location USING (month) GROUP BY m.month, m.starts_at, m.ends_at ORDER BY m.month),
             'locations', ARRAY(
                 SELECT json_build_object('of', location_name, 'insured_lockouts', insured_lockouts, 'mrr_cents', mrr_cents)
                 FROM by_location WHERE month = $2 ORDER BY mrr_cents DESC, location_name),
             'tiers', ARRAY(
                 SELECT json_build_object('of', coverage_limit_cents, 'insured_lockouts', count(*), 'mrr_cents', sum(mrr_cents))
                 FROM analytics.insurance_coverage_activity WHERE month = $2 AND mrr_cents IS NOT NULL AND ($3 IS NULL OR location_id = ANY ($3))
                 GROUP BY coverage_limit_cents ORDER BY coverage_limit_cents))",
    )
    .persistent(false)
    .bind(this_month.earlier_by(11).first_day())
    .bind(this_month.first_day())
    .bind(&scope.0)
    .bind(caller.is_admin())
    .bind(services.clock().zone_name())
    .fetch_one(&mut *unshared_connection(services).await?)
    .await?;
    Ok(dashboard)
}
