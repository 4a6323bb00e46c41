use axum::http::StatusCode;
use domain::ids::{EndpointId, MessageId};
use domain::operations::events::{EventPage, EventQuery};
use domain::operations::messages::{
    GivenUp, IssuedWebhookEndpoint, Message, MessageFilter, WebhookEndpoint, WebhookEndpointInput,
};
use domain::paging::{Page, PageQuery};
use platform::messages::{endpoints, events, log};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::{Answer, Created, Empty, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(create_webhook_endpoint, list_webhook_endpoints))
        .routes(routes!(remove_webhook_endpoint))
        .routes(routes!(list_events))
        .routes(routes!(list_messages))
        .routes(routes!(resend_message))
        .routes(routes!(resend_messages))
        .routes(routes!(dismiss_messages))
        .routes(routes!(switch_on_webhook_endpoint))
}

/// Read the feed of events
///
/// For partners, providers and admins: all that the caller's webhooks would get, with or without an endpoint, for 90 days.
/// No event is skipped or given twice, and those of one policy are in the order in which they happened.
#[utoipa::path(get, path = "/events", tag = "Mail and webhooks", params(EventQuery),
    responses((status = 200, description = "The next events", body = EventPage)))]
async fn list_events(call: Call, Query(query): Query<EventQuery>) -> Answer<EventPage> {
    Ok(Json(events::feed(&call.services, &call.caller, &query).await?))
}

/// Add a webhook endpoint
///
/// The address must be public and use HTTPS. The secret is shown only once. A partner or a provider can have ten.
#[utoipa::path(post, path = "/webhook_endpoints", tag = "Mail and webhooks", request_body = WebhookEndpointInput,
    responses((status = 201, description = "The endpoint and its secret", body = IssuedWebhookEndpoint)))]
async fn create_webhook_endpoint(
    call: Call,
    Json(input): Json<WebhookEndpointInput>,
) -> Created<IssuedWebhookEndpoint> {
    created(endpoints::create(&call.services, &call.caller, &input).await?)
}

/// List webhook endpoints
///
/// A partner or a provider gets its own, and an admin all.
#[utoipa::path(get, path = "/webhook_endpoints", tag = "Mail and webhooks", params(PageQuery),
    responses((status = 200, description = "A page of endpoints", body = Page<WebhookEndpoint>)))]
async fn list_webhook_endpoints(
    call: Call,
    Query(page): Query<PageQuery>,
) -> Answer<Page<WebhookEndpoint>> {
    Ok(Json(endpoints::list(&call.services, &call.caller, &page).await?))
}

/// Remove a webhook endpoint
///
/// For its owner and admins. What still waits for it is dropped. The feed has the same events.
#[utoipa::path(delete, path = "/webhook_endpoints/{endpoint_id}", tag = "Mail and webhooks", responses((status = 204, description = "It gets nothing more")))]
async fn remove_webhook_endpoint(call: Call, Path(id): Path<EndpointId>) -> Empty {
    endpoints::remove(&call.services, &call.caller, id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Read the delivery log
///
/// For admins. Mail and webhooks are kept for 400 days.
#[utoipa::path(get, path = "/messages", tag = "Mail and webhooks", params(MessageFilter, PageQuery),
    responses((status = 200, description = "A page of mails and webhooks", body = Page<Message>)))]
async fn list_messages(
    call: Call,
    Query(filter): Query<MessageFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<Message>> {
    Ok(Json(log::list(&call.services, &call.caller, &filter, &page).await?))
}

/// Send a mail or a webhook again
///
/// For admins. It is tried now, with the id that it had.
#[utoipa::path(post, path = "/messages/{message_id}/resend", tag = "Mail and webhooks", responses((status = 200, description = "The message after this try", body = Message)))]
async fn resend_message(call: Call, Path(id): Path<MessageId>) -> Answer<Message> {
    Ok(Json(log::resend(&call.services, &call.services.background(), &call.caller, id).await?))
}

/// Queue again all that has been given up
///
/// For admins. Each gets a full set of tries.
#[utoipa::path(post, path = "/messages/resend", tag = "Mail and webhooks", responses((status = 200, description = "How many are queued", body = GivenUp)))]
async fn resend_messages(call: Call) -> Answer<GivenUp> {
    Ok(Json(log::resend_all(&call.services, &call.caller).await?))
}

/// Take all that has been given up off To do
///
/// For admins. They stay in the log, where each can still be sent again.
#[utoipa::path(post, path = "/messages/dismiss", tag = "Mail and webhooks", responses((status = 200, description = "How many were dismissed", body = GivenUp)))]
async fn dismiss_messages(call: Call) -> Answer<GivenUp> {
    Ok(Json(log::dismiss_all(&call.services, &call.caller).await?))
}

/// Switch on an endpoint that answered 410
///
/// For its owner and admins. A partner's new key also uses this to take over an endpoint that an earlier key added.
#[utoipa::path(post, path = "/webhook_endpoints/{endpoint_id}/switch_on", tag = "Mail and webhooks", responses((status = 204, description = "It gets events again")))]
async fn switch_on_webhook_endpoint(call: Call, Path(id): Path<EndpointId>) -> Empty {
    endpoints::switch_on(&call.services, &call.caller, id).await?;
    Ok(StatusCode::NO_CONTENT)
}
