use app::{Refusal, file_response};
use axum::http::StatusCode;
use axum::response::Response;
use domain::ids::{PolicyId, UserId};
use domain::policies::VerificationLink;
use health::policies::reading::proofs;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Path};
use crate::rest::openapi::File;
use crate::rest::{Created, Empty, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(get_certificate))
        .routes(routes!(create_verification_link, revoke_verification_links))
}

/// Get the certificate of cover
///
/// Its QR code opens a verification page. 409 unless the policy has been issued and is not over.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies/{policy_id}/certificate", tag = "Policies",
    responses((status = 200, description = "The certificate", body = File, content_type = "application/pdf")))]
async fn get_certificate(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
) -> Result<Response, Refusal> {
    Ok(file_response(
        proofs::certificate(call.services.health(), &call.caller, user_id, policy_id).await?,
    ))
}

/// Make a link with which anyone can check the cover
///
/// Its page has the names, the insurer, the number and the dates, and no birth date or contact.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/verification_links", tag = "Policies",
    responses((status = 201, description = "The link", body = VerificationLink)))]
async fn create_verification_link(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
) -> Created<VerificationLink> {
    created(proofs::create_link(call.services.health(), &call.caller, user_id, policy_id).await?)
}

/// Revoke all of a policy's verification links
///
/// That on the certificate too. The next certificate has a new one.
#[utoipa::path(delete, path = "/users/{user_id}/insurance_policies/{policy_id}/verification_links", tag = "Policies",
    responses((status = 204, description = "They no longer work")))]
async fn revoke_verification_links(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
) -> Empty {
    proofs::revoke_links(call.services.health(), &call.caller, user_id, policy_id).await?;
    Ok(StatusCode::NO_CONTENT)
}
