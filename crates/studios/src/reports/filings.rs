//! Reports as they were sent to the carrier.

use domain::Code;
use domain::calendar::plus_days;
use domain::ids::{FilingId, LocationId};
use domain::money::{self, InCurrency};
use domain::operations::audit::SubjectKind;
use domain::studios::StudioAction;
use domain::studios::reports::{
    Changes, CoverageReport, Filing, Format, Issue, Month, Standing, fingerprint,
};
use platform::audit::Event;
use platform::db::{self, Planning};
use platform::idempotency::Idempotency;
use platform::{Caller, File, LargeFile, Result, new_id};
use serde_json::json;
use sqlx::types::Json;

use super::coverage;
use crate::Studios;
use crate::scope::Scope;

/// For one location, or for all of the caller's. Keeps the PDF and its figures,
/// provided that they are still the ones that were shown.
pub async fn file(
    studios: &Studios,
    caller: &Caller,
    month: Month,
    location_id: Option<LocationId>,
    shown: Option<&str>,
) -> Result<FilingId> {
    let scope = Scope::asked_by(studios, caller, location_id).await?;
    // A location's day can be ahead of the server's.
    if month > Month::of(plus_days(studios.clock().today(), 1)) {
        return Err(Code::Validation
            .because("This month has not begun, so it cannot be filed.")
            .into());
    }
    let idempotency =
        Idempotency::new(studios, caller, &("file report", month, location_id, shown))?;
    let work = async {
        let report = coverage::whole(studios, &scope, month).await?;
        let (id, issue) = (new_id::<FilingId>(), coverage::issue(studios, &scope, month).await?);
        let pdf = coverage::render(
            studios,
            LargeFile::wait(caller).await,
            report.clone(),
            Format::Pdf,
            issue,
        )
        .await?;
        let mut transaction = studios.pool().begin().await?;
        sqlx::query!(
            "INSERT INTO report_filings (id, month, location_ids, report, pdf, filed_by, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7)", id as _, month.first_day(), scope.0.as_deref() as _,
                 Json(&report) as _, pdf.bytes, caller.user_id().ok() as _, studios.clock().now())
        .execute(&mut *transaction)
        .await?;
        let parts = sqlx::query_scalar!(
            "INSERT INTO filed_parts SELECT * FROM parts_of_filings WHERE filing_id = $1 RETURNING substance",
            id as _
        );
        let substances = parts.fetch_all(&mut *transaction).await?;
        if shown.is_some_and(|shown| shown != fingerprint(substances)) {
            let detail = "The figures changed after you opened this page, so nothing was filed. \
                          Check them again.";
            return Err(Code::ChangedMeanwhile.because(detail).into());
        }
        let net_due = report.by_currency().into_iter().map(|(currency, together)| InCurrency {
            currency: currency.to_owned(),
            cents: together.settlement.net_due_cents,
        });
        let filed = json!({ "month": month, "net_due": money::listed(&Vec::from_iter(net_due), money::exact) });
        let event = Event::new(SubjectKind::Report, id, StudioAction::Filed).changing(&(), &filed);
        event.record(&mut transaction, studios, caller).await?;
        idempotency.commit(transaction, id).await
    };
    idempotency.run(work).await
}

/// The month's last ten filings that concern the scope, and the last one of each location. Newest first.
pub(super) async fn of_month(
    studios: &Studios,
    scope: &Scope,
    month: Month,
    standings: &[Standing],
) -> Result<Vec<Filing>> {
    let found = sqlx::query_scalar!(
        r#"WITH last AS (SELECT * FROM last_filings WHERE month = $1 AND coalesce(location_id = ANY ($2), true))
           SELECT json_build_object(
               'id', id, 'location_ids', location_ids, 'created_at', created_at,
               'filed_by', (SELECT staff_name FROM users u WHERE u.id = filed_by),
               'stands_for', ARRAY(SELECT location_id FROM last WHERE filing_id = f.id),
               'net_due', ARRAY(
                   SELECT json_build_object('currency', currency, 'cents', sum(net_due_cents))
                   FROM filed_parts
                   WHERE filing_id = f.id AND coalesce(location_id = ANY ($2), true)
                   GROUP BY currency
                   ORDER BY currency)
           ) AS "filing!: Json<Filing>"
           FROM report_filings f
           WHERE id IN (
               (SELECT id
                FROM report_filings
                WHERE month = $1 AND coalesce(location_ids && $2, true)
                ORDER BY created_at DESC, id DESC LIMIT 10)
               UNION SELECT filing_id FROM last)
           ORDER BY created_at DESC, id DESC"#,
        month.first_day(),
        scope.0.as_deref() as _
    );
    let mut filings: Vec<Filing> = db::records(found.fetch_all(studios.pool()).await?);
    for filing in &mut filings {
        let changed = standings
            .iter()
            .filter(|standing| standing.has_changed)
            .map(|standing| standing.location_id);
        let changed = Vec::from_iter(changed.filter(|id| filing.stands_for.contains(id)));
        if !changed.is_empty() {
            filing.changes = changes_since(studios, filing.id, month, &changed).await?;
        }
    }
    Ok(filings)
}

async fn changes_since(
    studios: &Studios,
    id: FilingId,
    month: Month,
    locations: &[LocationId],
) -> Result<Changes> {
    let found = sqlx::query_scalar!(
        r#"WITH differing AS MATERIALIZED (
               SELECT reservation_id
               FROM (
                   SELECT one.*
                   FROM filed_parts, unnest(reservation_ids, substances) one (reservation_id, substance)
                   WHERE filing_id = $1 AND location_id = ANY ($3)) filed
               FULL JOIN (SELECT * FROM rental_months WHERE month = $2 AND location_id = ANY ($3)) now USING (reservation_id)
               WHERE filed.substance IS DISTINCT FROM now.substance),
           first AS MATERIALIZED (SELECT reservation_id FROM differing ORDER BY reservation_id LIMIT $4),
           filed AS MATERIALIZED (
               SELECT (line ->> 'reservation_id')::uuid AS reservation_id, line
               FROM report_filings, jsonb_array_elements(report -> 'locations') part, jsonb_array_elements(part -> 'rows') line
               WHERE id = $1 AND (part ->> 'id')::uuid = ANY ($3)
                   AND line ->> 'reservation_id' IN (SELECT reservation_id::text FROM first))
           SELECT json_build_object(
               'count', (SELECT count(*) FROM differing),
               'first', ARRAY(
                   SELECT json_build_object('filed', line, 'now', (
                       SELECT to_json(a) FROM analytics.insurance_coverage_activity a
                       WHERE month = $2 AND a.reservation_id = first.reservation_id))
                   FROM first LEFT JOIN filed USING (reservation_id)
                   ORDER BY reservation_id)) AS "changes!: Json<Changes>""#,
        id as _,
        month.first_day(),
        locations as _,
        coverage::ROWS_SHOWN
    );
    Ok(found.fetch_one(&mut *Planning::Afresh.begin(studios.pool()).await?).await?.0)
}

/// The very file that was kept, if the caller may see all of it. Otherwise their part, from the kept figures.
/// A file that named a tenant who has since been erased is gone, and is made from the figures too.
pub async fn pdf(studios: &Studios, caller: &Caller, id: FilingId) -> Result<File> {
    let scope = Scope::of(studios, caller).await?;
    let found = sqlx::query!(
        r#"SELECT report AS "report: Json<CoverageReport>", pdf, created_at
           FROM report_filings
           WHERE id = $1 AND coalesce(location_ids && $2, true)"#,
        id as _,
        scope.0.as_deref() as _
    )
    .fetch_optional(studios.pool())
    .await?;
    let filing = found.ok_or_else(|| Code::NotFound.because("There is no such filing."))?;
    let (Json(mut report), bytes) = (filing.report, filing.pdf);
    if !bytes.is_empty() && report.locations.iter().all(|location| scope.includes(location.id)) {
        return Ok(File { name: format!("coverage-report-{}-as-filed.pdf", report.month), bytes });
    }
    report.locations.retain(|location| scope.includes(location.id));
    let on = studios.clock().day_of(filing.created_at);
    let issue = Issue { on, commission_basis_points: None, earlier: Vec::new() };
    coverage::render(studios, LargeFile::wait(caller).await, report, Format::Pdf, issue).await
}
