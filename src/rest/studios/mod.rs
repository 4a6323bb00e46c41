mod carrier_report;
mod checkout;
mod locations;
mod lockouts;
mod rent;

use domain::Code;
use services::Services;
use utoipa_axum::router::OpenApiRouter;

use super::{recoded, strictly};

pub fn routes() -> OpenApiRouter<Services> {
    recoded(
        strictly([
            locations::routes(),
            checkout::routes(),
            lockouts::routes(),
            rent::routes(),
            carrier_report::routes(),
        ]),
        Code::for_lockouts,
    )
}
