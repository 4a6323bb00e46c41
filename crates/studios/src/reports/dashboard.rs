use domain::studios::reports::{Dashboard, Month};
use platform::db::Planning;
use platform::{Caller, Result};
use sqlx::types::Json;

use super::catch_up;
use crate::Studios;
use crate::scope::Scope;

/// The last twelve months at the caller's locations.
pub async fn dashboard(studios: &Studios, caller: &Caller) -> Result<Dashboard> {
    let scope = Scope::for_figures(studios, caller).await?;
    catch_up(studios).await?;
    let this_month = Month::of(studios.clock().today());
    let Json(dashboard) = sqlx::query_scalar!(
        r#"WITH by_location AS (
               SELECT *
               FROM analytics.insurance_coverage_by_location
               WHERE month BETWEEN $1 AND $2 AND ($3::uuid[] IS NULL OR location_id = ANY ($3)))
           SELECT json_build_object(
               'currencies', coalesce(
                   nullif(ARRAY(SELECT DISTINCT currency FROM by_location ORDER BY currency), '{}'),
                   ARRAY[coalesce((SELECT currency FROM studios LIMIT 1), 'usd')]),
               'months', ARRAY(
                   SELECT json_build_object(
                       'month', to_char(m.month, 'YYYY-MM'),
                       'revenue', array_remove(array_agg(
                           CASE WHEN currency IS NOT NULL THEN jsonb_build_object('currency', currency, 'cents', mrr_cents) END), NULL),
                       'insured_lockouts', coalesce(sum(insured_lockouts), 0),
                       'lockouts', coalesce(sum(lockouts), 0))
                   FROM report_months m
                   LEFT JOIN by_location USING (month)
                   WHERE m.month BETWEEN $1 AND $2
                   GROUP BY m.month
                   ORDER BY m.month),
               'locations', ARRAY(
                   SELECT json_build_object(
                       'of', location_name, 'insured_lockouts', insured_lockouts,
                       'mrr_cents', mrr_cents, 'currency', currency)
                   FROM by_location
                   WHERE month = $2
                   ORDER BY mrr_cents DESC, location_name),
               'tiers', ARRAY(
                   SELECT json_build_object(
                       'of', coverage_limit_cents, 'insured_lockouts', count(*),
                       'mrr_cents', sum(mrr_cents), 'currency', currency)
                   FROM analytics.insurance_coverage_activity
                   WHERE month = $2 AND mrr_cents IS NOT NULL
                       AND ($3 IS NULL OR location_id = ANY ($3))
                   GROUP BY coverage_limit_cents, currency
                   ORDER BY coverage_limit_cents)) AS "dashboard!: Json<Dashboard>""#,
        this_month.earlier_by(11).first_day(),
        this_month.first_day(),
        scope.0.as_deref() as _
    )
    .fetch_one(&mut *Planning::Afresh.begin(studios.pool()).await?)
    .await?;
    Ok(dashboard)
}
