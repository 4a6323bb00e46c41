use domain::ids::ReservationId;
use domain::studios::{HostedPage, LockoutInvoice, OwnPolicyInput, RentInput, Reservation};
use serde::Serialize;
use services::Services;
use studios::lockouts::{cancelling, customers, invoices, own_policies, rent};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Path};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(open_billing_portal))
        .routes(routes!(list_lockout_invoices))
        .routes(routes!(get_invoice_page))
        .routes(routes!(change_rent))
        .routes(routes!(release_studio))
        .routes(routes!(record_own_policy, remove_own_policy))
}

#[derive(Serialize, ToSchema)]
struct LockoutInvoices {
    data: Vec<LockoutInvoice>,
}

/// Open Stripe's billing portal
///
/// For the tenant, who can see invoices and receipts there and change their card, and nothing else.
#[utoipa::path(post, path = "/reservations/{reservation_id}/billing-portal", tag = "Lockouts",
    responses((status = 200, description = "Where to send the tenant", body = HostedPage)))]
async fn open_billing_portal(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
) -> Answer<HostedPage> {
    Ok(Json(customers::portal(call.services.studios(), &call.caller, reservation_id).await?))
}

/// List a lockout's invoices
///
/// Those that are overdue, and then the newest, up to 120.
#[utoipa::path(get, path = "/reservations/{reservation_id}/invoices", tag = "Lockouts",
    responses((status = 200, description = "The invoices", body = LockoutInvoices)))]
async fn list_lockout_invoices(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
) -> Answer<LockoutInvoices> {
    Ok(Json(LockoutInvoices {
        data: invoices::list(call.services.studios(), &call.caller, reservation_id).await?,
    }))
}

/// Get the page at Stripe where an invoice is paid, and has its receipt
///
/// For the tenant, those who act for them, and the location's staff. The address expires, so send the tenant there at once.
#[utoipa::path(get, path = "/reservations/{reservation_id}/invoices/{invoice_id}/page", tag = "Lockouts",
    responses((status = 200, description = "Where to send the tenant", body = HostedPage)))]
async fn get_invoice_page(
    call: Call,
    Path((reservation_id, invoice_id)): Path<(ReservationId, String)>,
) -> Answer<HostedPage> {
    Ok(Json(
        invoices::hosted_page(call.services.studios(), &call.caller, reservation_id, &invoice_id)
            .await?,
    ))
}

/// Change a lockout's rent
///
/// For the location's staff, and admins. It applies from the next bill, and the tenant is mailed.
#[utoipa::path(put, path = "/lockouts/{reservation_id}/rent", tag = "Lockouts", request_body = RentInput, responses((status = 200, description = "The lockout", body = Reservation)))]
async fn change_rent(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
    Json(input): Json<RentInput>,
) -> Answer<Reservation> {
    Ok(Json(rent::change(call.services.studios(), &call.caller, reservation_id, &input).await?))
}

/// Put a held studio on sale again
///
/// For the location's staff, and admins.
#[utoipa::path(post, path = "/lockouts/{reservation_id}/release", tag = "Lockouts", responses((status = 200, description = "The lockout", body = Reservation)))]
async fn release_studio(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
) -> Answer<Reservation> {
    Ok(Json(cancelling::release(call.services.studios(), &call.caller, reservation_id).await?))
}

/// Record a tenant's own policy
///
/// For the location's staff, and admins. Until it expires, it counts where insurance is mandatory.
#[utoipa::path(put, path = "/lockouts/{reservation_id}/own-policy", tag = "Lockouts", request_body = OwnPolicyInput,
    responses((status = 200, description = "The lockout", body = Reservation)))]
async fn record_own_policy(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
    Json(input): Json<OwnPolicyInput>,
) -> Answer<Reservation> {
    Ok(Json(
        own_policies::record(call.services.studios(), &call.caller, reservation_id, &input).await?,
    ))
}

/// Remove the record of a tenant's own policy
///
/// For the location's staff, and admins.
#[utoipa::path(delete, path = "/lockouts/{reservation_id}/own-policy", tag = "Lockouts", responses((status = 200, description = "The lockout", body = Reservation)))]
async fn remove_own_policy(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
) -> Answer<Reservation> {
    Ok(Json(own_policies::remove(call.services.studios(), &call.caller, reservation_id).await?))
}
