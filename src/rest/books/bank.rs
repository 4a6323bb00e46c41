use app::Refusal;
use axum::extract::Request;
use axum::response::Response;
use domain::books::{
    BankAccount, BankAccountInput, BankLine, BankLineFilter, BankStatementOptions,
    BankStatementReport, Settlement,
};
use domain::ids::{BankAccountId, BankLineId};
use domain::imports::{IMPORT_TOO_LARGE, MAX_IMPORT_BYTES};
use domain::paging::{Page, PageQuery};
use health::books::bank::{accounts, lines, settling, statements};
use serde::Serialize;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query, read_body};
use crate::rest::openapi::File;
use crate::rest::policies::{ProblemHead, answer_import};
use crate::rest::{Answer, Created, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(add_bank_statement))
        .routes(routes!(list_bank_accounts))
        .routes(routes!(add_bank_account))
        .routes(routes!(rename_bank_account))
        .routes(routes!(list_bank_lines))
        .routes(routes!(settle_bank_line))
        .routes(routes!(reopen_bank_line))
}

/// List the bank accounts
///
/// For admins and clerks. Each has how far its statements go.
#[utoipa::path(get, path = "/bank_accounts", tag = "Books",
    responses((status = 200, description = "All of them, the main one first", body = BankAccounts)))]
async fn list_bank_accounts(call: Call) -> Answer<BankAccounts> {
    Ok(Json(BankAccounts { data: accounts::all(call.services.health(), &call.caller).await? }))
}

/// Add a bank account
///
/// Admins only.
#[utoipa::path(post, path = "/bank_accounts", tag = "Books", request_body = BankAccountInput,
    responses((status = 201, description = "The account", body = BankAccount)))]
async fn add_bank_account(call: Call, Json(input): Json<BankAccountInput>) -> Created<BankAccount> {
    created(accounts::save(call.services.health(), &call.caller, None, &input).await?)
}

/// Rename a bank account
///
/// Admins only.
#[utoipa::path(patch, path = "/bank_accounts/{bank_account_id}", tag = "Books", request_body = BankAccountInput,
    responses((status = 200, description = "The account", body = BankAccount)))]
async fn rename_bank_account(
    call: Call,
    Path(id): Path<BankAccountId>,
    Json(input): Json<BankAccountInput>,
) -> Answer<BankAccount> {
    Ok(Json(accounts::save(call.services.health(), &call.caller, Some(id), &input).await?))
}

/// List the lines of the statements
///
/// For admins and clerks. An unmatched line has suggestions, each with the body that settles it so.
#[utoipa::path(get, path = "/bank_lines", tag = "Books", params(BankLineFilter, PageQuery),
    responses((status = 200, description = "A page of lines", body = Page<BankLine>)))]
async fn list_bank_lines(
    call: Call,
    Query(filter): Query<BankLineFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<BankLine>> {
    Ok(Json(lines::list(call.services.health(), &call.caller, &filter, &page).await?))
}

/// Say what a line is
///
/// For admins and clerks. Only an admin settles a returned cheque. A deposit, remittance, commission or settlement that the
/// journal has already is not entered again.
#[utoipa::path(post, path = "/bank_lines/{line_id}/settle", tag = "Books", request_body = Settlement,
    responses((status = 200, description = "The line", body = BankLine)))]
async fn settle_bank_line(
    call: Call,
    Path(id): Path<BankLineId>,
    Json(input): Json<Settlement>,
) -> Answer<BankLine> {
    Ok(Json(settling::settle_one(call.services.health(), &call.caller, id, &input).await?))
}

/// Take back the settling of a line
///
/// Admins only. For a line that made a receipt, reverse the receipt.
#[utoipa::path(post, path = "/bank_lines/{line_id}/reopen", tag = "Books",
    responses((status = 200, description = "The line", body = BankLine)))]
async fn reopen_bank_line(call: Call, Path(id): Path<BankLineId>) -> Answer<BankLine> {
    Ok(Json(settling::reopen(call.services.health(), &call.caller, id).await?))
}

#[derive(Serialize, utoipa::ToSchema)]
struct BankAccounts {
    data: Vec<BankAccount>,
}

/// A problem whose `errors` name rows, not fields.
#[derive(Serialize, utoipa::ToSchema)]
struct BankStatementProblem {
    #[serde(flatten)]
    head: ProblemHead,
    #[serde(flatten)]
    report: BankStatementReport,
}

#[derive(Serialize, utoipa::ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes a schema")]
enum BankStatementRefusal {
    Rows(BankStatementProblem),
    Query(crate::http::ProblemBody),
}

/// Add a bank statement
///
/// For admins and clerks. The body is the bank's own CSV, text, XLSX, XLS or ODS file. Its running balance must add up. A line
/// that is known is not added again, and one with the reference and sum of a report or an entry settles by itself.
#[utoipa::path(post, path = "/bank_statements", tag = "Books", params(BankStatementOptions),
    request_body(content = File, content_type = "application/octet-stream"),
    responses(
        (status = 200, description = "What was done, or would be", body = BankStatementReport),
        (status = 400, description = "The rows at fault. Nothing was changed", body = BankStatementRefusal,
            content_type = "application/problem+json")))]
async fn add_bank_statement(
    call: Call,
    Query(options): Query<BankStatementOptions>,
    request: Request,
) -> Result<Response, Refusal> {
    call.caller.require_office()?;
    let file = read_body(request, MAX_IMPORT_BYTES, IMPORT_TOO_LARGE).await?;
    let report = statements::import(call.services.health(), &call.caller, file, &options).await?;
    Ok(answer_import(call.caller.request_id, report.errors.first().cloned(), report))
}
