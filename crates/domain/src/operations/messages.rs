//! Mail and webhooks that wait in the outbox, and the endpoints that webhooks go to.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::ids::{ApiKeyId, EndpointId, MessageId};

/// With the back-off of jobs, these span about nine days.
pub const MAX_ATTEMPTS: u32 = 13;

text_enum! {
    Channel as "snake_case" {
        Mail = "mail", "Mail";
        Webhook = "webhook", "Webhook";
    }
}

text_enum! {
    MessageState as "snake_case" {
        Waiting = "waiting", "Waiting";
        Sent = "sent", "Sent";
        Failed = "failed", "Given up";
        Dropped = "dropped", "No longer needed";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Message {
    /// For a webhook, its `webhook-id`.
    pub id: MessageId,
    pub channel: Channel,
    /// The event's type, or the kind of mail.
    pub kind: String,
    /// The mail address, or the endpoint's.
    pub recipient: String,
    pub state: MessageState,
    pub attempts: u32,
    pub last_result: Option<String>,
    /// The next try, while it is waiting.
    pub due_at: DateTime<Utc>,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct MessageFilter {
    pub channel: Option<Channel>,
    pub state: Option<MessageState>,
    pub endpoint_id: Option<EndpointId>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct WebhookEndpointInput {
    /// The endpoint gets the events that this key can read. It is the caller's own key unless an admin gives another.
    pub api_key_id: Option<ApiKeyId>,
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub url: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct WebhookEndpoint {
    pub id: EndpointId,
    pub api_key_id: ApiKeyId,
    pub api_key_name: String,
    pub url: String,
    /// False once its key has been revoked, and while it is switched off.
    pub active: bool,
    /// When it answered 410.
    pub switched_off_at: Option<DateTime<Utc>>,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct IssuedWebhookEndpoint {
    #[serde(flatten)]
    pub endpoint: WebhookEndpoint,
    /// For checking signatures. It is shown only this once.
    pub secret: String,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct GivenUp {
    /// How many mails and webhooks this is about.
    pub messages: i64,
}
