mod accounts;
mod orders;
mod reports;
mod ways_to_pay;

use domain::Code;
use services::Services;
use utoipa_axum::router::OpenApiRouter;

use super::{recoded, strictly};

pub fn routes() -> OpenApiRouter<Services> {
    strictly([orders::routes(), accounts::routes(), reports::routes(), ways_to_pay::routes()])
        .merge(recoded(strictly([orders::order_routes()]), Code::for_orders))
}
