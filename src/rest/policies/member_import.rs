use app::{Refusal, file_response};
use axum::extract::Request;
use axum::response::Response;
use domain::ids::ImportId;
use domain::imports::{IMPORT_TOO_LARGE, MAX_IMPORT_BYTES};
use domain::paging::{Page, PageQuery};
use domain::policies::member_import::{MemberImport, MemberImportOptions, MemberImportReport};
use health::policies::member_import;
use health::policies::member_import::undoing;
use serde::Serialize;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::bulk::{ProblemHead, answer_import};
use super::exports::FormatQuery;
use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Path, Query, read_body};
use crate::rest::openapi::File;

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(import_members))
        .routes(routes!(get_member_template))
        .routes(routes!(list_member_imports))
        .routes(routes!(undo_member_import))
}

/// A problem whose `errors` name rows, not fields.
#[derive(Serialize, utoipa::ToSchema)]
struct MemberImportProblem {
    #[serde(flatten)]
    head: ProblemHead,
    #[serde(flatten)]
    report: MemberImportReport,
}

#[derive(Serialize, utoipa::ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes a schema")]
enum MemberImportRefusal {
    Rows(Box<MemberImportProblem>),
    Query(crate::http::ProblemBody),
}

/// Import members and their policies
///
/// Admins only. The body is a CSV, XLSX, XLS or ODS file with a row for each person. All rows are
/// imported or none, and a repeat changes nothing. It sends no mail and moves no money.
#[utoipa::path(post, path = "/users/import", tag = "Users", params(MemberImportOptions),
    request_body(content = File, content_type = "application/octet-stream"), responses(
    (status = 200, description = "What was done, or would be", body = MemberImportReport),
    (status = 400, description = "The rows at fault. Nothing was changed", body = MemberImportRefusal, content_type = "application/problem+json")))]
async fn import_members(
    call: Call,
    Query(options): Query<MemberImportOptions>,
    request: Request,
) -> Result<Response, Refusal> {
    call.caller.require_admin()?;
    let file = read_body(request, MAX_IMPORT_BYTES, IMPORT_TOO_LARGE).await?;
    let report =
        member_import::import(call.services.health(), &call.caller, file, &options).await?;
    Ok(answer_import(call.caller.request_id, report.errors.first().cloned(), report))
}

/// Get an empty file for a member import
///
/// For admins. It has the headings that the import reads.
#[utoipa::path(get, path = "/users/import/template", tag = "Users", params(FormatQuery), responses((status = 200, description = "The headings", content(
    (File = "text/csv"), (File = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))))]
async fn get_member_template(
    call: Call,
    Query(asked): Query<FormatQuery>,
) -> Result<Response, Refusal> {
    Ok(file_response(member_import::template(&call.caller, asked.format.as_deref()).await?))
}

/// List the imports of members
///
/// Admins only.
#[utoipa::path(get, path = "/member_imports", tag = "Users", params(PageQuery),
    responses((status = 200, description = "A page of imports", body = Page<MemberImport>)))]
async fn list_member_imports(
    call: Call,
    Query(page): Query<PageQuery>,
) -> Answer<Page<MemberImport>> {
    Ok(Json(undoing::list(call.services.health(), &call.caller, &page).await?))
}

/// Undo an import of members
///
/// Admins only, and only until one of its records is used. Its policies are cancelled as never issued, and the members that it made are erased.
#[utoipa::path(post, path = "/member_imports/{import_id}/undo", tag = "Users",
    responses((status = 200, description = "The import", body = MemberImport)))]
async fn undo_member_import(call: Call, Path(id): Path<ImportId>) -> Answer<MemberImport> {
    Ok(Json(undoing::undo(call.services.health(), &call.caller, id).await?))
}
