use axum::extract::Request;
use domain::Problem;
use domain::catalogue::{Benefit, ProductDocument};
use domain::ids::BenefitId;
use domain::validation::{one_of, validate};
use health::catalogue::benefits;
use platform::uploads::{MAX_PDF_BYTES, PDF_TOO_LARGE};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Path, read_body};
use crate::rest::openapi::File;

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new().routes(routes!(set_benefit_document, remove_benefit_document))
}

fn kind_of(document: &str) -> Result<ProductDocument, Problem> {
    validate(|checks| checks.accept("document", one_of(document)))
}

/// Set the insurer's `wording` or `information_sheet`
///
/// Admins only. The body is a PDF of at most 10 MiB. It makes a new version of the benefit.
#[utoipa::path(put, path = "/benefits/{benefit_id}/documents/{document}", tag = "Benefits",
    request_body(content = File, content_type = "application/octet-stream"), responses((status = 200, description = "The benefit", body = Benefit)))]
async fn set_benefit_document(
    call: Call,
    Path((benefit_id, document)): Path<(BenefitId, String)>,
    request: Request,
) -> Answer<Benefit> {
    call.caller.require_admin()?;
    let (kind, pdf) =
        (kind_of(&document)?, read_body(request, MAX_PDF_BYTES, PDF_TOO_LARGE).await?);
    Ok(Json(
        benefits::set_document(call.services.health(), &call.caller, benefit_id, kind, Some(&pdf))
            .await?,
    ))
}

/// Remove the insurer's `wording` or `information_sheet`
///
/// Admins only. Policies that were sold with it keep it.
#[utoipa::path(delete, path = "/benefits/{benefit_id}/documents/{document}", tag = "Benefits", responses((status = 200, description = "The benefit", body = Benefit)))]
async fn remove_benefit_document(
    call: Call,
    Path((benefit_id, document)): Path<(BenefitId, String)>,
) -> Answer<Benefit> {
    Ok(Json(
        benefits::set_document(
            call.services.health(),
            &call.caller,
            benefit_id,
            kind_of(&document)?,
            None,
        )
        .await?,
    ))
}
