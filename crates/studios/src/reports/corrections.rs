//! What is left to settle with the carrier for months that changed after they were filed.

use domain::ids::LocationId;
use domain::money::Money;
use domain::studios::reports::{Correction, Filed, Month};
use platform::db::Planning;
use platform::{Caller, Result};

use crate::Studios;
use crate::scope::Scope;

/// Each is worked out afresh, and a dispute or a late payment rarely comes later than this.
const MONTHS_WATCHED: u32 = 12;

/// For the months before `month`, at the caller's locations.
pub async fn outstanding(
    studios: &Studios,
    caller: &Caller,
    month: Month,
) -> Result<Vec<Correction>> {
    let scope = Scope::of(studios, caller).await?;
    let months = (month.earlier_by(MONTHS_WATCHED), month.earlier_by(1));
    let filed = last_filed(studios, &scope, months).await?;
    let mut corrections: Vec<Correction> = Vec::new();
    for parts in filed.chunk_by(|one, other| one.month == other.month) {
        let Some(&Filed { month, .. }) = parts.first() else { continue };
        let locations: Vec<LocationId> = parts.iter().map(|part| part.location_id).collect();
        let now = sqlx::query_scalar!(
            r#"SELECT coalesce(sum(net_due_cents), 0)::bigint AS "cents!: Money"
               FROM analytics.insurance_coverage_by_location
               WHERE month = $1 AND location_id = ANY ($2)"#,
            month.first_day(),
            &locations as _
        )
        .fetch_one(&mut *Planning::Afresh.begin(studios.pool()).await?)
        .await?;
        let difference_cents = now - parts.iter().map(|part| part.net_due_cents).sum::<Money>();
        corrections
            .extend((difference_cents != 0).then_some(Correction { month, difference_cents }));
    }
    Ok(corrections)
}

/// Oldest month first.
pub(super) async fn last_filed(
    studios: &Studios,
    scope: &Scope,
    (first, last): (Month, Month),
) -> Result<Vec<Filed>> {
    let found = sqlx::query!(
        r#"WITH latest AS (
               SELECT DISTINCT ON (f.month, l.id) f.month, l.id AS location_id, f.id, f.created_at
               FROM report_filings f
               JOIN locations l ON coalesce(l.id = ANY (f.location_ids), true)
               WHERE f.month BETWEEN $1 AND $2 AND coalesce(l.id = ANY ($3), true)
               ORDER BY f.month, l.id, f.created_at DESC, f.id DESC),
           parts AS (
               SELECT f.id, (part ->> 'id')::uuid AS location_id,
                   part #>> '{settlement,net_due_cents}' AS cents
               FROM report_filings f, jsonb_array_elements(f.report -> 'locations') part
               WHERE f.id IN (SELECT id FROM latest))
           SELECT month AS "month!", location_id AS "location_id!", created_at AS "created_at!",
               coalesce(cents::bigint, 0) AS "net_due_cents!: Money"
           FROM latest
           LEFT JOIN parts USING (id, location_id)
           ORDER BY month"#,
        first.first_day(),
        last.first_day(),
        scope.0.as_deref() as _
    )
    .map(|row| Filed {
        month: Month::of(row.month),
        location_id: row.location_id,
        on: studios.clock().day_of(row.created_at),
        net_due_cents: row.net_due_cents,
    });
    Ok(found.fetch_all(studios.pool()).await?)
}
