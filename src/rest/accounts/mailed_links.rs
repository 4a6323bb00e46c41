use accounts::{addresses, mailed_links};
use axum::Extension;
use axum::extract::State;
use axum::http::StatusCode;
use domain::accounts::{
    AddressChange, AddressConfirmation, AddressProof, PasswordReset, ResetRequest,
};
use platform::RequestInfo;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Empty;
use crate::rest::extract::{Call, Json, MaybeCall};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(ask_for_reset))
        .routes(routes!(reset_password))
        .routes(routes!(ask_for_verification))
        .routes(routes!(verify_address))
        .routes(routes!(ask_to_change_address))
        .routes(routes!(change_address))
}

/// Ask for a link that resets a password
///
/// It needs no token. The answer is the same whether or not the address is known. The link works once, for an hour.
#[utoipa::path(post, path = "/auth/password_reset", tag = "Signing in", security(()), request_body = ResetRequest,
    responses((status = 202, description = "A mail is on its way, if the address has an account")))]
async fn ask_for_reset(State(services): State<Services>, Json(input): Json<ResetRequest>) -> Empty {
    mailed_links::ask_to_reset(services.accounts(), &input).await?;
    Ok(StatusCode::ACCEPTED)
}

/// Set a new password with that link
///
/// It needs no token. The account's sessions and tokens end.
#[utoipa::path(post, path = "/auth/password_reset/confirm", tag = "Signing in", security(()), request_body = PasswordReset,
    responses((status = 204, description = "It is set, and every session has ended")))]
async fn reset_password(
    State(services): State<Services>,
    Extension(request): Extension<RequestInfo>,
    Json(input): Json<PasswordReset>,
) -> Empty {
    mailed_links::reset(services.accounts(), &request, &input).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Ask for a link that confirms your address
///
/// For any signed-in user. The link is mailed to the address that is not confirmed yet, and lasts seven days.
#[utoipa::path(post, path = "/auth/email_verification", tag = "Signing in", responses((status = 202, description = "A mail is on its way")))]
async fn ask_for_verification(call: Call) -> Empty {
    mailed_links::ask_to_verify(call.services.accounts(), &call.caller).await?;
    Ok(StatusCode::ACCEPTED)
}

/// Confirm an address with that link
///
/// Whoever gets a mistyped address's mail has the link too. So the request needs the user's own token, or the birth date of a member who has no password.
#[utoipa::path(post, path = "/auth/email_verification/confirm", tag = "Signing in", security((), ("token" = [])), request_body = AddressConfirmation,
    responses((status = 204, description = "It is confirmed")))]
async fn verify_address(
    State(services): State<Services>,
    Extension(request): Extension<RequestInfo>,
    MaybeCall(visitor): MaybeCall,
    Json(input): Json<AddressConfirmation>,
) -> Empty {
    mailed_links::verify(services.accounts(), &request, visitor.as_ref(), &input).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Ask to sign in with another address
///
/// For any signed-in user. A link goes to the new address, and lasts a day. Nothing changes until it is used.
#[utoipa::path(post, path = "/auth/email", tag = "Signing in", request_body = AddressChange,
    responses((status = 202, description = "A link is on its way to the new address")))]
async fn ask_to_change_address(
    call: Call,
    Extension(request): Extension<RequestInfo>,
    Json(input): Json<AddressChange>,
) -> Empty {
    addresses::ask_to_change(call.services.accounts(), &call.caller, request.address, &input)
        .await?;
    Ok(StatusCode::ACCEPTED)
}

/// Change your address with that link
///
/// For the user themselves. The old address is told of the change.
#[utoipa::path(post, path = "/auth/email/confirm", tag = "Signing in", request_body = AddressProof,
    responses((status = 204, description = "It has changed, and the old address is told")))]
async fn change_address(call: Call, Json(input): Json<AddressProof>) -> Empty {
    addresses::confirm_change(call.services.accounts(), &call.caller, &input).await?;
    Ok(StatusCode::NO_CONTENT)
}
