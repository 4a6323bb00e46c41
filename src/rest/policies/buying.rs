use app::{Refusal, file_response};
use axum::response::Response;
use domain::Warned;
use domain::ids::{PolicyId, UserId};
use domain::operations::audit::AuditEvent;
use domain::paging::{Page, PageQuery};
use domain::policies::{
    Application, OwnPolicyFilter, Policy, PolicyDetails, PolicyFilter, PolicyUpdate, PremiumPreview,
};
use health::policies::buying::{previews, purchase};
use health::policies::life::updates;
use health::policies::reading::{forms, own, search, views};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::openapi::File;
use crate::rest::{Answer, Created, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(preview_premium))
        .routes(routes!(preview_enrollment_form))
        .routes(routes!(purchase_policy, list_own_policies))
        .routes(routes!(get_policy))
        .routes(routes!(get_policy_details))
        .routes(routes!(get_enrollment_form))
        .routes(routes!(list_policy_events))
        .routes(routes!(list_all_policies))
        .routes(routes!(update_policy))
}

/// Price a family
///
/// Writes nothing, and needs no nominee.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/preview", tag = "Policies", request_body = Application,
    responses((status = 200, description = "The plan and its price", body = PremiumPreview)))]
async fn preview_premium(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<Application>,
) -> Answer<PremiumPreview> {
    Ok(Json(previews::premium(call.services.health(), &call.caller, user_id, &input).await?))
}

/// See the enrolment form before buying
///
/// Writes nothing, and does not call the patient registry.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/preview_enrollment_form", tag = "Policies", request_body = Application,
    responses((status = 200, description = "The form, marked as a preview", body = File, content_type = "application/pdf")))]
async fn preview_enrollment_form(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<Application>,
) -> Result<Response, Refusal> {
    Ok(file_response(previews::form(call.services.health(), &call.caller, user_id, &input).await?))
}

/// Buy a policy
///
/// Everyone covered gets an MRN at the provider. If the registry fails, the answer is 502 and nothing is stored.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies", tag = "Policies", request_body = Application,
    responses((status = 201, description = "The pending policy", body = Policy)))]
async fn purchase_policy(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<Application>,
) -> Created<Policy> {
    created(purchase::purchase(call.services.health(), &call.caller, user_id, &input).await?)
}

/// List a member's policies
///
/// For the member, their partner, their agent and admins. Newest first, with those that have ended.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies", tag = "Policies", params(OwnPolicyFilter, PageQuery),
    responses((status = 200, description = "A page of policies", body = Page<Policy>)))]
async fn list_own_policies(
    call: Call,
    Path(user_id): Path<UserId>,
    Query(filter): Query<OwnPolicyFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Policy>> {
    Ok(Json(own::list(call.services.health(), &call.caller, user_id, &filter, &page).await?))
}

/// Read a policy
///
/// For the member, their partner, their agent and admins. It shows who is on it, what is due, its waiting request and its
/// renewal.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies/{policy_id}", tag = "Policies",
    responses((status = 200, description = "The policy", body = Policy)))]
async fn get_policy(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
) -> Answer<Policy> {
    Ok(Json(own::get(call.services.health(), &call.caller, user_id, policy_id).await?))
}

/// Read a policy with its benefit
///
/// For the member, their partner, their agent and admins. The benefit is as it was when the policy was sold.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies/{policy_id}/details", tag = "Policies",
    responses((status = 200, description = "The policy and its benefit", body = PolicyDetails)))]
async fn get_policy_details(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
) -> Answer<PolicyDetails> {
    Ok(Json(views::own(call.services.health(), &call.caller, user_id, policy_id).await?.details))
}

/// Download a policy's enrolment form
///
/// For the member, their partner, their agent and admins. The PDF names the people and the nominee as they are today.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies/{policy_id}/enrollment_form", tag = "Policies",
    responses((status = 200, description = "The form", body = File, content_type = "application/pdf")))]
async fn get_enrollment_form(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
) -> Result<Response, Refusal> {
    Ok(file_response(
        forms::issued(call.services.health(), &call.caller, user_id, policy_id).await?,
    ))
}

/// Read a policy's history
///
/// For the member, their partner, their agent and admins. Each entry says what changed, and when.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies/{policy_id}/events", tag = "Policies", params(PageQuery),
    responses((status = 200, description = "Who changed what, and when", body = Page<AuditEvent>)))]
async fn list_policy_events(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<AuditEvent>> {
    Ok(Json(own::events(call.services.health(), &call.caller, user_id, policy_id, &page).await?))
}

/// List everyone's policies
///
/// Admins only.
#[utoipa::path(get, path = "/insurance_policies", tag = "Policies", params(PolicyFilter, PageQuery),
    responses((status = 200, description = "A page of policies", body = Page<Policy>)))]
async fn list_all_policies(
    call: Call,
    Query(filter): Query<PolicyFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Policy>> {
    Ok(Json(search::search(call.services.health(), &call.caller, &filter, &page).await?))
}

/// Set a policy's status, number or dates
///
/// Admins only. A status change that is not allowed gives 409 IP-1016.
#[utoipa::path(patch, path = "/insurance_policies/{policy_id}", tag = "Policies", request_body = PolicyUpdate,
    responses((status = 200, description = "The policy", body = Warned<Policy>)))]
async fn update_policy(
    call: Call,
    Path(policy_id): Path<PolicyId>,
    Json(input): Json<PolicyUpdate>,
) -> Answer<Warned<Policy>> {
    Ok(Json(updates::update(call.services.health(), &call.caller, policy_id, &input).await?))
}
