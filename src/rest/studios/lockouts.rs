use app::Refusal;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use domain::ids::{ReservationId, UserId};
use domain::paging::{Page, PageQuery};
use domain::studios::{
    CancelLockout, InsuranceInput, InsuranceOutcome, InsurancePrice, InsuranceQuote, LockoutFilter,
    Reservation, SubscriptionMetadata,
};
use serde::Serialize;
use services::Services;
use studios::lockouts::reading::{self, Side};
use studios::lockouts::{cancelling, insurance, prices, webhooks};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Path, Query, SignedEvent};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(list_insurance_prices))
        .routes(routes!(list_own_reservations))
        .routes(routes!(get_reservation))
        .routes(routes!(get_subscription_metadata))
        .routes(routes!(preview_insurance))
        .routes(routes!(add_insurance))
        .routes(routes!(cancel_lockout))
        .routes(routes!(resume_lockout))
        .routes(routes!(list_lockouts))
        .routes(routes!(preview_lockout_update))
        .routes(routes!(update_lockout))
        .routes(routes!(receive_stripe_webhook))
}

#[derive(Serialize, ToSchema)]
struct InsurancePrices {
    data: Vec<InsurancePrice>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct ActionNeeded {
    /// Where the member approves the payment. The change is made once they have.
    action_url: String,
}

fn answer(outcome: InsuranceOutcome) -> Result<Response, Refusal> {
    Ok(match outcome {
        InsuranceOutcome::Done(reservation) => Json(reservation).into_response(),
        InsuranceOutcome::NeedsAuthentication(action_url) => {
            (StatusCode::ACCEPTED, Json(ActionNeeded { action_url })).into_response()
        }
    })
}

/// List the insurance prices on sale
///
/// All of them, cheapest first, and at most 30 seconds old.
#[utoipa::path(get, path = "/insurance/prices", tag = "Lockouts", security(()), responses((status = 200, description = "The prices", body = InsurancePrices)))]
async fn list_insurance_prices(State(services): State<Services>) -> Answer<InsurancePrices> {
    Ok(Json(InsurancePrices { data: prices::list(services.studios()).await? }))
}

/// List a member's lockouts
///
/// For the member, their partner, their agent and admins. Newest first, as they were last known.
#[utoipa::path(get, path = "/users/{user_id}/reservations", tag = "Lockouts", params(PageQuery),
    responses((status = 200, description = "A page of lockouts", body = Page<Reservation>)))]
async fn list_own_reservations(
    call: Call,
    Path(user_id): Path<UserId>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Reservation>> {
    Ok(Json(reading::of_member(call.services.studios(), &call.caller, user_id, &page).await?))
}

/// Read a lockout as it was last known
///
/// For the tenant, those who act for them, and the location's staff. It does not ask Stripe, so it answers while Stripe is down.
#[utoipa::path(get, path = "/reservations/{reservation_id}", tag = "Lockouts", responses((status = 200, description = "The lockout", body = Reservation)))]
async fn get_reservation(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
) -> Answer<Reservation> {
    Ok(Json(
        reading::get(call.services.studios(), &call.caller, Side::Either, reservation_id).await?,
    ))
}

/// Read a lockout's subscription, live from Stripe
///
/// For the tenant, those who act for them, and the location's staff. Use it where the last known state will not do.
#[utoipa::path(get, path = "/reservations/{reservation_id}/subscription-metadata", tag = "Lockouts",
    responses((status = 200, description = "The subscription", body = SubscriptionMetadata)))]
async fn get_subscription_metadata(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
) -> Answer<SubscriptionMetadata> {
    Ok(Json(reading::metadata(call.services.studios(), &call.caller, reservation_id).await?))
}

/// See what adding insurance would cost
///
/// For the user themselves. Nothing changes. Its `quoteId` holds the charge for an hour.
#[utoipa::path(post, path = "/reservations/{reservation_id}/preview-insurance", tag = "Lockouts", request_body = InsuranceInput,
    responses((status = 200, description = "A quote, good for an hour", body = InsuranceQuote)))]
async fn preview_insurance(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
    Json(input): Json<InsuranceInput>,
) -> Answer<InsuranceQuote> {
    Ok(Json(
        insurance::preview(
            call.services.studios(),
            &call.caller,
            Side::Owner,
            reservation_id,
            &input,
        )
        .await?,
    ))
}

/// Add insurance to your lockout
///
/// A declined card gives 402, and leaves the lockout as it was.
#[utoipa::path(post, path = "/reservations/{reservation_id}/add-insurance", tag = "Lockouts", request_body = InsuranceInput, responses(
    (status = 200, description = "The lockout, insured", body = Reservation),
    (status = 202, description = "The card needs authentication", body = ActionNeeded)))]
async fn add_insurance(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
    Json(input): Json<InsuranceInput>,
) -> Result<Response, Refusal> {
    answer(insurance::add(call.services.studios(), &call.caller, reservation_id, &input).await?)
}

/// Cancel a lockout, or give up its checkout
///
/// For the tenant, those who act for them, and the location's staff. Cancelling now refunds nothing. Cancelling at the period's
/// end can be taken back until then.
#[utoipa::path(post, path = "/reservations/{reservation_id}/cancel", tag = "Lockouts", request_body = CancelLockout,
    responses((status = 200, description = "The lockout", body = Reservation)))]
async fn cancel_lockout(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
    Json(input): Json<CancelLockout>,
) -> Answer<Reservation> {
    Ok(Json(
        cancelling::cancel(call.services.studios(), &call.caller, reservation_id, &input).await?,
    ))
}

/// Take back a cancellation that has not taken effect
///
/// For the tenant, those who act for them, and the location's staff. The rental and its insurance go on as before.
#[utoipa::path(post, path = "/reservations/{reservation_id}/resume", tag = "Lockouts", responses((status = 200, description = "The lockout", body = Reservation)))]
async fn resume_lockout(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
) -> Answer<Reservation> {
    Ok(Json(cancelling::resume(call.services.studios(), &call.caller, reservation_id).await?))
}

/// List the lockouts of your locations
///
/// For staff and admins.
#[utoipa::path(get, path = "/lockouts", tag = "Lockouts", params(LockoutFilter, PageQuery),
    responses((status = 200, description = "A page of lockouts", body = Page<Reservation>)))]
async fn list_lockouts(
    call: Call,
    Query(filter): Query<LockoutFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Reservation>> {
    Ok(Json(reading::search(call.services.studios(), &call.caller, &filter, &page).await?))
}

/// See what a change of insurance would cost
///
/// For the location's staff, and admins.
#[utoipa::path(post, path = "/lockouts/{reservation_id}/preview-update", tag = "Lockouts", request_body = InsuranceInput,
    responses((status = 200, description = "A quote, good for an hour", body = InsuranceQuote)))]
async fn preview_lockout_update(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
    Json(input): Json<InsuranceInput>,
) -> Answer<InsuranceQuote> {
    Ok(Json(
        insurance::preview(
            call.services.studios(),
            &call.caller,
            Side::Staff,
            reservation_id,
            &input,
        )
        .await?,
    ))
}

/// Add, replace or remove a lockout's insurance
///
/// For the location's staff, and admins.
#[utoipa::path(post, path = "/lockouts/{reservation_id}/update", tag = "Lockouts", request_body = InsuranceInput, responses(
    (status = 200, description = "The lockout", body = Reservation),
    (status = 202, description = "The card needs authentication", body = ActionNeeded)))]
async fn update_lockout(
    call: Call,
    Path(reservation_id): Path<ReservationId>,
    Json(input): Json<InsuranceInput>,
) -> Result<Response, Refusal> {
    answer(insurance::update(call.services.studios(), &call.caller, reservation_id, &input).await?)
}

/// Receive an event from Stripe
///
/// It must carry a good `Stripe-Signature`.
#[utoipa::path(post, path = "/stripe/webhook", tag = "Lockouts", security(()), responses((status = 200, description = "It has been stored")))]
async fn receive_stripe_webhook(
    State(services): State<Services>,
    request: Request,
) -> Result<(), Refusal> {
    let event = SignedEvent::read(request, "stripe-signature").await?;
    Ok(webhooks::receive(services.studios(), &event.body, &event.signature).await?)
}
