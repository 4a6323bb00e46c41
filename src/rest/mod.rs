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
mod strict;
mod upkeep;
mod users;
mod ways_to_pay;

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
fn recoded(routes: OpenApiRouter<Services>, code_for: fn(Code) -> Code) -> OpenApiRouter<Services> {
    routes.route_layer(map_response(move |mut response: Response| async move {
        if let Some(problem) = response.extensions_mut().get_mut::<Problem>() {
            problem.code = code_for(problem.code);
        }
        response
    }))
}

fn routes() -> (Router<Services>, OpenApi) {
    let strictly = |areas: Vec<OpenApiRouter<Services>>| {
        strict::applied_to(areas.into_iter().fold(OpenApiRouter::new(), OpenApiRouter::merge))
    };
    let (router, document) = OpenApiRouter::with_openapi(openapi::introduction())
        .merge(strictly(vec![
            auth::routes(),
            second_factor::routes(),
            mailed_links::routes(),
            organisation::routes(),
            users::routes(),
            personal_data::routes(),
            agents::routes(),
            family::routes(),
            catalogue::routes(),
            product_documents::routes(),
            policies::routes(),
            proofs::routes(),
            policy_life::routes(),
            life_events::routes(),
            bulk::routes(),
            member_import::routes(),
            exports::routes(),
            premiums::routes(),
            premium_accounts::routes(),
            premium_reports::routes(),
            ways_to_pay::routes(),
            messages::routes(),
            audit::routes(),
            upkeep::routes(),
            probes::routes(),
        ]))
        .merge(recoded(strictly(vec![premiums::order_routes()]), Code::for_orders))
        .merge(recoded(
            strictly(vec![
                locations::routes(),
                checkout::routes(),
                lockouts::routes(),
                rent::routes(),
                carrier_report::routes(),
            ]),
            Code::for_lockouts,
        ))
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
