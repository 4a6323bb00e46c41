use domain::Warned;
use domain::catalogue::{
    Benefit, BenefitFilter, BenefitInput, Mrn, MrnFilter, Provider, ProviderInput,
};
use domain::ids::{BenefitId, ProviderId};
use domain::paging::{Page, PageQuery};
use health::catalogue::{benefits, mrns, providers};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::{Answer, Created, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(create_provider, list_providers))
        .routes(routes!(get_provider, update_provider))
        .routes(routes!(create_benefit, list_benefits))
        .routes(routes!(get_benefit, update_benefit))
        .routes(routes!(list_mrns))
}

/// Create a provider
///
/// Admins only.
#[utoipa::path(post, path = "/benefit_providers", tag = "Benefits", request_body = ProviderInput,
    responses((status = 201, description = "The provider", body = Provider)))]
async fn create_provider(call: Call, Json(input): Json<ProviderInput>) -> Created<Provider> {
    created(providers::create(call.services.health(), &call.caller, &input).await?)
}

/// List providers
///
/// Admins only.
#[utoipa::path(get, path = "/benefit_providers", tag = "Benefits", params(PageQuery),
    responses((status = 200, description = "A page of providers", body = Page<Provider>)))]
async fn list_providers(call: Call, Query(page): Query<PageQuery>) -> Answer<Page<Provider>> {
    Ok(Json(providers::list(call.services.health(), &call.caller, &page).await?))
}

/// Read a provider
///
/// Admins only.
#[utoipa::path(get, path = "/benefit_providers/{provider_id}", tag = "Benefits",
    responses((status = 200, description = "The provider", body = Provider)))]
async fn get_provider(call: Call, Path(provider_id): Path<ProviderId>) -> Answer<Provider> {
    Ok(Json(providers::get(call.services.health(), &call.caller, provider_id).await?))
}

/// Change a provider
///
/// Admins only.
#[utoipa::path(patch, path = "/benefit_providers/{provider_id}", tag = "Benefits", request_body = ProviderInput,
    responses((status = 200, description = "The provider", body = Provider)))]
async fn update_provider(
    call: Call,
    Path(provider_id): Path<ProviderId>,
    Json(input): Json<ProviderInput>,
) -> Answer<Provider> {
    Ok(Json(providers::update(call.services.health(), &call.caller, provider_id, &input).await?))
}

/// Create a benefit
///
/// Admins only.
#[utoipa::path(post, path = "/benefits", tag = "Benefits", request_body = BenefitInput,
    responses((status = 201, description = "The benefit", body = Warned<Benefit>)))]
async fn create_benefit(call: Call, Json(input): Json<BenefitInput>) -> Created<Warned<Benefit>> {
    created(benefits::create(call.services.health(), &call.caller, &input).await?)
}

/// List benefits
///
/// For any token. A benefit is a product, with its plans and prices.
#[utoipa::path(get, path = "/benefits", tag = "Benefits", params(BenefitFilter, PageQuery),
    responses((status = 200, description = "A page of benefits", body = Page<Benefit>)))]
async fn list_benefits(
    call: Call,
    Query(filter): Query<BenefitFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Benefit>> {
    Ok(Json(benefits::list(call.services.health(), &call.caller, &filter, &page).await?))
}

/// Read a benefit
///
/// For any token. It has today's plans and prices. Only an admin sees one that is inactive.
#[utoipa::path(get, path = "/benefits/{benefit_id}", tag = "Benefits", responses((status = 200, description = "The benefit", body = Benefit)))]
async fn get_benefit(call: Call, Path(benefit_id): Path<BenefitId>) -> Answer<Benefit> {
    Ok(Json(benefits::get(call.services.health(), &call.caller, benefit_id).await?))
}

/// Change a benefit
///
/// Admins only. Policies that were sold keep the plans that they were sold under.
#[utoipa::path(patch, path = "/benefits/{benefit_id}", tag = "Benefits", request_body = BenefitInput,
    responses((status = 200, description = "The benefit", body = Warned<Benefit>)))]
async fn update_benefit(
    call: Call,
    Path(benefit_id): Path<BenefitId>,
    Json(input): Json<BenefitInput>,
) -> Answer<Warned<Benefit>> {
    Ok(Json(benefits::update(call.services.health(), &call.caller, benefit_id, &input).await?))
}

/// List medical record numbers
///
/// A member sees their own family's, and an admin sees all.
#[utoipa::path(get, path = "/mrns", tag = "Benefits", params(MrnFilter, PageQuery),
    responses((status = 200, description = "A page of MRNs", body = Page<Mrn>)))]
async fn list_mrns(
    call: Call,
    Query(filter): Query<MrnFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Mrn>> {
    Ok(Json(mrns::list(call.services.health(), &call.caller, &filter, &page).await?))
}
