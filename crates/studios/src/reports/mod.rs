//! The carrier report and the dashboard. Both read the `analytics` views, so they cannot disagree.

pub mod commission;
pub mod coverage;
pub mod dashboard;
pub mod filings;
pub mod mirror;
pub mod reversals;
pub mod standings;

use platform::Result;

use crate::Studios;

/// Adds the months that have begun anywhere to the calendar, and keeps the figures that are stale.
/// The views are right without the second, but slower.
pub(crate) async fn catch_up(studios: &Studios) -> Result<()> {
    sqlx::query!(
        "INSERT INTO report_months (month)
         SELECT generate_series(
             (SELECT coalesce(max(month), '1999-12-01') FROM report_months) + interval '1 month',
             $1::timestamptz AT TIME ZONE 'UTC' + interval '14 hours', '1 month')
         ON CONFLICT DO NOTHING",
        studios.clock().now()
    )
    .execute(studios.pool())
    .await?;
    while sqlx::query_scalar!(r#"SELECT keep_months() AS "had_any!""#)
        .fetch_one(studios.pool())
        .await?
    {}
    Ok(())
}
