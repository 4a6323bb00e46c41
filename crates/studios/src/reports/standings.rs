//! How each location's months stand with the carrier.

use domain::money::Money;
use domain::studios::reports::{Month, Standing};
use platform::db::Planning;
use platform::{Caller, Result};

use super::catch_up;
use crate::Studios;
use crate::scope::Scope;

/// The months that are over, and have not been filed or have changed since. Oldest first.
pub async fn unsettled(studios: &Studios, caller: &Caller) -> Result<Vec<Standing>> {
    let scope = Scope::for_figures(studios, caller).await?;
    catch_up(studios).await?;
    let mut all = within(studios, &scope, None).await?;
    all.retain(Standing::needs_filing);
    Ok(all)
}

/// Those of them that have been filed.
pub async fn changed(studios: &Studios, caller: &Caller) -> Result<Vec<Standing>> {
    let mut all = unsettled(studios, caller).await?;
    all.retain(|standing| standing.has_changed);
    Ok(all)
}

/// Of one month, or of all. A location is there if it has a row in that month, or had one when it was filed.
pub(super) async fn within(
    studios: &Studios,
    scope: &Scope,
    month: Option<Month>,
) -> Result<Vec<Standing>> {
    let found = sqlx::query!(
        r#"WITH now AS (
               SELECT month, location_id, currency, bit_xor(substance) AS substance,
                   sum(paid_cents - commission_cents)::bigint AS net_due_cents
               FROM rental_months
               WHERE ($1::date IS NULL OR month = $1) AND ($2::uuid[] IS NULL OR location_id = ANY ($2))
               GROUP BY month, location_id, currency),
           last AS (
               SELECT * FROM last_filings WHERE ($1 IS NULL OR month = $1) AND ($2 IS NULL OR location_id = ANY ($2))),
           filed AS (
               SELECT month, location_id, currency, substance, net_due_cents
               FROM last JOIN filed_parts USING (filing_id, location_id))
           SELECT month AS "month!", l.id, l.name, currency AS "currency!", last.created_at AS "filed_at?",
               now.substance IS DISTINCT FROM filed.substance AS "differs!", coalesce(now.substance, 0) AS "substance!",
               coalesce(now.net_due_cents, 0) AS "net_due_cents!: Money",
               coalesce(filed.net_due_cents, 0) AS "filed_net_due_cents!: Money",
               (month + interval '1 month') AT TIME ZONE l.time_zone <= $3 AS "is_over!"
           FROM now
           FULL JOIN filed USING (month, location_id, currency)
           LEFT JOIN last USING (month, location_id)
           JOIN locations l ON l.id = location_id
           ORDER BY month, lower(l.name), l.id, currency"#,
        month.map(Month::first_day),
        scope.0.as_deref() as _,
        studios.clock().now()
    )
    .map(|row| Standing {
        month: Month::of(row.month),
        location_id: row.id,
        location_name: row.name,
        currency: row.currency,
        filed_on: row.filed_at.map(|time| studios.clock().day_of(time)),
        has_changed: row.differs && row.filed_at.is_some(),
        net_due_cents: row.net_due_cents,
        filed_net_due_cents: row.filed_net_due_cents,
        is_over: row.is_over,
        substance: row.substance,
    });
    Ok(found.fetch_all(&mut *Planning::Afresh.begin(studios.pool()).await?).await?)
}
