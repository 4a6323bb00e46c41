//! The monthly coverage report, and what would make it wrong.

use chrono::TimeDelta;
use documents::spreadsheet::Kind;
use domain::TextEnum;
use domain::ids::ReservationId;
use domain::studios::reports::{
    CommissionRate, Concern, ConcernKind, CoverageReport, Filing, Format, Issue, LocationReport,
    Month, ReportQuery, Standing,
};
use platform::db::{self, Planning};
use platform::{Caller, File, LargeFile, Result, jobs};
use sqlx::types::Json;

use super::{catch_up, commission, filings, standings};
use crate::Studios;
use crate::background::MirrorInvoice;
use crate::scope::Scope;

/// The nightly pass has then been missed at least once.
const STALE_AFTER: TimeDelta = TimeDelta::hours(36);

/// A page is for checking, so it has only so many rows of each list. The downloads have them all.
pub const ROWS_SHOWN: i64 = 200;
/// Of all locations together.
const MOST_ROWS_SHOWN: i64 = 1000;

/// A month as its page shows it.
pub struct Review {
    /// Its totals are of all rows.
    pub report: CoverageReport,
    pub concerns: Vec<Concern>,
    pub standings: Vec<Standing>,
    pub filings: Vec<Filing>,
}

/// Staff get their own locations.
pub async fn review(studios: &Studios, caller: &Caller, month: Month) -> Result<Review> {
    let scope = Scope::for_figures(studios, caller).await?;
    catch_up(studios).await?;
    // First, so that figures which change meanwhile cannot be filed as if they had been seen.
    let standings = standings::within(studios, &scope, Some(month)).await?;
    let rows = (MOST_ROWS_SHOWN / standings.len().max(1) as i64).clamp(1, ROWS_SHOWN);
    let (report, concerns, filings) = futures::try_join!(
        within(studios, &scope, month, rows),
        concerns(studios, &scope, month),
        filings::of_month(studios, &scope, month, &standings)
    )?;
    Ok(Review { report, concerns, standings, filings })
}

pub(super) async fn whole(
    studios: &Studios,
    scope: &Scope,
    month: Month,
) -> Result<CoverageReport> {
    catch_up(studios).await?;
    within(studios, scope, month, i64::MAX).await
}

/// One statement, so that the rows and the totals are of one moment.
async fn within(
    studios: &Studios,
    scope: &Scope,
    month: Month,
    rows_of_each: i64,
) -> Result<CoverageReport> {
    let locations: Vec<Json<LocationReport>> = sqlx::query_scalar!(
        r#"WITH ranked AS (
               SELECT a.reservation_id,
                   row_number() OVER (PARTITION BY a.location_id, a.currency ORDER BY s.name, a.reservation_id) AS place
               FROM rental_months a
               JOIN reservations r ON r.id = a.reservation_id
               JOIN studios s ON s.id = r.studio_id
               WHERE month = $1 AND ($2::uuid[] IS NULL OR a.location_id = ANY ($2))),
           shown AS MATERIALIZED (
               SELECT * FROM analytics.insurance_coverage_activity
               WHERE month = $1 AND reservation_id = ANY (ARRAY(SELECT reservation_id FROM ranked WHERE place <= $3))),
           listed AS MATERIALIZED (
               SELECT location_id, currency, json_agg(shown ORDER BY studio, member_name, reservation_id) AS rows
               FROM shown
               GROUP BY location_id, currency),
           totals AS MATERIALIZED (
               SELECT * FROM analytics.insurance_coverage_by_location WHERE month = $1)
           SELECT json_build_object(
               'id', l.id, 'name', l.name, 'address', l.address, 'rows', listed.rows,
               'totals', to_json(totals), 'settlement', to_json(totals)
           ) AS "location!: Json<LocationReport>"
           FROM listed
           JOIN totals USING (location_id, currency)
           JOIN locations l ON l.id = location_id
           ORDER BY lower(l.name), l.id, currency"#,
        month.first_day(),
        scope.0.as_deref() as _,
        rows_of_each
    )
    .fetch_all(&mut *Planning::Afresh.begin(studios.pool()).await?)
    .await?;
    Ok(CoverageReport { month, locations: db::records(locations) })
}

pub async fn export(studios: &Studios, caller: &Caller, query: &ReportQuery) -> Result<File> {
    let file = LargeFile::wait(caller).await;
    let scope = Scope::asked_by(studios, caller, query.location_id).await?;
    let (month, format) = query.parse()?;
    let report = whole(studios, &scope, month).await?;
    let mut file =
        render(studios, file, report, format, issue(studios, &scope, month).await?).await?;
    if let Some(id) = query.location_id {
        // So that one location's download does not take the place of another's.
        file.name = file.name.replace('.', &format!("-{:08x}.", id.0.as_u128() as u32));
    }
    Ok(file)
}

/// As of today.
pub(super) async fn issue(studios: &Studios, scope: &Scope, month: Month) -> Result<Issue> {
    let rates = commission::all(studios).await?;
    let mut earlier = standings::within(studios, scope, Some(month)).await?;
    earlier.retain(|standing| standing.filed_on.is_some());
    Ok(Issue {
        on: studios.clock().today(),
        commission_basis_points: Some(CommissionRate::in_force(&rates, month)),
        earlier,
    })
}

pub(super) async fn render(
    studios: &Studios,
    file: LargeFile,
    report: CoverageReport,
    format: Format,
    issue: Issue,
) -> Result<File> {
    let (name, carrier) = (
        format!("coverage-report-{}.{}", report.month, format.as_str()),
        studios.0.carrier_name.clone(),
    );
    let brand = platform::organisation::brand(studios).await?;
    file.render(name, move || match format {
        Format::Json => Ok(serde_json::to_vec(&report).map_err(std::io::Error::from)?),
        Format::Pdf => documents::coverage_pdf(&report, &issue, &carrier, &brand),
        Format::Csv => documents::coverage_spreadsheet(&report, Kind::Csv),
        Format::Xlsx => documents::coverage_spreadsheet(&report, Kind::Xlsx),
    })
    .await
}

async fn concerns(studios: &Studios, scope: &Scope, month: Month) -> Result<Vec<Concern>> {
    let found = sqlx::query!(
        r#"SELECT kind AS "kind!", reservation_id AS "reservation_id: ReservationId",
               (SELECT "memberName" FROM records.reservations WHERE id = reservation_id) AS name
           FROM (
               SELECT 'month_not_over' AS kind, NULL::uuid AS reservation_id
               FROM location_months
               WHERE month = $1 AND ends_at > $3 AND ($2::uuid[] IS NULL OR location_id = ANY ($2))
               UNION SELECT 'month_not_over', NULL
               WHERE NOT EXISTS (SELECT FROM report_months WHERE month = $1)
               UNION SELECT 'stale_mirror', NULL
               FROM invoice_sync
               WHERE coalesce(complete_up_to, '-infinity') < $3 - $4::interval OR $5
               UNION SELECT 'lost_rentals', NULL FROM lost_rentals WHERE closed_at IS NULL
               UNION SELECT kind, reservation_id
               FROM rental_months, unnest(concerns || ARRAY[
                   CASE WHEN unbilled_from < $3 THEN 'cover_without_line' END,
                   CASE WHEN coverage_limit_cents IS NULL THEN 'price_without_tier' END]) kind
               WHERE month = $1 AND ($2 IS NULL OR location_id = ANY ($2)) AND kind IS NOT NULL) found"#,
        month.first_day(),
        scope.0.as_deref() as _,
        studios.clock().now(),
        STALE_AFTER as _,
        jobs::is_failing::<MirrorInvoice>(studios).await?
    )
    .fetch_all(&mut *Planning::Afresh.begin(studios.pool()).await?)
    .await?;
    let mut concerns = Vec::from_iter(found.into_iter().filter_map(|row| {
        Some(Concern {
            kind: ConcernKind::parse(&row.kind)?,
            lockout: row.reservation_id.zip(row.name),
        })
    }));
    concerns.sort_by(|one, other| (one.kind, &one.lockout).cmp(&(other.kind, &other.lockout)));
    Ok(concerns)
}
