use axum::http::StatusCode;
use domain::ids::{EntryId, ReservationId};
use domain::operations::hold::{HoldStatus, ReleaseInput};
use domain::operations::troubles::{Backups, BackupsInput, Trouble};
use domain::paging::{Page, PageQuery};
use domain::premiums::{ClosingInput, DifferenceFilter, PaymentDifference};
use domain::studios::{LostRental, LostRentalDismissal, LostRentalInput};
use health::premiums::differences;
use services::Services;
use studios::lockouts::restoring::lost_rentals;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::{Answer, Empty};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(list_troubles))
        .routes(routes!(get_backups, update_backups))
        .routes(routes!(get_hold))
        .routes(routes!(release_hold))
        .routes(routes!(list_payment_differences))
        .routes(routes!(close_payment_difference))
        .routes(routes!(list_lost_rentals))
        .routes(routes!(enter_lost_rental))
        .routes(routes!(dismiss_lost_rental))
}

/// List what is wrong, as To do shows it
///
/// For admins. An empty list means that nothing needs an admin.
#[utoipa::path(get, path = "/troubles", tag = "Upkeep", responses((status = 200, description = "Empty if all is well", body = Vec<Trouble>)))]
async fn list_troubles(call: Call) -> Answer<Vec<Trouble>> {
    Ok(Json(services::troubles::list(&call.services, &call.caller).await?))
}

/// See when the last backup was made
///
/// For admins. It also says why the last try failed, if it did.
#[utoipa::path(get, path = "/backups", tag = "Upkeep", responses((status = 200, description = "What is known", body = Backups)))]
async fn get_backups(call: Call) -> Answer<Backups> {
    Ok(Json(platform::backups::get(&call.services, &call.caller).await?))
}

/// Say whether backups are kept on another machine
///
/// For admins. This only records what you say. It copies nothing.
#[utoipa::path(patch, path = "/backups", tag = "Upkeep", request_body = BackupsInput, responses((status = 200, description = "What is known", body = Backups)))]
async fn update_backups(call: Call, Json(input): Json<BackupsInput>) -> Answer<Backups> {
    Ok(Json(platform::backups::update(&call.services, &call.caller, &input).await?))
}

/// See whether work is on hold, after a restore or a leap of the clock
///
/// For admins. While it is, nothing is debited, refunded or sent.
#[utoipa::path(get, path = "/hold", tag = "Upkeep", responses((status = 200, description = "The holds, and what to redo", body = HoldStatus)))]
async fn get_hold(call: Call) -> Answer<HoldStatus> {
    Ok(Json(platform::hold::status(&call.services, &call.caller).await?))
}

/// Release the hold
///
/// For admins. Debits, refunds, mail and webhooks start again.
#[utoipa::path(post, path = "/hold/release", tag = "Upkeep", request_body = ReleaseInput, responses((status = 204, description = "Payments, mail and time go on")))]
async fn release_hold(call: Call, Json(input): Json<ReleaseInput>) -> Empty {
    services::hold::release(&call.services, &call.caller, &input).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List where the wallet's or Razorpay's records differ
///
/// For admins. Each stays on To do until it is closed.
#[utoipa::path(get, path = "/payment_differences", tag = "Upkeep", params(DifferenceFilter, PageQuery), responses((status = 200, description = "A page of open differences", body = Page<PaymentDifference>)))]
async fn list_payment_differences(
    call: Call,
    Query(filter): Query<DifferenceFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<PaymentDifference>> {
    Ok(Json(differences::list(call.services.health(), &call.caller, filter, &page).await?))
}

/// Close a difference, or enter its payment on a policy
///
/// For admins. The note is kept in the audit log.
#[utoipa::path(post, path = "/payment_differences/{difference_id}/close", tag = "Upkeep", request_body = ClosingInput, responses((status = 204, description = "It is closed")))]
async fn close_payment_difference(
    call: Call,
    Path(id): Path<EntryId>,
    Json(input): Json<ClosingInput>,
) -> Empty {
    differences::close(call.services.health(), &call.caller, id, &input).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List the rentals that began at Stripe after a backup, and are not known here
///
/// For admins. Each keeps its studio off sale until it is entered again or dismissed.
#[utoipa::path(get, path = "/lost_rentals", tag = "Upkeep", params(PageQuery), responses((status = 200, description = "A page of those that are open", body = Page<LostRental>)))]
async fn list_lost_rentals(call: Call, Query(page): Query<PageQuery>) -> Answer<Page<LostRental>> {
    Ok(Json(lost_rentals::list(call.services.studios(), &call.caller, &page).await?))
}

/// Enter a lost rental again
///
/// For admins. It becomes a lockout, with the cover that its invoices show.
#[utoipa::path(post, path = "/lost_rentals/{lost_rental_id}/enter", tag = "Upkeep", request_body = LostRentalInput, responses((status = 204, description = "It is a reservation with the same id")))]
async fn enter_lost_rental(
    call: Call,
    Path(id): Path<ReservationId>,
    Json(input): Json<LostRentalInput>,
) -> Empty {
    lost_rentals::enter(call.services.studios(), &call.caller, id, &input).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Take a lost rental off the list, without entering it
///
/// For admins. Its subscription at Stripe is left as it is.
#[utoipa::path(post, path = "/lost_rentals/{lost_rental_id}/dismiss", tag = "Upkeep", request_body = LostRentalDismissal, responses((status = 204, description = "It is off the list")))]
async fn dismiss_lost_rental(
    call: Call,
    Path(id): Path<ReservationId>,
    Json(input): Json<LostRentalDismissal>,
) -> Empty {
    lost_rentals::dismiss(call.services.studios(), &call.caller, id, &input).await?;
    Ok(StatusCode::NO_CONTENT)
}
