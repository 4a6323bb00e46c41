//! Renewals, cancellations and mid-term changes.

use domain::Warned;
use domain::ids::{PolicyId, PolicyRequestId, UserId};
use domain::paging::{Page, PageQuery};
use domain::policies::{
    Cancellation, ChangeInput, ChangeOutcome, ChangeQuote, DatedRemark, Policy, PolicyRequest,
    RefundQuote, Remark, RenewalInput, RenewalPreview, RequestFilter,
};
use health::policies::buying::renewal;
use health::policies::life::{cancellation, changes, requests};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::{Answer, Created, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(preview_renewal))
        .routes(routes!(renew_policy))
        .routes(routes!(preview_cancellation))
        .routes(routes!(cancel_policy))
        .routes(routes!(preview_change))
        .routes(routes!(change_policy))
        .routes(routes!(list_own_requests))
        .routes(routes!(withdraw_request))
        .routes(routes!(list_all_requests))
        .routes(routes!(approve_request))
        .routes(routes!(decline_request))
}

/// Price a renewal
///
/// For the member, their partner, their agent and admins. Nothing changes. It gives the next term's dates, plan and premium.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/renew/preview", tag = "After purchase", request_body = RenewalInput,
    responses((status = 200, description = "The plan, its price and its dates", body = RenewalPreview)))]
async fn preview_renewal(
    call: Call,
    Path((user_id, id)): Path<(UserId, PolicyId)>,
    Json(input): Json<RenewalInput>,
) -> Answer<RenewalPreview> {
    Ok(Json(renewal::preview(call.services.health(), &call.caller, user_id, id, &input).await?))
}

/// Renew a policy
///
/// From 60 days before its end to the last day of grace.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/renew", tag = "After purchase", request_body = RenewalInput,
    responses((status = 201, description = "The pending policy that follows it", body = Warned<Policy>)))]
async fn renew_policy(
    call: Call,
    Path((user_id, id)): Path<(UserId, PolicyId)>,
    Json(input): Json<RenewalInput>,
) -> Created<Warned<Policy>> {
    created(renewal::renew(call.services.health(), &call.caller, user_id, id, &input).await?)
}

/// See what cancelling would refund
///
/// For the member, their partner, their agent and admins. Nothing changes. The figures are those of today.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/cancel/preview", tag = "After purchase", request_body = Option<DatedRemark>,
    responses((status = 200, description = "The refund", body = RefundQuote)))]
async fn preview_cancellation(
    call: Call,
    Path((user_id, id)): Path<(UserId, PolicyId)>,
    Json(input): Json<DatedRemark>,
) -> Answer<RefundQuote> {
    Ok(Json(
        cancellation::preview(call.services.health(), &call.caller, user_id, id, &input).await?,
    ))
}

/// Cancel a policy
///
/// A pending policy is cancelled at once. Any other waits for an admin.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/cancel", tag = "After purchase", request_body = DatedRemark,
    responses((status = 200, description = "The refund, and the policy's status", body = Warned<Cancellation>)))]
async fn cancel_policy(
    call: Call,
    Path((user_id, id)): Path<(UserId, PolicyId)>,
    Json(input): Json<DatedRemark>,
) -> Answer<Warned<Cancellation>> {
    Ok(Json(cancellation::cancel(call.services.health(), &call.caller, user_id, id, &input).await?))
}

/// Price a change of people
///
/// For the member, their partner, their agent and admins. Nothing changes. It gives the new plan, and what would be charged or
/// refunded.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/changes/preview", tag = "After purchase", request_body = ChangeInput,
    responses((status = 200, description = "The new plan, and the difference", body = ChangeQuote)))]
async fn preview_change(
    call: Call,
    Path((user_id, id)): Path<(UserId, PolicyId)>,
    Json(input): Json<ChangeInput>,
) -> Answer<ChangeQuote> {
    Ok(Json(changes::preview(call.services.health(), &call.caller, user_id, id, &input).await?))
}

/// Change the people or the nominee
///
/// A nominee changes at once. People change when an admin approves.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/changes", tag = "After purchase", request_body = ChangeInput,
    responses((status = 200, description = "The quote, and the request that waits", body = Warned<ChangeOutcome>)))]
async fn change_policy(
    call: Call,
    Path((user_id, id)): Path<(UserId, PolicyId)>,
    Json(input): Json<ChangeInput>,
) -> Answer<Warned<ChangeOutcome>> {
    Ok(Json(changes::ask(call.services.health(), &call.caller, user_id, id, &input).await?))
}

/// List a policy's requests
///
/// For the member, their partner, their agent and admins. One that waits has today's figures.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies/{policy_id}/requests", tag = "After purchase", params(PageQuery),
    responses((status = 200, description = "A page of requests", body = Page<PolicyRequest>)))]
async fn list_own_requests(
    call: Call,
    Path((user_id, id)): Path<(UserId, PolicyId)>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<PolicyRequest>> {
    Ok(Json(requests::of_policy(call.services.health(), &call.caller, user_id, id, &page).await?))
}

/// Withdraw a request
///
/// For the member, their partner, their agent and admins. The policy stays as it is. Withdrawing it again changes nothing.
#[utoipa::path(delete, path = "/users/{user_id}/insurance_policies/{policy_id}/requests/{request_id}", tag = "After purchase",
    responses((status = 200, description = "The request", body = PolicyRequest)))]
async fn withdraw_request(
    call: Call,
    Path((user_id, policy_id, id)): Path<(UserId, PolicyId, PolicyRequestId)>,
) -> Answer<PolicyRequest> {
    Ok(Json(
        requests::withdraw(call.services.health(), &call.caller, user_id, policy_id, id).await?,
    ))
}

/// List everyone's requests
///
/// For admins. A request asks for a change of people, or for a cancellation. Filter by `state=waiting` for the queue.
#[utoipa::path(get, path = "/policy_requests", tag = "After purchase", params(RequestFilter, PageQuery),
    responses((status = 200, description = "A page of requests", body = Page<PolicyRequest>)))]
async fn list_all_requests(
    call: Call,
    Query(filter): Query<RequestFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<PolicyRequest>> {
    Ok(Json(requests::list(call.services.health(), &call.caller, &filter, &page).await?))
}

/// Approve a request
///
/// Setting a policy's status to `cancelled` also approves its request to cancel.
#[utoipa::path(post, path = "/policy_requests/{request_id}/approve", tag = "After purchase", request_body = DatedRemark,
    responses((status = 200, description = "The request", body = PolicyRequest)))]
async fn approve_request(
    call: Call,
    Path(id): Path<PolicyRequestId>,
    Json(input): Json<DatedRemark>,
) -> Answer<PolicyRequest> {
    Ok(Json(requests::approve(call.services.health(), &call.caller, id, &input).await?))
}

/// Decline a request
///
/// For admins. The policy stays as it is, and the member is told.
#[utoipa::path(post, path = "/policy_requests/{request_id}/decline", tag = "After purchase", request_body = Remark,
    responses((status = 200, description = "The request", body = PolicyRequest)))]
async fn decline_request(
    call: Call,
    Path(id): Path<PolicyRequestId>,
    Json(input): Json<Remark>,
) -> Answer<PolicyRequest> {
    Ok(Json(requests::decline(call.services.health(), &call.caller, id, &input).await?))
}
