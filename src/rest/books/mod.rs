mod bank;
mod journal;
mod receipts;

use services::Services;
use utoipa_axum::router::OpenApiRouter;

use super::strictly;

pub fn routes() -> OpenApiRouter<Services> {
    strictly([receipts::routes(), journal::routes(), bank::routes()])
}
