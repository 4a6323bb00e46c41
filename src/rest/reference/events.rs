//! What each type of event holds. The database writes them, and a test holds them to this.

#![expect(dead_code, reason = "these only describe schemas")]

use chrono::{DateTime, NaiveDate, Utc};
use domain::TextEnum;
use domain::ids::{
    BenefitId, DependantId, EntryId, LocationId, PolicyId, PolicyRequestId, ProviderId,
    ReservationId, StudioId, UserId,
};
use domain::money::Money;
use domain::operations::events::EventType;
use domain::policies::{PolicyStatus, PremiumAmounts, RequestKind};
use domain::premiums::PaymentMethod;
use domain::studios::LockoutStatus;
use serde_json::{Map, Value, json};
use utoipa::ToSchema;
use utoipa::openapi::OpenApi;

/// A policy just after the change.
#[derive(ToSchema)]
struct PolicyEvent {
    id: PolicyId,
    user_id: UserId,
    benefit_id: BenefitId,
    benefit_provider_id: ProviderId,
    status: PolicyStatus,
    plan_code: String,
    premium_amounts: PremiumAmounts,
    external_policy_id: Option<String>,
    start_date: Option<NaiveDate>,
    end_date: Option<NaiveDate>,
    /// The policy that this one follows.
    renewal_of: Option<PolicyId>,
    revision: i32,
    /// Only in an event about a request.
    request_id: Option<PolicyRequestId>,
    /// Only in an event about a request.
    request_kind: Option<RequestKind>,
}

/// An entry in a policy's account.
#[derive(ToSchema)]
struct PaymentEvent {
    /// The entry's id. For a payment from the wallet, also that of its order.
    id: EntryId,
    policy_id: PolicyId,
    user_id: UserId,
    benefit_provider_id: ProviderId,
    method: PaymentMethod,
    /// In paise, and never negative.
    amount: Money,
    currency: String,
    receipt_number: Option<String>,
    /// The payment that is reversed or refunded.
    of_entry: Option<EntryId>,
    /// The day on which a payment came, or on which a reversal or a refund was entered.
    received_on: NaiveDate,
}

#[derive(ToSchema)]
struct DeathEvent {
    user_id: UserId,
    dependant_id: DependantId,
    /// True if it is the member, and false for a relative.
    is_holder: bool,
    died_on: Option<NaiveDate>,
    /// The policies that name them. An insurer gets only its own.
    policy_ids: Vec<PolicyId>,
}

#[derive(ToSchema)]
struct ErasureEvent {
    user_id: UserId,
}

/// A lockout just after the change.
#[derive(ToSchema)]
#[schema(rename_all = "camelCase")]
struct LockoutEvent {
    id: ReservationId,
    user_id: UserId,
    studio_id: StudioId,
    location_id: LocationId,
    status: LockoutStatus,
    currency: String,
    rent_cents: Money,
    insurance_price_id: Option<String>,
    ends_at: Option<DateTime<Utc>>,
}

#[derive(utoipa::OpenApi)]
#[openapi(components(schemas(PolicyEvent, PaymentEvent, DeathEvent, ErasureEvent, LockoutEvent)))]
struct Schemas;

pub fn schemas() -> OpenApi {
    <Schemas as utoipa::OpenApi>::openapi()
}

/// The schema of its `data`, and who gets it.
fn content_of(event_type: EventType) -> (&'static str, &'static str) {
    use EventType::*;
    let (all, issuers) =
        ("partners, providers and admins", "partners, admins, and providers that may issue");
    match event_type {
        PolicyCreated
        | PolicyActivated
        | PolicyRejected
        | PolicyUpdated
        | PolicyEnteredGrace
        | PolicyNeedsReissuance
        | PolicyLapsed
        | PolicyExpired
        | PolicyCancelled
        | PolicyRequestDeclined => ("PolicyEvent", all),
        PolicyRequestOpened | PolicyRequestWithdrawn => ("PolicyEvent", issuers),
        OrderSucceeded | OrderFailed | OrderRefunded => ("Order", all),
        PaymentReceived | PaymentReversed | RefundPaid => ("PaymentEvent", all),
        MemberDied | MemberDeathTakenBack => ("DeathEvent", issuers),
        MemberErased => ("ErasureEvent", "partners and admins"),
        LockoutCreated | LockoutUpdated | LockoutPaymentFailed | LockoutEnded => {
            ("LockoutEvent", "admins")
        }
    }
}

pub fn webhooks(examples: &Map<String, Value>) -> Value {
    let header = |name: &str, meaning: &str| json!({ "name": name, "in": "header", "required": true, "description": meaning, "schema": { "type": "string" } });
    let webhook = |event_type: &EventType| {
        let ((schema, readers), name) = (content_of(*event_type), event_type.as_str());
        let body = json!({
            "type": "object",
            "required": ["id", "type", "timestamp", "data"],
            "properties": {
                "id": { "type": "string", "format": "uuid", "description": "The same in the feed." },
                "type": { "type": "string", "enum": [name], "description": "What has happened." },
                "timestamp": { "type": "string", "format": "date-time", "description": "When it happened." },
                "data": {
                    "$ref": format!("#/components/schemas/{schema}"),
                    "description": "The record as it then was. A partner also gets `external_id`, its own id for the member.",
                },
            },
        });
        let operation = json!({
            "operationId": format!("on_{}", name.replace('.', "_")),
            "tags": ["Events"],
            "summary": event_type.label(),
            "description": format!("For {readers}."),
            "security": [],
            "parameters": [
                header("webhook-id", "The same for every try of this delivery."),
                header("webhook-timestamp", "When this try was signed, in Unix seconds."),
                header("webhook-signature", "As Standard Webhooks describes it."),
            ],
            "requestBody": { "required": true, "content": { "application/json": { "schema": body, "example": examples.get(name) } } },
            "responses": {
                "2XX": { "description": "It has been taken. Any other answer is tried again" },
                "410": { "description": "The endpoint is switched off" },
            },
        });
        (name.to_owned(), json!({ "post": operation }))
    };
    Value::Object(EventType::ALL.iter().map(webhook).collect())
}
