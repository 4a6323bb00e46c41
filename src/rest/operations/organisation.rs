use axum::extract::{Request, State};
use domain::operations::organisation::{Organisation, OrganisationInput};
use platform::organisation;
use platform::uploads::{LOGO_TOO_LARGE, MAX_LOGO_BYTES};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, read_body};
use crate::rest::openapi::File;

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(get_organisation, update_organisation))
        .routes(routes!(set_logo, remove_logo))
}

/// Read the organisation's name, contacts and settings, and where it takes money
///
/// It needs no token. It has nothing secret.
#[utoipa::path(get, path = "/organisation", tag = "Organisation", security(()),
    responses((status = 200, description = "The organisation", body = Organisation)))]
async fn get_organisation(State(services): State<Services>) -> Answer<Organisation> {
    Ok(Json(organisation::get(&services).await?))
}

/// Change the organisation's details
///
/// Admins only. A UPI address needs `name`, and the bank's account name, number and IFSC go together.
#[utoipa::path(patch, path = "/organisation", tag = "Organisation", request_body = OrganisationInput,
    responses((status = 200, description = "The organisation", body = Organisation)))]
async fn update_organisation(
    call: Call,
    Json(input): Json<OrganisationInput>,
) -> Answer<Organisation> {
    Ok(Json(organisation::update(&call.services, &call.caller, &input).await?))
}

/// Set the logo
///
/// Admins only. The body is a PNG or JPEG picture of at most 2 MiB.
#[utoipa::path(put, path = "/organisation/logo", tag = "Organisation", request_body(content = File, content_type = "application/octet-stream"),
    responses((status = 200, description = "The organisation", body = Organisation)))]
async fn set_logo(call: Call, request: Request) -> Answer<Organisation> {
    call.caller.require_admin()?;
    let picture = read_body(request, MAX_LOGO_BYTES, LOGO_TOO_LARGE).await?;
    Ok(Json(organisation::set_logo(&call.services, &call.caller, Some(picture)).await?))
}

/// Remove the logo
///
/// Admins only.
#[utoipa::path(delete, path = "/organisation/logo", tag = "Organisation", responses((status = 200, description = "The organisation", body = Organisation)))]
async fn remove_logo(call: Call) -> Answer<Organisation> {
    Ok(Json(organisation::set_logo(&call.services, &call.caller, None).await?))
}
