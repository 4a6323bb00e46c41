use domain::Warned;
use domain::accounts::Dependant;
use domain::ids::{DependantId, PolicyId, ReviewId, UserId};
use domain::paging::{Page, PageQuery};
use domain::policies::{Death, DeathInput, PolicyReview, Timeline};
use health::policies::life::{deaths, mistaken_deaths, reviews};
use health::policies::reading::timelines;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Path, Query};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(record_death))
        .routes(routes!(preview_death))
        .routes(routes!(take_back_death))
        .routes(routes!(get_timeline))
        .routes(routes!(list_policy_reviews))
        .routes(routes!(accept_policy_review))
        .routes(routes!(undo_policy_review))
}

/// Record a death in a member's family
///
/// Admins only. A relative leaves every policy from that day. For the member, the others stay covered, and autopay and sign-ins stop. Sending it again corrects it. `warnings` says what has changed on each policy.
#[utoipa::path(post, path = "/users/{user_id}/deaths", tag = "After purchase", request_body = DeathInput,
    responses((status = 200, description = "The death", body = Warned<Death>)))]
async fn record_death(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<DeathInput>,
) -> Answer<Warned<Death>> {
    Ok(Json(deaths::record(call.services.health(), &call.caller, user_id, &input).await?))
}

/// See what recording a death would do
///
/// Admins only. Nothing is kept.
#[utoipa::path(post, path = "/users/{user_id}/deaths/preview", tag = "After purchase", request_body = DeathInput,
    responses((status = 200, description = "What recording it would answer", body = Warned<Death>)))]
async fn preview_death(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<DeathInput>,
) -> Answer<Warned<Death>> {
    Ok(Json(deaths::preview(call.services.health(), &call.caller, user_id, &input).await?))
}

/// Take back a death that was recorded by mistake
///
/// Admins only. The policies become what they would have been without it, and what was refunded is due again.
#[utoipa::path(delete, path = "/users/{user_id}/deaths/{dependant_id}", tag = "After purchase",
    responses((status = 200, description = "The person, who is in the family again", body = Warned<Dependant>)))]
async fn take_back_death(
    call: Call,
    Path((user_id, dependant_id)): Path<(UserId, DependantId)>,
) -> Answer<Warned<Dependant>> {
    Ok(Json(
        mistaken_deaths::take_back(call.services.health(), &call.caller, user_id, dependant_id)
            .await?,
    ))
}

/// Get who is covered, on which days and for how much
///
/// A policy's own `dependants` and plan are its last, which a change may have yet to reach.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies/{policy_id}/timeline", tag = "After purchase",
    responses((status = 200, description = "The timeline of cover", body = Timeline)))]
async fn get_timeline(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
) -> Answer<Timeline> {
    Ok(Json(timelines::own(call.services.health(), &call.caller, user_id, policy_id).await?))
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
///
/// For admins. The policy goes on with the person's new details.
#[utoipa::path(post, path = "/policy_reviews/{review_id}/accept", tag = "After purchase",
    responses((status = 200, description = "The review, which has now ended", body = PolicyReview)))]
async fn accept_policy_review(call: Call, Path(id): Path<ReviewId>) -> Answer<PolicyReview> {
    Ok(Json(reviews::accept(call.services.health(), &call.caller, id).await?))
}

/// Undo a change to a covered person
///
/// For admins. The person gets back the details with which they were insured.
#[utoipa::path(post, path = "/policy_reviews/{review_id}/undo", tag = "After purchase",
    responses((status = 200, description = "The review, which has now ended", body = PolicyReview)))]
async fn undo_policy_review(call: Call, Path(id): Path<ReviewId>) -> Answer<PolicyReview> {
    Ok(Json(
        reviews::undo(call.services.health(), call.services.accounts(), &call.caller, id).await?,
    ))
}
