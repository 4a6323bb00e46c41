use axum::extract::State;
use domain::organisation::{Organisation, OrganisationInput};
use platform::organisation;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::Answer;
use super::extract::{Call, Json};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new().routes(routes!(get_organisation, update_organisation))
}

/// Read the organisation's name, and where it takes money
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
