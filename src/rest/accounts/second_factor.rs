use accounts::second_factor;
use axum::Extension;
use axum::http::StatusCode;
use domain::accounts::{BothProofs, CodeProof, PasswordProof, RecoveryCodes, SecondFactorSecret};
use platform::RequestInfo;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, EarlyCall, Json};
use crate::rest::{Answer, Empty};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(begin_second_factor))
        .routes(routes!(confirm_second_factor))
        .routes(routes!(remove_second_factor))
        .routes(routes!(renew_recovery_codes))
}

/// Begin to set up a second factor
///
/// For any signed-in user. It counts once it has been confirmed with a code from the authenticator app.
#[utoipa::path(post, path = "/auth/second_factor", tag = "Signing in", request_body = PasswordProof,
    responses((status = 200, description = "The secret for an authenticator app", body = SecondFactorSecret)))]
async fn begin_second_factor(
    EarlyCall(call): EarlyCall,
    Extension(request): Extension<RequestInfo>,
    Json(proof): Json<PasswordProof>,
) -> Answer<SecondFactorSecret> {
    Ok(Json(
        second_factor::begin(call.services.accounts(), &call.caller, request.address, &proof)
            .await?,
    ))
}

/// Turn it on with a first code
///
/// Your other sessions end, and `/auth/sign_in` needs `code` from then on.
#[utoipa::path(post, path = "/auth/second_factor/confirm", tag = "Signing in", request_body = CodeProof,
    responses((status = 200, description = "The recovery codes", body = RecoveryCodes)))]
async fn confirm_second_factor(
    EarlyCall(call): EarlyCall,
    Extension(request): Extension<RequestInfo>,
    Json(proof): Json<CodeProof>,
) -> Answer<RecoveryCodes> {
    Ok(Json(
        second_factor::confirm(call.services.accounts(), &call.caller, request.address, &proof)
            .await?,
    ))
}

/// Turn your second factor off
///
/// For any signed-in user. The account's address is told of it.
#[utoipa::path(post, path = "/auth/second_factor/remove", tag = "Signing in", request_body = BothProofs,
    responses((status = 204, description = "It is off")))]
async fn remove_second_factor(
    call: Call,
    Extension(request): Extension<RequestInfo>,
    Json(proofs): Json<BothProofs>,
) -> Empty {
    second_factor::remove(call.services.accounts(), &call.caller, &request, &proofs).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Make new recovery codes
///
/// The old ones stop working.
#[utoipa::path(post, path = "/auth/second_factor/recovery_codes", tag = "Signing in", request_body = BothProofs,
    responses((status = 200, description = "The new codes", body = RecoveryCodes)))]
async fn renew_recovery_codes(
    call: Call,
    Extension(request): Extension<RequestInfo>,
    Json(proofs): Json<BothProofs>,
) -> Answer<RecoveryCodes> {
    Ok(Json(
        second_factor::renew_recovery_codes(
            call.services.accounts(),
            &call.caller,
            &request,
            &proofs,
        )
        .await?,
    ))
}
