use axum::extract::State;
use serde::Serialize;
use services::Services;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::Json;

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new().routes(routes!(check_alive)).routes(routes!(check_ready))
}

#[derive(Serialize, ToSchema)]
struct Health {
    status: &'static str,
}

/// Check that the process is running
///
/// It needs no token. It does not ask the database. `/readyz` does.
#[utoipa::path(get, path = "/healthz", tag = "Health", security(()), responses((status = 200, description = "It is", body = Health)))]
async fn check_alive() -> Json<Health> {
    Json(Health { status: "ok" })
}

/// Check that the database answers, and that its disk is not full
///
/// Answers 503 with the cause otherwise.
#[utoipa::path(get, path = "/readyz", tag = "Health", security(()), responses((status = 200, description = "It does", body = Health)))]
async fn check_ready(State(services): State<Services>) -> Answer<Health> {
    platform::installation::check_database(services.pool()).await?;
    Ok(Json(Health { status: "ok" }))
}
