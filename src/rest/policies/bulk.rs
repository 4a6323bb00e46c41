//! The file that goes to an insurer, and the one that comes back.

use app::{Refusal, file_response};
use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use domain::Code;
use domain::imports::{IMPORT_TOO_LARGE, MAX_IMPORT_BYTES, RowError};
use domain::policies::{ExportOptions, ImportOptions, ImportReport};
use health::policies::bulk::{export, import};
use serde::Serialize;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Query, read_body};
use crate::rest::openapi::File;

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(export_pending_policies))
        .routes(routes!(import_activations))
}

#[derive(Serialize, utoipa::ToSchema)]
pub struct ProblemHead {
    #[schema(value_type = String, example = "IP-1010")]
    code: Code,
    title: &'static str,
    status: u16,
    detail: String,
    request_id: String,
}

#[derive(Serialize)]
struct WithReport<Report> {
    #[serde(flatten)]
    head: ProblemHead,
    #[serde(flatten)]
    report: Report,
}

/// A problem whose `errors` name rows, not fields.
#[derive(Serialize, utoipa::ToSchema)]
struct ImportProblem {
    #[serde(flatten)]
    head: ProblemHead,
    #[serde(flatten)]
    report: ImportReport,
}

#[derive(Serialize, utoipa::ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes a schema")]
enum ImportRefusal {
    Rows(ImportProblem),
    Query(crate::http::ProblemBody),
}

/// Export the pending policies
///
/// For admins. The file for the insurer, with empty columns for its answer.
#[utoipa::path(get, path = "/insurance_policies/export", tag = "Bulk activation", params(ExportOptions), responses((status = 200, description = "One row for each policy", content(
    (File = "text/csv"), (File = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))))]
async fn export_pending_policies(
    call: Call,
    Query(options): Query<ExportOptions>,
) -> Result<Response, Refusal> {
    Ok(file_response(export::pending(call.services.health(), &call.caller, &options).await?))
}

/// Activate policies from a file
///
/// The body is a CSV, XLSX, XLS or ODS file with the columns `policy_id`, `external_policy_id`, `start_date` and
/// `end_date`. An optional `status` declines or holds a row.
/// All rows are applied, or none.
#[utoipa::path(post, path = "/insurance_policies/import", tag = "Bulk activation", params(ImportOptions),
    request_body(content = File, content_type = "application/octet-stream"), responses(
    (status = 200, description = "What was done, or would be", body = ImportReport),
    (status = 400, description = "The rows at fault. Nothing was changed", body = ImportRefusal, content_type = "application/problem+json")))]
async fn import_activations(
    call: Call,
    Query(options): Query<ImportOptions>,
    request: Request,
) -> Result<Response, Refusal> {
    call.caller.require_admin()?;
    let file = read_body(request, MAX_IMPORT_BYTES, IMPORT_TOO_LARGE).await?;
    let report = import::import(call.services.health(), &call.caller, file, &options).await?;
    Ok(answer_import(call.caller.request_id, report.errors.first().cloned(), report))
}

/// The report, inside a problem if a row is at fault.
pub fn answer_import(
    request_id: Option<String>,
    first_error: Option<RowError>,
    report: impl Serialize,
) -> Response {
    let Some(first) = first_error else {
        return Json(report).into_response();
    };
    let code = Code::Validation;
    let detail = format!(
        "Nothing was changed. Correct the rows in `errors`, and send the file again. {}: {}",
        first.place, first.message
    );
    let head = ProblemHead {
        code,
        title: code.title(),
        status: code.status(),
        detail,
        request_id: request_id.unwrap_or_default(),
    };
    let problem = WithReport { head, report };
    (StatusCode::BAD_REQUEST, [(CONTENT_TYPE, "application/problem+json")], Json(problem))
        .into_response()
}
