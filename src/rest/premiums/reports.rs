use app::{Refusal, file_response};
use axum::response::Response;
use domain::ids::UserId;
use domain::paging::{Page, PageQuery};
use domain::premiums::{
    AccountFilter, FiguresQuery, HealthFigures, ListedAccount, PremiumStatement, StatementQuery,
    YearQuery,
};
use health::premiums::{arrears, figures, statement, yearly_statement};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::openapi::File;

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(list_accounts))
        .routes(routes!(get_premium_statement))
        .routes(routes!(get_health_figures))
        .routes(routes!(get_yearly_statement))
}

/// List the accounts with money due, or in credit
///
/// Admins only.
#[utoipa::path(get, path = "/premium_accounts", tag = "Premium accounts", params(AccountFilter, PageQuery),
    responses((status = 200, description = "A page of accounts", body = Page<ListedAccount>)))]
async fn list_accounts(
    call: Call,
    Query(filter): Query<AccountFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<ListedAccount>> {
    Ok(Json(arrears::list(call.services.health(), &call.caller, &filter, &page).await?))
}

/// Get an insurer's statement for a month
///
/// For admins, and that provider. A past month never changes.
#[utoipa::path(get, path = "/reports/premium_statement", tag = "Reports", params(StatementQuery), responses((status = 200, description = "The statement", content(
    (PremiumStatement = "application/json"), (File = "application/pdf"), (File = "text/csv"),
    (File = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))))]
async fn get_premium_statement(
    call: Call,
    Query(query): Query<StatementQuery>,
) -> Result<Response, Refusal> {
    Ok(file_response(statement::export(call.services.health(), &call.caller, &query).await?))
}

/// Get the figures of the health dashboard
///
/// Admins only.
#[utoipa::path(get, path = "/reports/health", tag = "Reports", params(FiguresQuery),
    responses((status = 200, description = "The figures, in all and by product", body = HealthFigures)))]
async fn get_health_figures(
    call: Call,
    Query(query): Query<FiguresQuery>,
) -> Answer<HealthFigures> {
    Ok(Json(figures::for_period(call.services.health(), &call.caller, &query).await?))
}

/// Download a member's premiums of a tax year
///
/// For the member, their partner, their agent and admins. A PDF of what they paid, for their tax return.
#[utoipa::path(get, path = "/users/{user_id}/premium_statement", tag = "Premium accounts", params(YearQuery),
    responses((status = 200, description = "The statement", body = File, content_type = "application/pdf")))]
async fn get_yearly_statement(
    call: Call,
    Path(user_id): Path<UserId>,
    Query(query): Query<YearQuery>,
) -> Result<Response, Refusal> {
    Ok(file_response(
        yearly_statement::download(call.services.health(), &call.caller, user_id, &query).await?,
    ))
}
