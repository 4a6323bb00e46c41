mod auth;
mod family;
mod mailed_links;
mod personal_data;
mod second_factor;
mod users;

use services::Services;
use utoipa_axum::router::OpenApiRouter;

use super::strictly;

pub fn routes() -> OpenApiRouter<Services> {
    strictly([
        auth::routes(),
        second_factor::routes(),
        mailed_links::routes(),
        users::routes(),
        personal_data::routes(),
        family::routes(),
    ])
}
