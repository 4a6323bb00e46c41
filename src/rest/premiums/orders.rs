use app::{Refusal, file_response};
use axum::http::StatusCode;
use axum::response::Response;
use domain::ids::{EntryId, PolicyId, UserId};
use domain::paging::{Page, PageQuery};
use domain::premiums::{Order, OrderFilter, OrderInput, Wallet, WalletLink};
use health::premiums::{ordering, reading, receipts, wallets};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::openapi::File;
use crate::rest::{Answer, Created, Empty};

pub fn order_routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(create_order, list_orders))
        .routes(routes!(get_order))
        .routes(routes!(sync_order))
}

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(link_wallet, get_wallet, unlink_wallet))
        .routes(routes!(list_payments))
        .routes(routes!(get_receipt))
}

/// Collect a premium from the member's wallet
///
/// Providers only. The amount is what the policy's account has unpaid for the period. The answer is 201 whatever became of the payment: see `wallet_txn_data`.
#[utoipa::path(post, path = "/benefit_provider_orders", tag = "Orders", request_body = OrderInput, responses(
    (status = 201, description = "The new order", body = Order),
    (status = 200, description = "The policy's existing order for this period. Nothing was paid", body = Order)))]
async fn create_order(call: Call, Json(input): Json<OrderInput>) -> Created<Order> {
    let placed = ordering::create(call.services.health(), &call.caller, &input).await?;
    Ok((if placed.is_new { StatusCode::CREATED } else { StatusCode::OK }, Json(placed.order)))
}

/// List the orders of your providers
///
/// For a provider's key. Newest first, with those that failed or are pending.
#[utoipa::path(get, path = "/benefit_provider_orders", tag = "Orders", params(OrderFilter, PageQuery),
    responses((status = 200, description = "A page of orders", body = Page<Order>)))]
async fn list_orders(
    call: Call,
    Query(filter): Query<OrderFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Order>> {
    Ok(Json(reading::list(call.services.health(), &call.caller, &filter, &page).await?))
}

/// Read an order
///
/// For its provider's key. An order that is `pending` is settled in the background, or at once by its sync route.
#[utoipa::path(get, path = "/benefit_provider_orders/{order_id}", tag = "Orders", responses((status = 200, description = "The order", body = Order)))]
async fn get_order(call: Call, Path(order_id): Path<EntryId>) -> Answer<Order> {
    Ok(Json(reading::get(call.services.health(), &call.caller, order_id).await?))
}

/// Try an order's payment again
///
/// It never pays twice, and does nothing once the order has succeeded.
#[utoipa::path(patch, path = "/benefit_provider_orders/{order_id}/sync", tag = "Orders", responses((status = 200, description = "The order", body = Order)))]
async fn sync_order(call: Call, Path(order_id): Path<EntryId>) -> Answer<Order> {
    Ok(Json(ordering::sync(call.services.health(), &call.caller, order_id).await?))
}

/// Link a member's wallet
///
/// For the member's partner and admins, never the member.
#[utoipa::path(put, path = "/users/{user_id}/wallet", tag = "Wallets", request_body = WalletLink,
    responses((status = 200, description = "The link", body = WalletLink)))]
async fn link_wallet(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<WalletLink>,
) -> Answer<WalletLink> {
    Ok(Json(wallets::link(call.services.health(), &call.caller, user_id, &input).await?))
}

/// Unlink a member's wallet
///
/// For the member's partner and admins. Autopay stops. A refund still goes to the wallet that paid.
#[utoipa::path(delete, path = "/users/{user_id}/wallet", tag = "Wallets", responses((status = 204, description = "The member has no wallet")))]
async fn unlink_wallet(call: Call, Path(user_id): Path<UserId>) -> Empty {
    wallets::unlink(call.services.health(), &call.caller, user_id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Read a member's wallet balance
///
/// For the member, their partner, their agent and admins. The balance is read from the wallet service now.
#[utoipa::path(get, path = "/users/{user_id}/wallet", tag = "Wallets", responses((status = 200, description = "The wallet", body = Wallet)))]
async fn get_wallet(call: Call, Path(user_id): Path<UserId>) -> Answer<Wallet> {
    Ok(Json(wallets::get(call.services.health(), &call.caller, user_id).await?))
}

/// List the payments for a member's policy
///
/// For the member, their partner, their agent and admins. These are the orders on the member's wallet. The policy's account has
/// the payments of every kind.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies/{policy_id}/payments", tag = "Wallets", params(PageQuery),
    responses((status = 200, description = "A page of orders", body = Page<Order>)))]
async fn list_payments(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Order>> {
    Ok(Json(
        reading::payments(call.services.health(), &call.caller, user_id, policy_id, &page).await?,
    ))
}

/// Download the receipt for a payment
///
/// The id is that of an order, or of any other payment in the account's `entries`.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies/{policy_id}/payments/{order_id}/receipt", tag = "Wallets",
    responses((status = 200, description = "The receipt", body = File, content_type = "application/pdf")))]
async fn get_receipt(
    call: Call,
    Path((user_id, policy_id, order_id)): Path<(UserId, PolicyId, EntryId)>,
) -> Result<Response, Refusal> {
    Ok(file_response(
        receipts::receipt(call.services.health(), &call.caller, user_id, policy_id, order_id)
            .await?,
    ))
}
