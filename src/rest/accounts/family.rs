use accounts::family;
use axum::http::StatusCode;
use domain::Warned;
use domain::accounts::{Dependant, PersonInput};
use domain::ids::{DependantId, UserId};
use domain::paging::{Page, PageQuery};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::{Answer, Created, Empty, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new().routes(routes!(add_dependant, list_dependants)).routes(routes!(
        get_dependant,
        change_dependant,
        remove_dependant
    ))
}

/// Add a person to a member's family
///
/// For the member, their partner, their agent and admins. They are not insured until a policy names them.
#[utoipa::path(post, path = "/users/{user_id}/dependants", tag = "Family", request_body = PersonInput,
    responses((status = 201, description = "The person", body = Warned<Dependant>)))]
async fn add_dependant(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<PersonInput>,
) -> Created<Warned<Dependant>> {
    created(family::add(call.services.accounts(), &call.caller, user_id, &input).await?)
}

/// List a member's family
///
/// It includes the member's own `SELF` entry, and leaves out people who were removed.
#[utoipa::path(get, path = "/users/{user_id}/dependants", tag = "Family", params(PageQuery),
    responses((status = 200, description = "A page of people", body = Page<Dependant>)))]
async fn list_dependants(
    call: Call,
    Path(user_id): Path<UserId>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Dependant>> {
    Ok(Json(family::list(call.services.accounts(), &call.caller, user_id, &page).await?))
}

/// Read a person
///
/// For the member, their partner, their agent and admins. The member is one of their own dependants, with the relationship
/// `SELF`.
#[utoipa::path(get, path = "/users/{user_id}/dependants/{dependant_id}", tag = "Family",
    responses((status = 200, description = "The person", body = Dependant)))]
async fn get_dependant(
    call: Call,
    Path((user_id, dependant_id)): Path<(UserId, DependantId)>,
) -> Answer<Dependant> {
    Ok(Json(family::get(call.services.accounts(), &call.caller, user_id, dependant_id).await?))
}

/// Change a person's details
///
/// While the person is on an open policy, only an admin can change their birth date or relationship.
#[utoipa::path(patch, path = "/users/{user_id}/dependants/{dependant_id}", tag = "Family", request_body = PersonInput,
    responses((status = 200, description = "The person", body = Dependant)))]
async fn change_dependant(
    call: Call,
    Path((user_id, dependant_id)): Path<(UserId, DependantId)>,
    Json(input): Json<PersonInput>,
) -> Answer<Dependant> {
    Ok(Json(
        family::change(call.services.accounts(), &call.caller, user_id, dependant_id, &input)
            .await?,
    ))
}

/// Remove a person
///
/// Refused while the person is covered by an open policy, or is its nominee.
#[utoipa::path(delete, path = "/users/{user_id}/dependants/{dependant_id}", tag = "Family",
    responses((status = 204, description = "The person has been deactivated")))]
async fn remove_dependant(
    call: Call,
    Path((user_id, dependant_id)): Path<(UserId, DependantId)>,
) -> Empty {
    family::remove(call.services.accounts(), &call.caller, user_id, dependant_id).await?;
    Ok(StatusCode::NO_CONTENT)
}
