//! Reports as they were sent to the carrier.

use domain::Code;
use domain::calendar::plus_days;
use domain::ids::{FilingId, LocationId};
use domain::operations::audit::SubjectKind;
use domain::studios::StudioAction;
use domain::studios::reports::{CoverageReport, Filing, Format, Issue, Month};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, File, LargeFile, Result, new_id, secrets};
use serde_json::json;
use sqlx::types::Json;

use super::coverage;
use crate::Studios;
use crate::scope::Scope;

/// Names the figures that someone was looking at.
pub fn fingerprint(report: &CoverageReport) -> String {
    hex::encode(secrets::hash(&json!(report).to_string()))
}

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
        let report = coverage::within(studios, &scope, month).await?;
        if shown.is_some_and(|shown| shown != fingerprint(&report)) {
            let detail = "The figures changed after you opened this page, so nothing was filed. \
                          Check them again.";
            return Err(Code::ChangedMeanwhile.because(detail).into());
        }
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
        let filed = json!({ "month": month, "totals": report.totals() });
        let event = Event::new(SubjectKind::Report, id, StudioAction::Filed).changing(&(), &filed);
        event.record(&mut transaction, studios, caller).await?;
        idempotency.commit(transaction, id).await
    };
    idempotency.run(work).await
}

/// The month's filings that concern the caller's locations, newest first, each cut down to those
/// locations. These are the last ten, and the last one of each location.
pub async fn of_month(studios: &Studios, caller: &Caller, month: Month) -> Result<Vec<Filing>> {
    let scope = Scope::of(studios, caller).await?;
    let filings: Vec<Json<Filing>> = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'id', id, 'location_ids', location_ids, 'report', report, 'created_at', created_at,
               'filed_by', (SELECT staff_name FROM users u WHERE u.id = filed_by)
           ) AS "filing!: Json<Filing>"
           FROM report_filings
           WHERE id IN (
               (SELECT id
                FROM report_filings
                WHERE month = $1 AND coalesce(location_ids && $2, true)
                ORDER BY created_at DESC, id DESC LIMIT 10)
               UNION (
                   SELECT DISTINCT ON (l.id) f.id
                   FROM locations l
                   JOIN report_filings f
                       ON f.month = $1 AND coalesce(l.id = ANY (f.location_ids), true)
                   WHERE coalesce(l.id = ANY ($2), true)
                   ORDER BY l.id, f.created_at DESC, f.id DESC))
           ORDER BY created_at DESC, id DESC"#,
        month.first_day(),
        scope.0.as_deref() as _
    )
    .fetch_all(studios.pool())
    .await?;
    let cut_down = |Json(mut filing): Json<Filing>| {
        filing.report.locations.retain(|location| scope.includes(location.id));
        filing
    };
    Ok(filings.into_iter().map(cut_down).collect())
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
