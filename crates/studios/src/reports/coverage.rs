//! The monthly coverage report, and what would make it wrong.

use chrono::TimeDelta;
use documents::spreadsheet::Kind;
use domain::TextEnum;
use domain::ids::ReservationId;
use domain::studios::reports::{
    CommissionRate, Concern, ConcernKind, CoverageReport, Format, Issue, LocationReport, Month,
    ReportQuery,
};
use platform::db::Planning;
use platform::{Caller, File, LargeFile, Result, jobs};
use sqlx::types::Json;

use super::{commission, corrections, extend_calendar};
use crate::Studios;
use crate::background::MirrorInvoice;
use crate::scope::Scope;

/// The nightly pass has then been missed at least once.
const STALE_AFTER: TimeDelta = TimeDelta::hours(36);

/// Staff get their own locations.
pub async fn report(studios: &Studios, caller: &Caller, month: Month) -> Result<CoverageReport> {
    within(studios, &Scope::of(studios, caller).await?, month).await
}

/// One statement, so that the rows and the totals are of one moment.
pub(super) async fn within(
    studios: &Studios,
    scope: &Scope,
    month: Month,
) -> Result<CoverageReport> {
    extend_calendar(studios).await?;
    let locations: Vec<Json<LocationReport>> = sqlx::query_scalar!(
        r#"WITH listed AS MATERIALIZED (
               SELECT location_id, json_agg(a ORDER BY studio, member_name, reservation_id) AS rows
               FROM analytics.insurance_coverage_activity a
               WHERE month = $1 AND ($2::uuid[] IS NULL OR location_id = ANY ($2))
               GROUP BY location_id),
           totals AS MATERIALIZED (
               SELECT * FROM analytics.insurance_coverage_by_location WHERE month = $1)
           SELECT json_build_object(
               'id', l.id, 'name', l.name, 'address', l.address, 'rows', listed.rows,
               'totals', to_json(totals), 'settlement', to_json(totals)
           ) AS "location!: Json<LocationReport>"
           FROM listed
           JOIN totals USING (location_id)
           JOIN locations l ON l.id = location_id
           ORDER BY lower(l.name), l.id"#,
        month.first_day(),
        scope.0.as_deref() as _
    )
    .fetch_all(&mut *Planning::Afresh.begin(studios.pool()).await?)
    .await?;
    Ok(CoverageReport { month, locations: locations.into_iter().map(|json| json.0).collect() })
}

pub async fn export(studios: &Studios, caller: &Caller, query: &ReportQuery) -> Result<File> {
    let file = LargeFile::wait(caller).await;
    let scope = Scope::asked_by(studios, caller, query.location_id).await?;
    let (month, format) = query.parse()?;
    let report = within(studios, &scope, month).await?;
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
    Ok(Issue {
        on: studios.clock().today(),
        commission_basis_points: Some(CommissionRate::in_force(&rates, month)),
        earlier: corrections::last_filed(studios, scope, (month, month)).await?,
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

/// `report` is the caller's own, from [`report`].
pub async fn concerns(
    studios: &Studios,
    caller: &Caller,
    report: &CoverageReport,
) -> Result<Vec<Concern>> {
    let scope = Scope::of(studios, caller).await?;
    let found = sqlx::query!(
        r#"WITH lines AS (
               SELECT *
               FROM insurance_lines
               WHERE month = $1 AND ($2::uuid[] IS NULL OR location_id = ANY ($2)))
           SELECT 'month_not_over' AS "kind!", NULL::uuid AS "reservation_id: ReservationId"
           FROM location_months
           WHERE month = $1 AND ends_at > $3 AND ($2 IS NULL OR location_id = ANY ($2))
           UNION SELECT 'month_not_over', NULL
           WHERE NOT EXISTS (SELECT FROM report_months WHERE month = $1)
           UNION SELECT 'stale_mirror', NULL
           FROM invoice_sync
           WHERE coalesce(complete_up_to, '-infinity') < $3 - $4::interval
               OR $5
           UNION SELECT 'lost_rentals', NULL FROM lost_rentals WHERE closed_at IS NULL
           UNION SELECT 'unpaid_invoice', reservation_id
           FROM lines
           WHERE invoice_status <> 'paid'
           UNION SELECT 'unassigned_credit_note', reservation_id
           FROM lines
           JOIN stripe.credit_notes n USING (invoice_id)
           LEFT JOIN stripe.credit_note_lines c ON c.credit_note_id = n.id
           WHERE n.status = 'issued' AND c.invoice_line_id IS NULL
           UNION SELECT 'unassigned_refund', reservation_id FROM lines WHERE refunded_cents <> 0
           UNION SELECT 'open_dispute', reservation_id
           FROM lines
           JOIN stripe.reversals v USING (invoice_id)
           WHERE v.status IN ('needs_response', 'under_review')
           UNION SELECT 'lost_dispute', reservation_id
           FROM lines
           JOIN stripe.reversals v USING (invoice_id)
           WHERE v.status = 'lost' AND disputed_cents <> 0
           UNION SELECT 'cover_without_line', c.reservation_id
           FROM monthly_cover c
           WHERE c.month = $1 AND ($2 IS NULL OR c.location_id = ANY ($2)) AND c.part_starts_at < $3
               AND NOT EXISTS (
                   SELECT FROM reservations r
                   JOIN stripe.invoices i
                       ON i.subscription_id = r.stripe_subscription_id
                           AND i.created_at > c.part_starts_at - interval '35 days'
                   JOIN stripe.invoice_lines l ON l.invoice_id = i.id
                   WHERE r.id = c.reservation_id AND i.status NOT IN ('draft', 'void')
                       AND l.is_insurance AND l.amount >= 0 AND l.period_start < c.part_ends_at
                       AND l.period_end >= least(c.part_ends_at, $3))"#,
        report.month.first_day(),
        scope.0.as_deref() as _,
        studios.clock().now(),
        STALE_AFTER as _,
        jobs::is_failing::<MirrorInvoice>(studios).await?
    )
    .fetch_all(&mut *Planning::Afresh.begin(studios.pool()).await?)
    .await?;

    let rows = || report.locations.iter().flat_map(|location| &location.rows);
    let names: std::collections::BTreeMap<ReservationId, &str> =
        rows().map(|row| (row.reservation_id, row.member_name.as_str())).collect();
    let from_database = found
        .into_iter()
        .filter_map(|row| Some((ConcernKind::parse(&row.kind)?, row.reservation_id)));
    let without_tier = rows()
        .filter(|row| row.coverage_limit_cents.is_none())
        .map(|row| (ConcernKind::PriceWithoutTier, Some(row.reservation_id)));
    let mixed = rows()
        .any(|row| row.currency != report.currency())
        .then_some((ConcernKind::MixedCurrencies, None));
    let mut concerns: Vec<Concern> = (from_database.chain(without_tier).chain(mixed))
        .map(|(kind, id)| Concern {
            kind,
            lockout: id.map(|id| (id, names.get(&id).copied().unwrap_or("A lockout").to_owned())),
        })
        .collect();
    concerns.sort_by_key(|concern| concern.kind);
    Ok(concerns)
}
