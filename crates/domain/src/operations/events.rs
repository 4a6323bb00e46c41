//! What outside apps are told, by webhook and in the feed.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use uuid::Uuid;

use crate::Problem;
use crate::paging::{DEFAULT_LIMIT, MAX_LIMIT};
use crate::validation::{in_range, validate};

pub const DAYS_KEPT: i64 = 90;

text_enum! {
    EventType as "snake_case" {
        #[serde(rename = "policy.created")]
        PolicyCreated = "policy.created", "A policy has been bought, renewed or imported";
        #[serde(rename = "policy.activated")]
        PolicyActivated = "policy.activated", "It has been issued, or is in force again";
        #[serde(rename = "policy.rejected")]
        PolicyRejected = "policy.rejected", "The application has been declined";
        #[serde(rename = "policy.updated")]
        PolicyUpdated = "policy.updated", "Its people, plan, nominee, number or dates have changed";
        #[serde(rename = "policy.entered_grace")]
        PolicyEnteredGrace = "policy.entered_grace", "Its term is over, and it can still be renewed";
        #[serde(rename = "policy.needs_reissuance")]
        PolicyNeedsReissuance = "policy.needs_reissuance", "The insurer has to issue it again";
        #[serde(rename = "policy.lapsed")]
        PolicyLapsed = "policy.lapsed", "Its days of grace are over";
        #[serde(rename = "policy.expired")]
        PolicyExpired = "policy.expired", "It has ended";
        #[serde(rename = "policy.cancelled")]
        PolicyCancelled = "policy.cancelled", "It has been cancelled";
        #[serde(rename = "policy.request_opened")]
        PolicyRequestOpened = "policy.request_opened", "The member asks for a change, or to cancel";
        #[serde(rename = "policy.request_withdrawn")]
        PolicyRequestWithdrawn = "policy.request_withdrawn", "That request no longer stands";
        #[serde(rename = "policy.request_declined")]
        PolicyRequestDeclined = "policy.request_declined", "An admin has declined that request";
        #[serde(rename = "order.succeeded")]
        OrderSucceeded = "order.succeeded", "A wallet has paid";
        #[serde(rename = "order.failed")]
        OrderFailed = "order.failed", "A wallet has not paid";
        #[serde(rename = "order.refunded")]
        OrderRefunded = "order.refunded", "Some of an order has gone back";
        #[serde(rename = "payment.received")]
        PaymentReceived = "payment.received", "Money has come in, by any way of paying";
        #[serde(rename = "payment.reversed")]
        PaymentReversed = "payment.reversed", "A payment has been taken back, such as a cheque that bounced";
        #[serde(rename = "refund.paid")]
        RefundPaid = "refund.paid", "Money has gone back to the member, by any way";
        #[serde(rename = "member.died")]
        MemberDied = "member.died", "A death in a family has been recorded, or its day corrected";
        #[serde(rename = "member.death_taken_back")]
        MemberDeathTakenBack = "member.death_taken_back", "That record was a mistake";
        #[serde(rename = "member.erased")]
        MemberErased = "member.erased", "The member has been erased. Erase your copy too";
        #[serde(rename = "lockout.created")]
        LockoutCreated = "lockout.created", "A studio has been rented";
        #[serde(rename = "lockout.updated")]
        LockoutUpdated = "lockout.updated", "Its rent, its insurance or its end has changed";
        #[serde(rename = "lockout.payment_failed")]
        LockoutPaymentFailed = "lockout.payment_failed", "One of its invoices is overdue";
        #[serde(rename = "lockout.ended")]
        LockoutEnded = "lockout.ended", "The rental is over";
    }
}

text_enum! {
    /// Who is told of an event, of those who have to do with its member and its provider.
    Audience as "snake_case" {
        All = "all", "The partner, the provider and admins";
        Issuers = "issuers", "The partner and admins, and the provider if it may issue";
        Issuer = "issuer", "Only the provider, if it may issue";
        Admins = "admins", "Only admins";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AppEvent {
    /// The same in the feed and in a webhook.
    pub id: Uuid,
    /// What has happened. More types may come, so pass over one that you do not know.
    #[serde(rename = "type")]
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "policy.activated"))]
    pub event_type: EventType,
    /// When it happened.
    pub timestamp: DateTime<Utc>,
    /// The record as it then was. Each type's fields are under Webhooks.
    pub data: Map<String, Value>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct EventPage {
    /// Oldest first.
    pub data: Vec<AppEvent>,
    /// Keep it, and send it as `after`. The last page has one too, as has an empty one.
    pub next_cursor: String,
    /// Whether more events are waiting now.
    pub has_more: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct EventQuery {
    /// A `next_cursor`, or `latest` for a cursor that starts now. Without it, the feed starts at the oldest event that is kept.
    pub after: Option<String>,
    /// Events in a page. Above 100 it counts as 100.
    #[cfg_attr(feature = "openapi", param(minimum = 1, default = 20))]
    pub limit: Option<i64>,
}

#[derive(Clone, Copy)]
pub enum FeedStart {
    Oldest,
    After(i64),
    Latest,
}

impl EventQuery {
    pub fn parse(&self) -> Result<(FeedStart, i64), Problem> {
        validate(|checks| {
            let start = checks.if_given("after", &self.after, |cursor| match cursor {
                "latest" => Ok(FeedStart::Latest),
                _ => (cursor
                    .strip_prefix(CURSOR_PREFIX)
                    .and_then(|position| position.parse().ok()))
                .filter(|position| *position >= 0)
                .map(FeedStart::After)
                .ok_or_else(|| "must be the next_cursor of an earlier page, or latest".into()),
            });
            let limit = self.limit.unwrap_or(DEFAULT_LIMIT).min(MAX_LIMIT);
            Some((
                start.unwrap_or(FeedStart::Oldest),
                checks.accept("limit", in_range(limit, 1..=MAX_LIMIT))?,
            ))
        })
    }
}

const CURSOR_PREFIX: &str = "ev_";

pub fn cursor_at(position: i64) -> String {
    format!("{CURSOR_PREFIX}{position}")
}
