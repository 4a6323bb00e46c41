use app::{Refusal, file_response};
use axum::response::Response;
use domain::books::{
    CollectionSheet, Receipt, ReceiptFilter, ReceiptInput, SharesInput, SheetInput, TransferInput,
};
use domain::ids::{ReceiptId, SheetId};
use domain::paging::{Page, PageQuery};
use domain::premiums::ReversalInput;
use health::books::{printing, receipt_search, receiving, sharing, taking_back};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::openapi::File;
use crate::rest::{Answer, Created, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(create_receipt))
        .routes(routes!(list_receipts))
        .routes(routes!(read_receipt))
        .routes(routes!(print_receipt))
        .routes(routes!(share_receipt))
        .routes(routes!(return_unapplied))
        .routes(routes!(reverse_receipt))
        .routes(routes!(take_collection_sheet))
        .routes(routes!(print_collection_sheet))
}

/// Record money for several policies
///
/// For the office, and an agent for their members. All shares are entered or none, and what they leave is unapplied. An agent's
/// transfer gets the state `reported`, and counts once it is confirmed. A reference that another receipt has gives 409.
#[utoipa::path(post, path = "/receipts", tag = "Books", request_body = ReceiptInput,
    responses((status = 201, description = "The receipt", body = Receipt)))]
async fn create_receipt(call: Call, Json(input): Json<ReceiptInput>) -> Created<Receipt> {
    created(receiving::receive(call.services.health(), &call.caller, &input).await?)
}

/// Find receipts
///
/// For admins and clerks. The newest comes first.
#[utoipa::path(get, path = "/receipts", tag = "Books", params(ReceiptFilter, PageQuery),
    responses((status = 200, description = "A page of receipts", body = Page<Receipt>)))]
async fn list_receipts(
    call: Call,
    Query(filter): Query<ReceiptFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Receipt>> {
    Ok(Json(receipt_search::list(call.services.health(), &call.caller, &filter, &page).await?))
}

/// Read a receipt
///
/// For admins and clerks.
#[utoipa::path(get, path = "/receipts/{receipt_id}", tag = "Books",
    responses((status = 200, description = "The receipt", body = Receipt)))]
async fn read_receipt(call: Call, Path(id): Path<ReceiptId>) -> Answer<Receipt> {
    Ok(Json(receipt_search::get(call.services.health(), &call.caller, id).await?))
}

/// Print a receipt with all its shares
///
/// For the office, and the agent who took it. It is the payer's copy.
#[utoipa::path(get, path = "/receipts/{receipt_id}/pdf", tag = "Books",
    responses((status = 200, description = "The receipt", content((File = "application/pdf")))))]
async fn print_receipt(call: Call, Path(id): Path<ReceiptId>) -> Result<Response, Refusal> {
    Ok(file_response(printing::whole(call.services.health(), &call.caller, id).await?))
}

/// Share out what is unapplied
///
/// For admins and clerks. All shares are entered or none.
#[utoipa::path(post, path = "/receipts/{receipt_id}/shares", tag = "Books", request_body = SharesInput,
    responses((status = 201, description = "The receipt", body = Receipt)))]
async fn share_receipt(
    call: Call,
    Path(id): Path<ReceiptId>,
    Json(input): Json<SharesInput>,
) -> Created<Receipt> {
    created(sharing::share_out(call.services.health(), &call.caller, id, &input).await?)
}

/// Record that unapplied money was paid back
///
/// Admins only. Coverdesk sends no money.
#[utoipa::path(post, path = "/receipts/{receipt_id}/returns", tag = "Books", request_body = TransferInput,
    responses((status = 201, description = "The receipt", body = Receipt)))]
async fn return_unapplied(
    call: Call,
    Path(id): Path<ReceiptId>,
    Json(input): Json<TransferInput>,
) -> Created<Receipt> {
    created(taking_back::give_back(call.services.health(), &call.caller, id, &input).await?)
}

/// Reverse a receipt, or a part of it
///
/// Admins only. A part comes first from what is unapplied, and then from the newest shares.
#[utoipa::path(post, path = "/receipts/{receipt_id}/reverse", tag = "Books", request_body = ReversalInput,
    responses((status = 201, description = "The receipt", body = Receipt)))]
async fn reverse_receipt(
    call: Call,
    Path(id): Path<ReceiptId>,
    Json(input): Json<ReversalInput>,
) -> Created<Receipt> {
    created(taking_back::reverse(call.services.health(), &call.caller, id, &input).await?)
}

/// Record a meeting's cash
///
/// For the office, and an agent for their members. Each family gets a receipt, or none does.
#[utoipa::path(post, path = "/collection_sheets", tag = "Books", request_body = SheetInput,
    responses((status = 201, description = "The sheet", body = CollectionSheet)))]
async fn take_collection_sheet(
    call: Call,
    Json(input): Json<SheetInput>,
) -> Created<CollectionSheet> {
    created(receiving::take_sheet(call.services.health(), &call.caller, &input).await?)
}

/// Print a meeting's receipts
///
/// For the office, and the agent who took them.
#[utoipa::path(get, path = "/collection_sheets/{sheet_id}/pdf", tag = "Books",
    responses((status = 200, description = "A page for each receipt", content((File = "application/pdf")))))]
async fn print_collection_sheet(call: Call, Path(id): Path<SheetId>) -> Result<Response, Refusal> {
    Ok(file_response(printing::of_sheet(call.services.health(), &call.caller, id).await?))
}
