use app::{Refusal, file_response};
use axum::response::Response;
use domain::books::{
    Balances, BalancesQuery, BookPeriods, CashHeld, CashInput, ClosingInput, CommissionInput,
    DayBook, DepositInput, JournalDays, JournalEntry, JournalExport, JournalFilter, OpeningInput,
    TransferInput,
};
use domain::ids::{JournalId, ProviderId};
use domain::premiums::ReversalInput;
use health::books::{balances, day_book, periods, vouchers};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::openapi::File;
use crate::rest::{Answer, Created, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(get_cash_held))
        .routes(routes!(hand_in_cash))
        .routes(routes!(print_hand_in_slip))
        .routes(routes!(write_off_shortfall))
        .routes(routes!(deposit_cash))
        .routes(routes!(remit_premium))
        .routes(routes!(receive_commission))
        .routes(routes!(list_journal_entries))
        .routes(routes!(reverse_journal_entry))
        .routes(routes!(start_books))
        .routes(routes!(close_books))
        .routes(routes!(get_balances))
        .routes(routes!(export_journal))
}

/// See who holds how much cash
///
/// For admins and clerks. An agent gets their own.
#[utoipa::path(get, path = "/cash_balances", tag = "Books",
    responses((status = 200, description = "The cash held now", body = CashHeld)))]
async fn get_cash_held(call: Call) -> Answer<CashHeld> {
    Ok(Json(balances::cash(call.services.health(), &call.caller).await?))
}

/// Record that an agent has handed cash in
///
/// For admins and clerks. It is refused if the agent holds less.
#[utoipa::path(post, path = "/cash_handovers", tag = "Books", request_body = CashInput,
    responses((status = 201, description = "The entry", body = JournalEntry)))]
async fn hand_in_cash(call: Call, Json(input): Json<CashInput>) -> Created<JournalEntry> {
    created(vouchers::hand_in(call.services.health(), &call.caller, &input).await?)
}

/// Print the slip of a hand-in
///
/// For the office, and that agent. It has a copy for each to sign.
#[utoipa::path(get, path = "/cash_handovers/{handover_id}/slip", tag = "Books",
    responses((status = 200, description = "The slip", content((File = "application/pdf")))))]
async fn print_hand_in_slip(call: Call, Path(id): Path<JournalId>) -> Result<Response, Refusal> {
    Ok(file_response(vouchers::slip(call.services.health(), &call.caller, id).await?))
}

/// Write off cash that an agent will not hand in
///
/// Admins only. The members stay paid.
#[utoipa::path(post, path = "/cash_shortfalls", tag = "Books", request_body = CashInput,
    responses((status = 201, description = "The entry", body = JournalEntry)))]
async fn write_off_shortfall(call: Call, Json(input): Json<CashInput>) -> Created<JournalEntry> {
    created(vouchers::write_off_shortfall(call.services.health(), &call.caller, &input).await?)
}

/// Record that the office has banked cash or cheques
///
/// For admins and clerks. It is refused if the office holds less.
#[utoipa::path(post, path = "/bank_deposits", tag = "Books", request_body = DepositInput,
    responses((status = 201, description = "The entry", body = JournalEntry)))]
async fn deposit_cash(call: Call, Json(input): Json<DepositInput>) -> Created<JournalEntry> {
    created(vouchers::deposit(call.services.health(), &call.caller, &input).await?)
}

/// Record a payment to an insurer
///
/// Admins only. It may be more than is owed, as an advance.
#[utoipa::path(post, path = "/benefit_providers/{provider_id}/remittances", tag = "Books", request_body = TransferInput,
    responses((status = 201, description = "The entry", body = JournalEntry)))]
async fn remit_premium(
    call: Call,
    Path(id): Path<ProviderId>,
    Json(input): Json<TransferInput>,
) -> Created<JournalEntry> {
    created(vouchers::remit(call.services.health(), &call.caller, id, &input).await?)
}

/// Record commission from an insurer
///
/// Admins only. What is due falls by the sum and the tax that was deducted.
#[utoipa::path(post, path = "/benefit_providers/{provider_id}/commissions", tag = "Books", request_body = CommissionInput,
    responses((status = 201, description = "The entry", body = JournalEntry)))]
async fn receive_commission(
    call: Call,
    Path(id): Path<ProviderId>,
    Json(input): Json<CommissionInput>,
) -> Created<JournalEntry> {
    created(vouchers::receive_commission(call.services.health(), &call.caller, id, &input).await?)
}

/// Read the day book
///
/// For admins. A clerk may ask for a cash account, and an agent for their own.
#[utoipa::path(get, path = "/journal_entries", tag = "Books", params(JournalDays, JournalFilter),
    responses((status = 200, description = "Up to 100 entries", body = DayBook)))]
async fn list_journal_entries(
    call: Call,
    Query(days): Query<JournalDays>,
    Query(filter): Query<JournalFilter>,
) -> Answer<DayBook> {
    Ok(Json(day_book::list(call.services.health(), &call.caller, &days, &filter).await?))
}

/// Reverse a hand-in, a deposit, a remittance or the like
///
/// Admins only. A bank line that shows it is opened again. An entry of a receipt or a policy is corrected there.
#[utoipa::path(post, path = "/journal_entries/{journal_entry_id}/reverse", tag = "Books", request_body = ReversalInput,
    responses((status = 201, description = "The opposite entry", body = JournalEntry)))]
async fn reverse_journal_entry(
    call: Call,
    Path(id): Path<JournalId>,
    Json(input): Json<ReversalInput>,
) -> Created<JournalEntry> {
    created(vouchers::reverse(call.services.health(), &call.caller, id, &input).await?)
}

/// Give the opening balances
///
/// Admins only. It closes every earlier day. Until their day is closed, they can be given again.
#[utoipa::path(post, path = "/books/start", tag = "Books", request_body = OpeningInput,
    responses((status = 200, description = "The periods", body = BookPeriods)))]
async fn start_books(call: Call, Json(input): Json<OpeningInput>) -> Answer<BookPeriods> {
    Ok(Json(periods::start(call.services.health(), &call.caller, &input).await?))
}

/// Close the books up to a day
///
/// Admins only. A later entry for a closed day takes the first open one. An earlier day than before opens the rest again.
#[utoipa::path(post, path = "/books/close", tag = "Books", request_body = ClosingInput,
    responses((status = 200, description = "The periods", body = BookPeriods)))]
async fn close_books(call: Call, Json(input): Json<ClosingInput>) -> Answer<BookPeriods> {
    Ok(Json(periods::close(call.services.health(), &call.caller, &input).await?))
}

/// Get the balances as at a day
///
/// Admins only. Each is a sum of the journal, except the arrears.
#[utoipa::path(get, path = "/reports/balances", tag = "Reports", params(BalancesQuery),
    responses((status = 200, description = "The balances", body = Balances)))]
async fn get_balances(call: Call, Query(query): Query<BalancesQuery>) -> Answer<Balances> {
    Ok(Json(balances::get(call.services.health(), &call.caller, &query).await?))
}

/// Export the journal
///
/// Admins only. CSV and XLSX have a row for each posting, in rupees. hledger's starts with the balances brought forward.
#[utoipa::path(get, path = "/reports/journal", tag = "Reports", params(JournalDays, JournalExport),
    responses((status = 200, description = "The journal", content((File = "text/csv"), (File = "text/plain"), (File = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))))]
async fn export_journal(
    call: Call,
    Query(days): Query<JournalDays>,
    Query(asked): Query<JournalExport>,
) -> Result<Response, Refusal> {
    Ok(file_response(day_book::export(call.services.health(), &call.caller, &days, &asked).await?))
}
