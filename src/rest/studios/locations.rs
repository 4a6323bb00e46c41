use domain::ids::{LocationId, StudioId};
use domain::paging::{Page, PageQuery};
use domain::studios::{InsuranceFlags, Location, LocationInput, SaleInput, Studio, StudioInput};
use services::Services;
use studios::lockouts::{letting, locations};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::{Answer, Created, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(create_location, list_locations))
        .routes(routes!(get_location, update_location))
        .routes(routes!(set_location_insurance))
        .routes(routes!(create_studio, list_studios))
        .routes(routes!(replace_studio, set_studio_on_sale))
}

/// Create a location
///
/// Admins only.
#[utoipa::path(post, path = "/locations", tag = "Locations", request_body = LocationInput,
    responses((status = 201, description = "The location", body = Location)))]
async fn create_location(call: Call, Json(input): Json<LocationInput>) -> Created<Location> {
    created(locations::create(call.services.studios(), &call.caller, &input).await?)
}

/// List locations
///
/// For any token. A location is a building with studios to rent.
#[utoipa::path(get, path = "/locations", tag = "Locations", params(PageQuery),
    responses((status = 200, description = "A page of locations", body = Page<Location>)))]
async fn list_locations(call: Call, Query(page): Query<PageQuery>) -> Answer<Page<Location>> {
    Ok(Json(locations::list(call.services.studios(), &call.caller, &page).await?))
}

/// Read a location
///
/// For any token. It says whether insurance is offered there, and whether it is mandatory.
#[utoipa::path(get, path = "/locations/{location_id}", tag = "Locations", responses((status = 200, description = "The location", body = Location)))]
async fn get_location(call: Call, Path(location_id): Path<LocationId>) -> Answer<Location> {
    Ok(Json(locations::get(call.services.studios(), &call.caller, location_id).await?))
}

/// Change a location
///
/// Admins only.
#[utoipa::path(patch, path = "/locations/{location_id}", tag = "Locations", request_body = LocationInput,
    responses((status = 200, description = "The location", body = Location)))]
async fn update_location(
    call: Call,
    Path(location_id): Path<LocationId>,
    Json(input): Json<LocationInput>,
) -> Answer<Location> {
    Ok(Json(locations::update(call.services.studios(), &call.caller, location_id, &input).await?))
}

/// Set a location's insurance flags
///
/// For its staff, and admins.
#[utoipa::path(patch, path = "/locations/{location_id}/insurance", tag = "Locations", request_body = InsuranceFlags,
    responses((status = 200, description = "The location", body = Location)))]
async fn set_location_insurance(
    call: Call,
    Path(location_id): Path<LocationId>,
    Json(input): Json<InsuranceFlags>,
) -> Answer<Location> {
    Ok(Json(
        locations::set_insurance(call.services.studios(), &call.caller, location_id, &input)
            .await?,
    ))
}

/// Create a studio
///
/// Admins only.
#[utoipa::path(post, path = "/locations/{location_id}/studios", tag = "Locations", request_body = StudioInput,
    responses((status = 201, description = "The studio", body = Studio)))]
async fn create_studio(
    call: Call,
    Path(location_id): Path<LocationId>,
    Json(input): Json<StudioInput>,
) -> Created<Studio> {
    created(letting::create(call.services.studios(), &call.caller, location_id, &input).await?)
}

/// List a location's studios
///
/// For any token. Each has its rent, and says whether it is free.
#[utoipa::path(get, path = "/locations/{location_id}/studios", tag = "Locations", params(PageQuery),
    responses((status = 200, description = "A page of studios", body = Page<Studio>)))]
async fn list_studios(
    call: Call,
    Path(location_id): Path<LocationId>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Studio>> {
    Ok(Json(letting::list(call.services.studios(), &call.caller, location_id, &page).await?))
}

/// Set a studio's name and rent
///
/// Admins only. A new rent applies to lockouts that start afterwards.
#[utoipa::path(put, path = "/studios/{studio_id}", tag = "Locations", request_body = StudioInput,
    responses((status = 200, description = "The studio", body = Studio)))]
async fn replace_studio(
    call: Call,
    Path(studio_id): Path<StudioId>,
    Json(input): Json<StudioInput>,
) -> Answer<Studio> {
    Ok(Json(letting::update(call.services.studios(), &call.caller, studio_id, &input).await?))
}

/// Take a studio off sale, or put it on sale again
///
/// For the location's staff, and admins.
#[utoipa::path(patch, path = "/studios/{studio_id}", tag = "Locations", request_body = SaleInput, responses((status = 200, description = "The studio", body = Studio)))]
async fn set_studio_on_sale(
    call: Call,
    Path(studio_id): Path<StudioId>,
    Json(input): Json<SaleInput>,
) -> Answer<Studio> {
    Ok(Json(letting::set_on_sale(call.services.studios(), &call.caller, studio_id, &input).await?))
}
