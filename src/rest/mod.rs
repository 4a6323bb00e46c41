//! The REST routes. Each handler is a few lines over a use case, and is its own OpenAPI entry.

mod accounts;
mod books;
mod catalogue;
mod extract;
mod openapi;
mod operations;
mod policies;
mod premiums;
mod reference;
mod strict;
mod studios;

use app::Refusal;
use axum::Router;
use axum::http::StatusCode;
use axum::middleware::map_response;
use axum::response::Response;
use domain::{Code, Problem};
use services::Services;
use utoipa::openapi::OpenApi;
use utoipa_axum::router::OpenApiRouter;

use self::extract::Json;

type Answer<T> = Result<Json<T>, Refusal>;
type Created<T> = Result<(StatusCode, Json<T>), Refusal>;
type Empty = Result<StatusCode, Refusal>;

fn created<T>(record: T) -> Created<T> {
    Ok((StatusCode::CREATED, Json(record)))
}

/// `code_for` gives a refusal the code that this family of routes has for it.
fn recoded(
    mut routes: OpenApiRouter<Services>,
    code_for: fn(Code) -> Code,
) -> OpenApiRouter<Services> {
    reference::note_family(routes.get_openapi_mut(), code_for);
    routes.route_layer(map_response(move |mut response: Response| async move {
        if let Some(problem) = response.extensions_mut().get_mut::<Problem>() {
            problem.code = code_for(problem.code);
        }
        response
    }))
}

/// Makes the routes refuse a field or a parameter that they do not know.
fn strictly<const N: usize>(parts: [OpenApiRouter<Services>; N]) -> OpenApiRouter<Services> {
    strict::applied_to(parts.into_iter().fold(OpenApiRouter::new(), OpenApiRouter::merge))
}

fn routes() -> (Router<Services>, OpenApi) {
    let (router, document) = OpenApiRouter::with_openapi(openapi::introduction())
        .merge(accounts::routes())
        .merge(catalogue::routes())
        .merge(policies::routes())
        .merge(premiums::routes())
        .merge(books::routes())
        .merge(studios::routes())
        .merge(operations::routes())
        .split_for_parts();
    (router, openapi::completed(document))
}

pub fn openapi() -> serde_json::Value {
    reference::of(&routes().1)
}

pub fn router(services: Services) -> Router {
    routes().0.with_state(services).merge(openapi::routes())
}
