mod product_documents;
mod products;

use services::Services;
use utoipa_axum::router::OpenApiRouter;

use super::strictly;

pub fn routes() -> OpenApiRouter<Services> {
    strictly([products::routes(), product_documents::routes()])
}
