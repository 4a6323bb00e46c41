use axum::extract::State;
use domain::Warned;
use domain::catalogue::{AgesInput, Quotes};
use domain::ids::PolicyId;
use domain::paging::{Page, PageQuery};
use domain::policies::books::{
    Changed, Declining, Issuance, PartnerMember, PartnerMemberFilter, PartnerPolicy,
    PartnerPolicyFilter, ProviderPolicy, ProviderPolicyFilter,
};
use health::catalogue::benefits;
use health::policies::bulk::issuing;
use health::policies::reading::books;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, MaybeCall, Path, Query};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(list_quotes))
        .routes(routes!(list_partner_members))
        .routes(routes!(list_partner_policies))
        .routes(routes!(list_provider_policies))
        .routes(routes!(get_provider_policy))
        .routes(routes!(issue_policy))
        .routes(routes!(decline_policy))
}

/// Price every product for a family's ages
///
/// It needs no member, and no token if the organisation's prices are public. A purchase is priced by birth dates, so preview it first.
#[utoipa::path(get, path = "/quotes", tag = "Partners", params(AgesInput), security((), ("token" = [])),
    responses((status = 200, description = "The prices", body = Quotes)))]
async fn list_quotes(
    State(services): State<Services>,
    MaybeCall(caller): MaybeCall,
    Query(ages): Query<AgesInput>,
) -> Answer<Quotes> {
    Ok(Json(benefits::quotes(services.health(), caller.as_ref(), &ages).await?))
}

/// List or find your members
///
/// For a partner's own token. The longest unchanged comes first, so one that changes while you page comes again, and none is missed.
#[utoipa::path(get, path = "/partner/members", tag = "Partners", params(PartnerMemberFilter, Changed, PageQuery),
    responses((status = 200, description = "A page of members", body = Page<PartnerMember>)))]
async fn list_partner_members(
    call: Call,
    Query(filter): Query<PartnerMemberFilter>,
    Query(changed): Query<Changed>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<PartnerMember>> {
    Ok(Json(
        books::partner_members(call.services.health(), &call.caller, (&filter, &changed), &page)
            .await?,
    ))
}

/// List your members' policies
///
/// For a partner's own token. The longest unchanged comes first. A payment, a request or a renewal counts as a change.
#[utoipa::path(get, path = "/partner/policies", tag = "Partners", params(PartnerPolicyFilter, Changed, PageQuery),
    responses((status = 200, description = "A page of policies", body = Page<PartnerPolicy>)))]
async fn list_partner_policies(
    call: Call,
    Query(filter): Query<PartnerPolicyFilter>,
    Query(changed): Query<Changed>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<PartnerPolicy>> {
    Ok(Json(
        books::partner_policies(call.services.health(), &call.caller, (&filter, &changed), &page)
            .await?,
    ))
}

/// List your applications and policies
///
/// For a provider's key with `may_issue`. The longest unchanged comes first. `status=pending` gives the applications,
/// and `status=active&standing=unpaid` whom to collect from today.
#[utoipa::path(get, path = "/provider/policies", tag = "Insurers", params(ProviderPolicyFilter, Changed, PageQuery),
    responses((status = 200, description = "A page of policies", body = Page<ProviderPolicy>)))]
async fn list_provider_policies(
    call: Call,
    Query(filter): Query<ProviderPolicyFilter>,
    Query(changed): Query<Changed>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<ProviderPolicy>> {
    Ok(Json(
        books::provider_policies(call.services.health(), &call.caller, (&filter, &changed), &page)
            .await?,
    ))
}

/// Read one of your applications or policies
///
/// For a provider's key with `may_issue`. Another insurer's policy is not found.
#[utoipa::path(get, path = "/provider/policies/{policy_id}", tag = "Insurers",
    responses((status = 200, description = "The policy", body = ProviderPolicy)))]
async fn get_provider_policy(call: Call, Path(id): Path<PolicyId>) -> Answer<ProviderPolicy> {
    Ok(Json(books::provider_policy(call.services.health(), &call.caller, id).await?))
}

/// Issue a policy
///
/// For a provider's key with `may_issue`. It activates an application, or a policy that needs reissuance, and the member is
/// mailed their certificate. Sending the same again changes nothing.
#[utoipa::path(post, path = "/provider/policies/{policy_id}/issue", tag = "Insurers", request_body = Issuance,
    responses((status = 200, description = "The issued policy", body = Warned<ProviderPolicy>)))]
async fn issue_policy(
    call: Call,
    Path(id): Path<PolicyId>,
    Json(input): Json<Issuance>,
) -> Answer<Warned<ProviderPolicy>> {
    Ok(Json(issuing::issue(call.services.health(), &call.caller, id, &input).await?))
}

/// Decline an application
///
/// For a provider's key with `may_issue`. The member is told the reason, and what they paid goes back. Sending it again changes nothing.
#[utoipa::path(post, path = "/provider/policies/{policy_id}/decline", tag = "Insurers", request_body = Declining,
    responses((status = 200, description = "The rejected policy", body = ProviderPolicy)))]
async fn decline_policy(
    call: Call,
    Path(id): Path<PolicyId>,
    Json(input): Json<Declining>,
) -> Answer<ProviderPolicy> {
    Ok(Json(issuing::decline(call.services.health(), &call.caller, id, &input).await?))
}
