use domain::operations::audit::{AuditEvent, AuditFilter};
use domain::paging::{Page, PageQuery};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Query};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new().routes(routes!(search_audit_events))
}

/// Search the audit log
///
/// For admins. Entries say who changed what, and cannot be changed or deleted.
#[utoipa::path(get, path = "/audit_events", tag = "Audit", params(AuditFilter, PageQuery),
    responses((status = 200, description = "A page of events", body = Page<AuditEvent>)))]
async fn search_audit_events(
    call: Call,
    Query(filter): Query<AuditFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<AuditEvent>> {
    Ok(Json(services::audit_search::search(&call.services, &call.caller, &filter, &page).await?))
}
