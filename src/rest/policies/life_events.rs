use domain::Warned;
use domain::ids::{ReviewId, UserId};
use domain::paging::{Page, PageQuery};
use domain::policies::{Death, DeathInput, PolicyReview};
use health::policies::life::{deaths, reviews};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Path, Query};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(record_death))
        .routes(routes!(list_policy_reviews))
        .routes(routes!(accept_policy_review))
        .routes(routes!(undo_policy_review))
}

/// Record a death in a member's family
///
/// Admins only. A relative leaves every running policy. For the member, the others stay covered, and autopay and sign-ins stop. A repeat does no harm.
#[utoipa::path(post, path = "/users/{user_id}/deaths", tag = "After purchase", request_body = DeathInput,
    responses((status = 200, description = "The death", body = Warned<Death>)))]
async fn record_death(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<DeathInput>,
) -> Answer<Warned<Death>> {
    Ok(Json(deaths::record(call.services.health(), &call.caller, user_id, &input).await?))
}

/// List the changes to covered people that wait for a look
///
/// Admins only. The oldest comes first.
#[utoipa::path(get, path = "/policy_reviews", tag = "After purchase", params(PageQuery),
    responses((status = 200, description = "A page of reviews", body = Page<PolicyReview>)))]
async fn list_policy_reviews(
    call: Call,
    Query(page): Query<PageQuery>,
) -> Answer<Page<PolicyReview>> {
    Ok(Json(reviews::waiting(call.services.health(), &call.caller, None, &page).await?))
}

/// Accept a change to a covered person
#[utoipa::path(post, path = "/policy_reviews/{review_id}/accept", tag = "After purchase",
    responses((status = 200, description = "The review, which has now ended", body = PolicyReview)))]
async fn accept_policy_review(call: Call, Path(id): Path<ReviewId>) -> Answer<PolicyReview> {
    Ok(Json(reviews::accept(call.services.health(), &call.caller, id).await?))
}

/// Undo a change to a covered person
#[utoipa::path(post, path = "/policy_reviews/{review_id}/undo", tag = "After purchase",
    responses((status = 200, description = "The review, which has now ended", body = PolicyReview)))]
async fn undo_policy_review(call: Call, Path(id): Path<ReviewId>) -> Answer<PolicyReview> {
    Ok(Json(
        reviews::undo(call.services.health(), call.services.accounts(), &call.caller, id).await?,
    ))
}
