//! A stateful Stripe, as far as Coverdesk and its tests use it. Subscriptions bill in flexible mode.

mod billing;
mod catalogue;
mod checkout;
mod controls;
mod customers;
mod drafts;
mod invoices;
mod model;
mod pages;
mod params;
mod render;
mod reversals;
mod schedules;
mod store;
mod subscriptions;
mod webhooks;

use axum::body::Bytes;
use axum::extract::{Path, RawQuery, State};
use axum::http::{HeaderMap, Method, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use axum::{Json, Router};
pub use controls::routes as control_routes;
pub use pages::routes as page_routes;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
pub use store::Stripe;

use self::model::Reversal;
use self::params::Params;
use self::store::Account;
use crate::Sandbox;

pub const SECRET_KEY: &str = "sk_test_sandbox";
pub const WEBHOOK_SECRET: &str = "whsec_sandbox";
pub const INSURANCE_PRODUCT_ID: &str = "prod_insurance";

type Outcome<T = Value> = Result<T, Rejection>;

#[derive(Debug)]
pub struct Rejection {
    status: u16,
    error: Value,
}

impl Rejection {
    pub fn new(status: u16, kind: &str, message: impl Into<String>) -> Self {
        Self { status, error: json!({ "type": kind, "message": message.into() }) }
    }

    fn invalid(message: impl Into<String>) -> Self {
        Self::new(400, "invalid_request_error", message)
    }

    fn with(mut self, field: &str, value: &str) -> Self {
        self.error[field] = value.into();
        self
    }

    fn missing(kind: &str, id: &str) -> Self {
        Self::new(404, "invalid_request_error", format!("No such {kind}: '{id}'"))
            .with("code", "resource_missing")
    }

    /// A missing object is a 404 in the path, but a 400 in a parameter.
    fn in_param(self, param: &str) -> Self {
        Self { status: 400, ..self }.with("param", param)
    }
}

impl From<sqlx::Error> for Rejection {
    fn from(error: sqlx::Error) -> Self {
        Self::new(500, "api_error", error.to_string())
    }
}

impl IntoResponse for Rejection {
    fn into_response(self) -> Response {
        answer(self.status, json!({ "error": self.error }))
    }
}

fn answer(status: u16, body: Value) -> Response {
    (StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR), Json(body))
        .into_response()
}

/// A request and its answer.
#[derive(Clone, Serialize, Deserialize)]
struct Exchange {
    method: String,
    path: String,
    params: Vec<(String, String)>,
    status: u16,
    body: Value,
    at: i64,
}

pub fn routes() -> Router<Sandbox> {
    Router::new().route("/v1/{*path}", any(serve))
}

async fn serve(
    State(sandbox): State<Sandbox>,
    method: Method,
    Path(path): Path<String>,
    RawQuery(query): RawQuery,
    headers: HeaderMap,
    body: Bytes,
) -> Outcome<Response> {
    let header = |name: &str| headers.get(name).and_then(|value| value.to_str().ok());
    if !header("authorization").is_some_and(is_our_key) {
        return Err(Rejection::new(401, "invalid_request_error", "Invalid API Key provided"));
    }
    let query = query.unwrap_or_default();
    let params: Vec<(String, String)> = [query.as_bytes(), &body]
        .into_iter()
        .flat_map(|pairs| form_urlencoded::parse(pairs).into_owned())
        .collect();
    let key = header("idempotency-key").filter(|_| method == Method::POST).map(str::to_owned);
    let request = Exchange {
        method: method.to_string(),
        path: format!("/v1/{path}"),
        params,
        status: 0,
        body: Value::Null,
        at: 0,
    };
    let exchange = sandbox.with_stripe(|account| account.exchange(request, key)).await?;
    Ok(answer(exchange.status, exchange.body))
}

fn is_our_key(authorization: &str) -> bool {
    use base64::Engine;
    let basic = base64::engine::general_purpose::STANDARD.encode(format!("{SECRET_KEY}:"));
    authorization == format!("Bearer {SECRET_KEY}") || authorization == format!("Basic {basic}")
}

impl Account {
    fn exchange(&mut self, mut exchange: Exchange, key: Option<String>) -> Outcome<Exchange> {
        const KEY_LIFETIME: i64 = 24 * 3600;
        exchange.params.sort();
        if let Some(first) = key
            .as_ref()
            .and_then(|key| self.answers.get(key).ok())
            .filter(|first| self.now - first.at < KEY_LIFETIME)
        {
            let is_same = (&first.path, &first.params) == (&exchange.path, &exchange.params);
            return if is_same {
                Ok(first)
            } else {
                Err(Rejection::new(
                    400,
                    "idempotency_error",
                    "This key was first used with other parameters",
                ))
            };
        }
        let segments: Vec<&str> = exchange.path.split('/').skip(2).collect();
        (exchange.status, exchange.body) =
            match self.route(&exchange.method, &segments, Params::new(&exchange.params)) {
                Ok(body) => (200, body),
                Err(rejection) => (rejection.status, json!({ "error": rejection.error })),
            };
        exchange.at = self.now;
        // A request that fails validation does not use up its key. A decline does.
        if let Some(key) = key.filter(|_| !matches!(exchange.status, 400 | 404)) {
            self.answers.put(&key, exchange.clone());
        }
        self.remember(exchange.clone());
        Ok(exchange)
    }

    fn route(&mut self, method: &str, path: &[&str], params: Params) -> Outcome {
        match (method, path) {
            ("POST", ["products"]) => self.create_product(params),
            ("GET", ["products"]) => self.list_products(params),
            ("GET", ["products", id]) => {
                params.finish().and(self.products.get(id)).map(|product| product.render())
            }
            ("POST", ["prices"]) => self.create_price(params),
            ("GET", ["prices"]) => self.list_prices(params),
            ("GET", ["prices", id]) => {
                params.finish().and(self.prices.get(id)).map(|price| price.render())
            }
            ("POST", ["prices", id]) => self.update_price(id, params),
            ("POST", ["coupons"]) => self.create_coupon(params),
            ("POST", ["customers"]) => self.create_customer(params),
            ("GET", ["customers", id]) => {
                params.finish().and(self.customers.get(id)).map(|customer| customer.render())
            }
            ("POST", ["customers", id]) => self.update_customer(id, params),
            ("POST", ["billing_portal", "configurations"]) => {
                self.create_portal_configuration(params)
            }
            ("POST", ["payment_method_configurations"]) => self.create_method_configuration(params),
            ("POST", ["billing_portal", "sessions"]) => self.create_portal_session(params),
            ("POST", ["checkout", "sessions"]) => self.create_session(params),
            ("GET", ["checkout", "sessions"]) => self.list_sessions(params),
            ("GET", ["checkout", "sessions", id]) => params
                .finish()
                .and(self.sessions.get(id))
                .map(|session| self.render_session(&session)),
            ("POST", ["checkout", "sessions", id, "expire"]) => {
                params.finish().and_then(|()| self.expire_session(id))
            }
            ("POST", ["subscriptions"]) => self.create_subscription(params),
            ("GET", ["subscriptions"]) => self.list_subscriptions(params),
            ("GET", ["subscriptions", id]) => params
                .finish()
                .and(self.subscriptions.get(id))
                .and_then(|found| self.render_subscription(&found)),
            ("POST", ["subscriptions", id]) => self.update_subscription(id, params),
            ("DELETE", ["subscriptions", id]) => self.cancel_subscription(id, params),
            ("GET", ["subscription_items"]) => self.list_items(params),
            ("POST", ["subscription_items"]) => self.change_item(None, false, params),
            ("POST" | "DELETE", ["subscription_items", id]) => {
                self.change_item(Some(id), method == "DELETE", params)
            }
            ("POST", ["subscription_schedules"]) => self.create_schedule(params),
            ("POST", ["subscription_schedules", id, "release"]) => {
                params.finish().and_then(|()| self.release_schedule(id))
            }
            ("POST", ["invoices"]) => self.create_draft(params),
            ("POST", ["invoices", id, "remove_lines"]) => self.remove_lines(id, params),
            ("DELETE", ["invoices", id]) => params.finish().and_then(|()| self.delete_draft(id)),
            ("POST", ["invoiceitems"]) => self.create_invoice_item(params),
            ("POST", ["invoices", "create_preview"]) => self.preview_invoice(params),
            ("GET", ["invoices"]) => self.list_invoices(params),
            ("GET", ["invoices", id]) => params
                .finish()
                .and(self.invoices.get(id))
                .map(|invoice| self.render_invoice(&invoice)),
            ("GET", ["invoices", id, "lines"]) => self.list_lines(id, params),
            ("POST", ["invoices", id, "finalize"]) => self.finalize_invoice(id, params),
            ("POST", ["invoices", id, "pay"]) => {
                params.finish().and_then(|()| self.pay_invoice(id, false))
            }
            ("POST", ["invoices", id, "void"]) => {
                params.finish().and_then(|()| self.void_invoice(id))
            }
            ("POST", ["credit_notes"]) => self.create_credit_note(params),
            ("GET", ["credit_notes"]) => self.list_credit_notes(params),
            ("GET", ["credit_notes", id, "lines"]) => self.list_credit_note_lines(id, params),
            ("GET", ["invoice_payments"]) => self.list_payments(params),
            ("POST", ["refunds"]) => self.create_refund(params),
            ("GET", ["refunds"]) => {
                reversals::list(&self.refunds, "/v1/refunds", params, Reversal::render_refund)
            }
            ("GET", ["disputes"]) => {
                reversals::list(&self.disputes, "/v1/disputes", params, Reversal::render_dispute)
            }
            ("GET", ["events"]) => self.list_events(params),
            _ => Err(Rejection::new(
                404,
                "invalid_request_error",
                format!("The sandbox does not simulate {method} /v1/{}", path.join("/")),
            )),
        }
    }
}
