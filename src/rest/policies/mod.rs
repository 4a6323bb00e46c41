mod agents;
mod books;
mod bulk;
mod buying;
mod exports;
mod life;
mod life_events;
mod member_import;
mod proofs;

use services::Services;
use utoipa_axum::router::OpenApiRouter;

use super::strictly;

pub use bulk::{ProblemHead, answer_import};

pub fn routes() -> OpenApiRouter<Services> {
    strictly([
        buying::routes(),
        proofs::routes(),
        life::routes(),
        life_events::routes(),
        bulk::routes(),
        member_import::routes(),
        agents::routes(),
        exports::routes(),
        books::routes(),
    ])
}
