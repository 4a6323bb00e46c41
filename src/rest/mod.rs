//! The REST routes. Each handler is a few lines over a use case, and is its own OpenAPI entry.

mod agents;
mod audit;
mod auth;
mod bulk;
mod carrier_report;
mod catalogue;
mod checkout;
mod exports;
mod extract;
mod family;
mod life_events;
mod locations;
mod lockouts;
mod mailed_links;
mod member_import;
mod messages;
mod openapi;
mod organisation;
mod personal_data;
mod policies;
mod policy_life;
mod premium_accounts;
mod premium_reports;
mod premiums;
mod probes;
mod product_documents;
mod proofs;
mod rent;
mod second_factor;
mod users;
mod ways_to_pay;

use app::Refusal;
use axum::Router;
use axum::http::StatusCode;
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

/// Gives a refusal the code that its family of routes has for it.
async fn recoded(mut response: Response, in_family: fn(Code) -> Code) -> Response {
    if let Some(problem) = response.extensions_mut().get_mut::<Problem>() {
        problem.code = in_family(problem.code);
    }
    response
}

fn routes() -> (Router<Services>, OpenApi) {
    let (router, document) = OpenApiRouter::with_openapi(openapi::introduction())
        .merge(auth::routes())
        .merge(second_factor::routes())
        .merge(mailed_links::routes())
        .merge(organisation::routes())
        .merge(users::routes())
        .merge(personal_data::routes())
        .merge(agents::routes())
        .merge(family::routes())
        .merge(catalogue::routes())
        .merge(product_documents::routes())
        .merge(policies::routes())
        .merge(proofs::routes())
        .merge(policy_life::routes())
        .merge(life_events::routes())
        .merge(bulk::routes())
        .merge(member_import::routes())
        .merge(exports::routes())
        .merge(premiums::routes())
        .merge(premium_accounts::routes())
        .merge(premium_reports::routes())
        .merge(ways_to_pay::routes())
        .merge(locations::routes())
        .merge(checkout::routes())
        .merge(lockouts::routes())
        .merge(rent::routes())
        .merge(carrier_report::routes())
        .merge(messages::routes())
        .merge(audit::routes())
        .merge(probes::routes())
        .split_for_parts();
    (router, openapi::completed(document))
}

pub fn openapi() -> OpenApi {
    routes().1
}

pub fn router(services: Services) -> Router {
    let (router, document) = routes();
    router.with_state(services).merge(openapi::routes(document))
}
