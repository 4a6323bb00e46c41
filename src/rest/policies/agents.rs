use accounts::handover;
use axum::Extension;
use axum::extract::State;
use domain::accounts::{AccessToken, SignInLink, TakeOver};
use domain::ids::UserId;
use domain::policies::agents::{AgentFigures, AgentReportQuery, FollowUp};
use health::policies::agents;
use platform::RequestInfo;
use serde::Serialize;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::{Answer, Created, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(create_handover_link))
        .routes(routes!(take_over_account))
        .routes(routes!(list_follow_ups))
        .routes(routes!(get_agent_report))
}

#[derive(Serialize, utoipa::ToSchema)]
struct FollowUps {
    data: Vec<FollowUp>,
}

#[derive(Serialize, utoipa::ToSchema)]
struct AgentReport {
    data: Vec<AgentFigures>,
}

/// Make a link with which an enrolled member takes over their account
///
/// For admins and the member's agent. It works once, for 90 days, and replaces any earlier one.
#[utoipa::path(post, path = "/users/{user_id}/handover_links", tag = "Users",
    responses((status = 201, description = "The link", body = SignInLink)))]
async fn create_handover_link(call: Call, Path(user_id): Path<UserId>) -> Created<SignInLink> {
    created(handover::create_link(call.services.accounts(), &call.caller, user_id).await?)
}

/// Take over an account with a handover link
///
/// It needs no token. A member who was enrolled by someone else chooses their own address and password.
#[utoipa::path(post, path = "/auth/take_over", tag = "Signing in", security(()), request_body = TakeOver,
    responses((status = 200, description = "The member's token", body = AccessToken)))]
async fn take_over_account(
    State(services): State<Services>,
    Extension(request): Extension<RequestInfo>,
    Json(input): Json<TakeOver>,
) -> Answer<AccessToken> {
    let member = handover::take_over(services.accounts(), &request, &input).await?;
    Ok(Json(member.into_token(services.accounts()).await?))
}

/// List the renewals and arrears of agents' members
///
/// For admins. An agent gets their own. It has the 200 most pressing.
#[utoipa::path(get, path = "/follow_ups", tag = "Reports", responses((status = 200, description = "The policies", body = FollowUps)))]
async fn list_follow_ups(call: Call) -> Answer<FollowUps> {
    Ok(Json(FollowUps { data: agents::follow_ups(call.services.health(), &call.caller).await? }))
}

/// Get a month's sales and takings by agent
///
/// For admins. An agent gets their own.
#[utoipa::path(get, path = "/reports/agents", tag = "Reports", params(AgentReportQuery),
    responses((status = 200, description = "A row for each agent", body = AgentReport)))]
async fn get_agent_report(
    call: Call,
    Query(query): Query<AgentReportQuery>,
) -> Answer<AgentReport> {
    Ok(Json(AgentReport {
        data: agents::figures(call.services.health(), &call.caller, &query).await?.1,
    }))
}
