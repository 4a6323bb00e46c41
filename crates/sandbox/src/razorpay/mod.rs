//! Razorpay's Payment Links, refunds, disputes and settlements, as its API reference describes them.

mod balance;
mod disputes;
mod events;
mod links;
mod page;
mod refunds;

use std::sync::Mutex;

use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::AUTHORIZATION;
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use sha2::Sha256;

use crate::{Refusal, Sandbox};

pub const RAZORPAY_KEY_ID: &str = "rzp_test_sandbox";
pub const RAZORPAY_KEY_SECRET: &str = "sandbox-key-secret";
pub const RAZORPAY_WEBHOOK_SECRET: &str = "sandbox-webhook-secret";
const SMALLEST_AMOUNT: i64 = 100;
const SIX_MONTHS: i64 = 183 * 86_400;

#[derive(Default)]
pub struct Razorpay {
    refunds: Mutex<refunds::Behaviour>,
    delivering: tokio::sync::Mutex<()>,
}

pub fn routes() -> Router<Sandbox> {
    Router::new()
        .route("/v1/payment_links", post(links::create).get(links::list))
        .route("/v1/payment_links/{id}", get(links::fetch))
        .route("/v1/payment_links/{id}/cancel", post(links::cancel))
        .route("/v1/payments/{id}/refund", post(refunds::create))
        .route("/v1/payments/{id}/refunds", get(refunds::list))
        .route("/v1/refunds", get(refunds::list_all))
        .route("/v1/disputes", get(disputes::list))
        .route("/v1/settlements/recon/combined", get(balance::settled))
        .layer(middleware::from_fn(authenticate))
}

pub fn page_routes() -> Router<Sandbox> {
    Router::new().route("/pay/{id}", get(page::show).post(page::pay))
}

pub fn control_routes() -> Router<Sandbox> {
    Router::new()
        .route("/refunds", post(refunds::set_behaviour))
        .route("/failed_refunds", post(refunds::fail))
        .route("/disputes", post(disputes::set))
        .route("/part_payments", post(links::pay_a_part))
}

async fn authenticate(request: Request, next: Next) -> Response {
    let key = STANDARD.encode(format!("{RAZORPAY_KEY_ID}:{RAZORPAY_KEY_SECRET}"));
    if request.headers().get(AUTHORIZATION).is_some_and(|given| *given == format!("Basic {key}")) {
        return next.run(request).await;
    }
    Rejection(StatusCode::UNAUTHORIZED, "The key or its secret is wrong.".to_owned())
        .into_response()
}

#[derive(Debug)]
pub struct Rejection(StatusCode, String);

type Outcome<T = Json<Value>> = Result<T, Rejection>;

impl Rejection {
    fn bad(description: impl Into<String>) -> Self {
        Self(StatusCode::BAD_REQUEST, description.into())
    }

    fn unknown_id() -> Self {
        Self::bad("There is nothing with this id.")
    }

    pub fn unavailable() -> Self {
        Self(StatusCode::SERVICE_UNAVAILABLE, "A simulated fault".to_owned())
    }
}

impl From<sqlx::Error> for Rejection {
    fn from(error: sqlx::Error) -> Self {
        Self(StatusCode::INTERNAL_SERVER_ERROR, error.to_string())
    }
}

impl From<Rejection> for Refusal {
    fn from(Rejection(status, description): Rejection) -> Self {
        Self(status, "RazorpayError", description)
    }
}

impl IntoResponse for Rejection {
    fn into_response(self) -> Response {
        let code = if self.0.is_server_error() { "SERVER_ERROR" } else { "BAD_REQUEST_ERROR" };
        (self.0, Json(json!({ "error": { "code": code, "description": self.1 } }))).into_response()
    }
}

#[derive(Deserialize)]
pub struct Paging {
    from: Option<i64>,
    count: Option<u16>,
    skip: Option<u32>,
}

impl Paging {
    fn limit(&self, most: u16) -> i64 {
        i64::from(self.count.unwrap_or(10).min(most))
    }

    fn offset(&self) -> i64 {
        i64::from(self.skip.unwrap_or(0))
    }
}

fn collection(items: Vec<Value>) -> Json<Value> {
    Json(json!({ "entity": "collection", "count": items.len(), "items": items }))
}

fn read<T: DeserializeOwned>(body: &[u8]) -> Outcome<T> {
    serde_json::from_slice(body).map_err(|error| Rejection::bad(error.to_string()))
}

/// The prefix, and fourteen letters or digits.
fn new_id(prefix: &str) -> String {
    format!("{prefix}_{:014x}", uuid::Uuid::now_v7().as_u128() & ((1 << 56) - 1))
}

fn signature(secret: &str, text: &str) -> String {
    Hmac::<Sha256>::new_from_slice(secret.as_bytes())
        .map(|mac| hex::encode(mac.chain_update(text).finalize().into_bytes()))
        .unwrap_or_default()
}
