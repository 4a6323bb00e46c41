//! Simulates the outside services over HTTP, so that the demo and the tests run the production clients.
//!
//! Its state is in a `sandbox` schema of the database, so it survives a restart.

mod control;
mod faults;
mod fhir;
mod html;
mod mail;
mod razorpay;
mod stripe;
mod wallet;

use std::pin::Pin;
use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::{Json, Router};
use chrono::{DateTime, Utc};
use serde_json::json;
use sqlx::PgPool;

use crate::faults::{Faults, Service};
use crate::razorpay::Razorpay;
pub use crate::razorpay::{RAZORPAY_KEY_ID, RAZORPAY_KEY_SECRET, RAZORPAY_WEBHOOK_SECRET};
use crate::stripe::Stripe;
pub use crate::stripe::{INSURANCE_PRODUCT_ID, SECRET_KEY, WEBHOOK_SECRET};

pub type Done<'a> = Pin<Box<dyn Future<Output = Result<(), String>> + Send + 'a>>;

/// The Coverdesk server whose business time the sandbox controls.
pub trait Host: Send + Sync {
    fn now(&self) -> DateTime<Utc>;

    fn hold_clock_at(&self, now: DateTime<Utc>);

    /// `service` is `stripe` or `razorpay`.
    fn webhook_url(&self, service: &str) -> String;

    /// Runs the work that is due at the present business time.
    fn catch_up(&self) -> Done<'_>;
}

#[derive(Clone)]
pub struct Sandbox {
    pool: PgPool,
    /// Ends without a slash.
    base_url: Arc<str>,
    host: Arc<dyn Host>,
    faults: Arc<Faults>,
    stripe: Arc<Stripe>,
    razorpay: Arc<Razorpay>,
    http: reqwest::Client,
}

impl Sandbox {
    /// Holds the host's clock at `now`, or where an earlier run left it if that is later.
    pub async fn open(
        pool: PgPool,
        base_url: &str,
        host: Arc<dyn Host>,
        now: Option<DateTime<Utc>>,
    ) -> Result<Self, sqlx::Error> {
        sqlx::raw_sql(include_str!("schema.sql")).execute(&pool).await?;
        let stripe = Arc::new(Stripe::load(&pool, base_url).await?);
        let http = reqwest::Client::builder()
            .tls_certs_only([])
            .no_proxy()
            .timeout(std::time::Duration::from_secs(10))
            .build();
        let http = http.map_err(|error| sqlx::Error::Configuration(error.into()))?;
        let sandbox = Self {
            pool,
            base_url: base_url.into(),
            host,
            faults: Arc::default(),
            stripe,
            razorpay: Arc::default(),
            http,
        };
        sandbox.hold_clock(now).await?;
        Ok(sandbox)
    }

    pub fn router(&self) -> Router {
        Router::new()
            .nest(
                "/control",
                control::routes().merge(stripe::control_routes()).merge(razorpay::control_routes()),
            )
            .nest(
                "/stripe",
                self.with_faults(Service::Stripe, stripe::routes()).merge(stripe::page_routes()),
            )
            .nest(
                "/razorpay",
                self.with_faults(Service::Razorpay, razorpay::routes())
                    .merge(razorpay::page_routes()),
            )
            .nest("/fhir", self.with_faults(Service::Fhir, fhir::routes()))
            .nest(
                "/wallet",
                self.with_faults(Service::Wallet, wallet::routes())
                    .merge(self.with_faults(Service::WalletRecords, wallet::record_routes())),
            )
            .merge(mail::routes())
            .with_state(self.clone())
    }

    /// Renews subscriptions and delivers webhooks as time passes. It never ends.
    pub async fn keep_time(self) {
        loop {
            if self.run_stripe().await.is_err() {
                tracing::warn!("the sandbox's Stripe could not do what was due");
            }
            if self.run_razorpay().await.is_err() {
                tracing::warn!("the sandbox's Razorpay could not do what was due");
            }
            tokio::time::sleep(std::time::Duration::from_millis(100)).await;
        }
    }

    /// Delivers webhooks and runs the host's jobs. Twice, because a job can cause further webhooks.
    async fn settle(&self) -> Result<(), Refusal> {
        for _ in 0..2 {
            self.run_stripe().await?;
            self.run_razorpay().await?;
            self.host.catch_up().await.map_err(|cause| {
                Refusal(StatusCode::INTERNAL_SERVER_ERROR, "InternalError", cause)
            })?;
        }
        Ok(())
    }

    async fn hold_clock(&self, now: Option<DateTime<Utc>>) -> Result<(), sqlx::Error> {
        let held: Option<DateTime<Utc>> = sqlx::query_scalar!(
            "UPDATE sandbox.clock SET held_at = greatest(held_at, $1) RETURNING held_at",
            now
        )
        .fetch_one(&self.pool)
        .await?;
        if let Some(held) = held {
            self.host.hold_clock_at(held);
        }
        Ok(())
    }
}

/// An answer other than success, in the shape `{error, message}`.
struct Refusal(StatusCode, &'static str, String);

impl Refusal {
    fn invalid(message: impl Into<String>) -> Self {
        Self(StatusCode::BAD_REQUEST, "ValidationError", message.into())
    }
}

impl From<sqlx::Error> for Refusal {
    fn from(error: sqlx::Error) -> Self {
        Self(StatusCode::INTERNAL_SERVER_ERROR, "InternalError", error.to_string())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, Json(json!({ "error": self.1, "message": self.2 }))).into_response()
    }
}

fn read_json<T: serde::de::DeserializeOwned>(body: &[u8]) -> Result<T, Refusal> {
    serde_json::from_slice(body).map_err(|error| Refusal::invalid(error.to_string()))
}
