use app::{Refusal, file_response};
use axum::response::Response;
use domain::studios::reports::{
    CommissionInput, CommissionRate, CoverageReport, ReportQuery, Standing,
};
use serde::Serialize;
use services::Services;
use studios::reports::{commission, coverage, standings};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Query};
use crate::rest::openapi::File;

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(get_coverage_report))
        .routes(routes!(list_unsettled_months))
        .routes(routes!(list_commission_rates, set_commission_rate))
}

#[derive(Serialize, ToSchema)]
struct CommissionRates {
    /// Oldest first.
    data: Vec<CommissionRate>,
}

/// Get a month's coverage report
///
/// Staff get their own locations.
#[utoipa::path(get, path = "/reports/insurance_coverage", tag = "Reports", params(ReportQuery), responses((status = 200, description = "The report", content(
    (CoverageReport = "application/json"), (File = "application/pdf"), (File = "text/csv"),
    (File = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))))]
async fn get_coverage_report(
    call: Call,
    Query(query): Query<ReportQuery>,
) -> Result<Response, Refusal> {
    Ok(file_response(coverage::export(call.services.studios(), &call.caller, &query).await?))
}

#[derive(Serialize, ToSchema)]
struct UnsettledMonths {
    /// Oldest first.
    data: Vec<Standing>,
}

/// List the months that have not been filed with the carrier, or have changed since
///
/// Staff get their own locations.
#[utoipa::path(get, path = "/reports/unsettled_months", tag = "Reports", responses((status = 200, description = "One for each month, location and currency", body = UnsettledMonths)))]
async fn list_unsettled_months(call: Call) -> Answer<UnsettledMonths> {
    Ok(Json(UnsettledMonths {
        data: standings::unsettled(call.services.studios(), &call.caller).await?,
    }))
}

/// List the operator's commission rates on studio insurance
///
/// For staff and admins.
#[utoipa::path(get, path = "/reports/commission", tag = "Reports", responses((status = 200, description = "The rates", body = CommissionRates)))]
async fn list_commission_rates(call: Call) -> Answer<CommissionRates> {
    Ok(Json(CommissionRates {
        data: commission::rates(call.services.studios(), &call.caller).await?,
    }))
}

/// Set the commission from a month on
///
/// Admins only. It holds until the next month that has a rate of its own.
#[utoipa::path(put, path = "/reports/commission", tag = "Reports", request_body = CommissionInput,
    responses((status = 200, description = "The rates", body = CommissionRates)))]
async fn set_commission_rate(
    call: Call,
    Json(input): Json<CommissionInput>,
) -> Answer<CommissionRates> {
    Ok(Json(CommissionRates {
        data: commission::set(call.services.studios(), &call.caller, &input).await?,
    }))
}
