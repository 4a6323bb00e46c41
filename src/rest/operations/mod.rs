mod audit;
mod messages;
mod organisation;
mod probes;
mod troubles;

use services::Services;
use utoipa_axum::router::OpenApiRouter;

use super::strictly;

pub fn routes() -> OpenApiRouter<Services> {
    strictly([
        organisation::routes(),
        messages::routes(),
        audit::routes(),
        troubles::routes(),
        probes::routes(),
    ])
}
