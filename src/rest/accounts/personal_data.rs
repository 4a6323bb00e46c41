use accounts::privacy;
use domain::accounts::{Erasure, User};
use domain::ids::UserId;
use serde_json::{Map, Value};
use services::{Services, personal_data};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Path};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(accept_privacy_notice))
        .routes(routes!(export_personal_data))
        .routes(routes!(erase_member))
}

/// Record that a member has accepted the privacy notice
///
/// For the member, their partner or agent, and admins. The notice is the page `/privacy`.
#[utoipa::path(post, path = "/users/{user_id}/privacy_consent", tag = "Users",
    responses((status = 200, description = "The member", body = User)))]
async fn accept_privacy_notice(call: Call, Path(user_id): Path<UserId>) -> Answer<User> {
    Ok(Json(privacy::accept(call.services.accounts(), &call.caller, user_id).await?))
}

/// Export all that is held about a member and their family
///
/// For the member, their partner or agent, and admins.
#[utoipa::path(get, path = "/users/{user_id}/export", tag = "Users",
    responses((status = 200, description = "Their records, by kind", body = Object)))]
async fn export_personal_data(
    call: Call,
    Path(user_id): Path<UserId>,
) -> Answer<Map<String, Value>> {
    Ok(Json(personal_data::export(&call.services, &call.caller, user_id).await?))
}

/// Erase a member's personal data
///
/// Admins only. It gives 409 while a policy or a lockout is open, or money is due either way. It cannot be undone.
#[utoipa::path(post, path = "/users/{user_id}/erase", tag = "Users",
    responses((status = 200, description = "It is erased", body = Erasure)))]
async fn erase_member(call: Call, Path(user_id): Path<UserId>) -> Answer<Erasure> {
    Ok(Json(personal_data::erase(&call.services, &call.caller, user_id).await?))
}
