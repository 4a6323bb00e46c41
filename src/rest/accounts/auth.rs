use accounts::{api_keys, passwords, sessions};
use axum::Extension;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use domain::accounts::{
    AccessToken, ApiKey, ApiKeyInput, Credentials, IssuedApiKey, PasswordChange, Session,
    TokenRequest,
};
use domain::ids::{ApiKeyId, SessionId};
use domain::paging::{Page, PageQuery};
use platform::RequestInfo;
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, EarlyCall, Json, Path, Query};
use crate::rest::{Answer, Created, Empty, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(sign_up))
        .routes(routes!(sign_in))
        .routes(routes!(exchange_api_key))
        .routes(routes!(sign_out))
        .routes(routes!(change_password))
        .routes(routes!(list_sessions, revoke_other_sessions))
        .routes(routes!(revoke_session))
        .routes(routes!(create_api_key, list_api_keys))
        .routes(routes!(revoke_api_key))
}

/// Create a member's account
///
/// It needs no token. The answer has their first token. They complete onboarding before they buy.
#[utoipa::path(post, path = "/auth/sign_up", tag = "Signing in", security(()), request_body = Credentials,
    responses((status = 201, description = "The new member's token", body = AccessToken)))]
async fn sign_up(
    State(services): State<Services>,
    Extension(request): Extension<RequestInfo>,
    Json(input): Json<Credentials>,
) -> Created<AccessToken> {
    created(
        passwords::sign_up(services.accounts(), &request, &input)
            .await?
            .into_token(services.accounts())
            .await?,
    )
}

/// Get a token with a password
///
/// An account with a second factor also needs `code`. Ten wrong passwords in 15 minutes give 429 with `Retry-After`.
#[utoipa::path(post, path = "/auth/sign_in", tag = "Signing in", security(()), request_body = Credentials,
    responses((status = 200, description = "The user's token", body = AccessToken)))]
async fn sign_in(
    State(services): State<Services>,
    Extension(request): Extension<RequestInfo>,
    Json(input): Json<Credentials>,
) -> Answer<AccessToken> {
    Ok(Json(
        passwords::sign_in(services.accounts(), &request, &input)
            .await?
            .into_token(services.accounts())
            .await?,
    ))
}

/// Get a token with an API key
///
/// Only `{}`, or no body, gives a token for the key itself. A partner that sends `external_id` gets one for that member.
/// The answer's `kind` says which it is.
#[utoipa::path(post, path = "/auth/token", tag = "Signing in", security(("api_key" = [])), request_body = TokenRequest,
    responses((status = 200, description = "The token", body = AccessToken)))]
async fn exchange_api_key(
    State(services): State<Services>,
    Extension(request): Extension<RequestInfo>,
    headers: HeaderMap,
    Json(input): Json<TokenRequest>,
) -> Answer<AccessToken> {
    let key = headers.get("api-key").and_then(|value| value.to_str().ok()).unwrap_or_default();
    Ok(Json(
        api_keys::exchange(services.accounts(), key, &request, &input)
            .await?
            .into_token(services.accounts())
            .await?,
    ))
}

/// End this token
///
/// For any token. Other tokens and sessions go on.
#[utoipa::path(post, path = "/auth/sign_out", tag = "Signing in", responses((status = 204, description = "It has ended")))]
async fn sign_out(EarlyCall(call): EarlyCall) -> Empty {
    sessions::sign_out(call.services.accounts(), &call.caller).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Change your password
///
/// For any signed-in user. Your other sessions and tokens end.
#[utoipa::path(post, path = "/auth/password", tag = "Signing in", request_body = PasswordChange,
    responses((status = 204, description = "It has changed, and your other sessions have ended")))]
async fn change_password(
    call: Call,
    Extension(request): Extension<RequestInfo>,
    Json(input): Json<PasswordChange>,
) -> Empty {
    passwords::change(call.services.accounts(), &call.caller, request.address, &input).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List your sessions and tokens
///
/// For any signed-in user. The one that this request uses is marked `current`.
#[utoipa::path(get, path = "/auth/sessions", tag = "Signing in", params(PageQuery),
    responses((status = 200, description = "A page of them", body = Page<Session>)))]
async fn list_sessions(call: Call, Query(page): Query<PageQuery>) -> Answer<Page<Session>> {
    Ok(Json(sessions::list(call.services.accounts(), &call.caller, &page).await?))
}

/// End all your sessions but this one
///
/// For any signed-in user. Browsers and tokens are both ended.
#[utoipa::path(delete, path = "/auth/sessions", tag = "Signing in", responses((status = 204, description = "They have ended")))]
async fn revoke_other_sessions(call: Call) -> Empty {
    sessions::revoke_others(call.services.accounts(), &call.caller).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// End one of your sessions
///
/// For the user themselves. It stops working at once.
#[utoipa::path(delete, path = "/auth/sessions/{session_id}", tag = "Signing in", responses((status = 204, description = "It has ended")))]
async fn revoke_session(call: Call, Path(session_id): Path<SessionId>) -> Empty {
    sessions::revoke(call.services.accounts(), &call.caller, session_id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Create an API key
///
/// Admins only.
#[utoipa::path(post, path = "/api_keys", tag = "API keys", request_body = ApiKeyInput,
    responses((status = 201, description = "The key, shown this once", body = IssuedApiKey)))]
async fn create_api_key(call: Call, Json(input): Json<ApiKeyInput>) -> Created<IssuedApiKey> {
    created(api_keys::create(call.services.accounts(), &call.caller, &input).await?)
}

/// List API keys
///
/// Admins only.
#[utoipa::path(get, path = "/api_keys", tag = "API keys", params(PageQuery),
    responses((status = 200, description = "A page of keys, without their secrets", body = Page<ApiKey>)))]
async fn list_api_keys(call: Call, Query(page): Query<PageQuery>) -> Answer<Page<ApiKey>> {
    Ok(Json(api_keys::list(call.services.accounts(), &call.caller, &page).await?))
}

/// Revoke an API key
///
/// Admins only.
#[utoipa::path(delete, path = "/api_keys/{key_id}", tag = "API keys", responses((status = 204, description = "The key and its tokens have ended")))]
async fn revoke_api_key(call: Call, Path(key_id): Path<ApiKeyId>) -> Empty {
    api_keys::revoke(call.services.accounts(), &call.caller, key_id).await?;
    Ok(StatusCode::NO_CONTENT)
}
