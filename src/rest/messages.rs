use axum::http::StatusCode;
use domain::messages::{
    IssuedWebhookEndpoint, Message, MessageFilter, WebhookEndpoint, WebhookEndpointInput,
};
use domain::paging::{Page, PageQuery};
use platform::messages::{delivery, endpoints};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::extract::{Call, Json, Path, Query};
use super::{Answer, Created, Empty, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(create_webhook_endpoint, list_webhook_endpoints))
        .routes(routes!(remove_webhook_endpoint))
        .routes(routes!(list_messages))
        .routes(routes!(resend_message))
}

/// Add a webhook endpoint
#[utoipa::path(post, path = "/webhook_endpoints", tag = "Mail and webhooks", request_body = WebhookEndpointInput,
    responses((status = 201, description = "The endpoint and its secret", body = IssuedWebhookEndpoint)))]
async fn create_webhook_endpoint(
    call: Call,
    Json(input): Json<WebhookEndpointInput>,
) -> Created<IssuedWebhookEndpoint> {
    created(endpoints::create(&call.services, &call.caller, &input).await?)
}

/// List webhook endpoints
#[utoipa::path(get, path = "/webhook_endpoints", tag = "Mail and webhooks", params(PageQuery),
    responses((status = 200, description = "A page of endpoints", body = Page<WebhookEndpoint>)))]
async fn list_webhook_endpoints(
    call: Call,
    Query(page): Query<PageQuery>,
) -> Answer<Page<WebhookEndpoint>> {
    Ok(Json(endpoints::list(&call.services, &call.caller, &page).await?))
}

/// Remove a webhook endpoint
#[utoipa::path(delete, path = "/webhook_endpoints/{endpoint_id}", tag = "Mail and webhooks", responses((status = 204, description = "It gets nothing more")))]
async fn remove_webhook_endpoint(call: Call, Path(id): Path<Uuid>) -> Empty {
    endpoints::remove(&call.services, &call.caller, id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Read the delivery log
#[utoipa::path(get, path = "/messages", tag = "Mail and webhooks", params(MessageFilter, PageQuery),
    responses((status = 200, description = "A page of mails and webhooks", body = Page<Message>)))]
async fn list_messages(
    call: Call,
    Query(filter): Query<MessageFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Message>> {
    Ok(Json(delivery::log(&call.services, &call.caller, &filter, &page).await?))
}

/// Send a mail or a webhook again
#[utoipa::path(post, path = "/messages/{message_id}/resend", tag = "Mail and webhooks", responses((status = 200, description = "The message after this try", body = Message)))]
async fn resend_message(call: Call, Path(id): Path<Uuid>) -> Answer<Message> {
    Ok(Json(delivery::resend(&call.services, &call.services, &call.caller, id).await?))
}
