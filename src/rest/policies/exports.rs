//! Lists as spreadsheets, for admins.

use app::{Refusal, file_response};
use axum::response::Response;
use domain::paging::PageQuery;
use domain::policies::PolicyFilter;
use domain::premiums::{OrderFilter, TakingsQuery};
use health::policies::exports::Export;
use serde::Deserialize;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Query};
use crate::rest::openapi::File;

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(export_members))
        .routes(routes!(export_policies))
        .routes(routes!(export_orders))
        .routes(routes!(export_takings))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct FormatQuery {
    /// `csv`, the default, or `xlsx`.
    pub format: Option<String>,
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct MemberQuery {
    /// Part of a member's name, email address or phone number.
    q: Option<String>,
}

#[derive(Default, Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct Period {
    /// Only rows created at or after this RFC 3339 time.
    start_time: Option<String>,
    /// Only rows created before this RFC 3339 time.
    end_time: Option<String>,
}

fn export<'a>(
    call: &'a Call,
    asked: &'a FormatQuery,
    Period { start_time, end_time }: Period,
) -> Export<'a> {
    let period = PageQuery { start_time, end_time, ..PageQuery::default() };
    Export {
        health: call.services.health(),
        caller: &call.caller,
        format: asked.format.as_deref(),
        period,
    }
}

/// Export members
///
/// For admins. One row for each member, as a spreadsheet.
#[utoipa::path(get, path = "/exports/members", tag = "Reports", params(FormatQuery, Period, MemberQuery), responses((status = 200, description = "At most 100,000 rows", content(
    (File = "text/csv"), (File = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))))]
async fn export_members(
    call: Call,
    Query(asked): Query<FormatQuery>,
    Query(period): Query<Period>,
    Query(members): Query<MemberQuery>,
) -> Result<Response, Refusal> {
    Ok(file_response(export(&call, &asked, period).members(members.q).await?))
}

/// Export policies
///
/// For admins. The policies that match, as a spreadsheet.
#[utoipa::path(get, path = "/exports/policies", tag = "Reports", params(FormatQuery, Period, PolicyFilter), responses((status = 200, description = "At most 100,000 rows", content(
    (File = "text/csv"), (File = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))))]
async fn export_policies(
    call: Call,
    Query(asked): Query<FormatQuery>,
    Query(period): Query<Period>,
    Query(filter): Query<PolicyFilter>,
) -> Result<Response, Refusal> {
    Ok(file_response(export(&call, &asked, period).policies(&filter).await?))
}

/// Export wallet orders
///
/// For admins. The orders that match, as a spreadsheet.
#[utoipa::path(get, path = "/exports/orders", tag = "Reports", params(FormatQuery, Period, MemberQuery, OrderFilter), responses((status = 200, description = "At most 100,000 rows", content(
    (File = "text/csv"), (File = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))))]
async fn export_orders(
    call: Call,
    Query(asked): Query<FormatQuery>,
    Query(period): Query<Period>,
    Query(members): Query<MemberQuery>,
    Query(filter): Query<OrderFilter>,
) -> Result<Response, Refusal> {
    Ok(file_response(export(&call, &asked, period).orders(&filter, &members.q).await?))
}

/// Export a day's takings
///
/// For admins. What was recorded on that day, as a spreadsheet.
#[utoipa::path(get, path = "/exports/takings", tag = "Reports", params(FormatQuery, TakingsQuery), responses((status = 200, description = "At most 100,000 rows", content(
    (File = "text/csv"), (File = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))))]
async fn export_takings(
    call: Call,
    Query(asked): Query<FormatQuery>,
    Query(day): Query<TakingsQuery>,
) -> Result<Response, Refusal> {
    Ok(file_response(export(&call, &asked, Period::default()).takings(&day).await?))
}
