//! Stripe, with async-stripe's requests and types. The rest of Coverdesk sees only the small types here.

mod catalogue;
mod checkout;
mod customers;
mod invoices;
mod pending_items;
mod reversals;
mod subscriptions;
pub mod webhook;

use std::time::Duration;

pub use checkout::{CheckoutSession, CheckoutState, ListedCheckout, NewCheckout, RentalNotes};
use chrono::{DateTime, Utc};
use futures::future::BoxFuture;
pub use invoices::{CreditNote, CreditNoteLine, Invoice, InvoiceLine};
use reqwest::Method;
use reqwest::header::CONTENT_TYPE;
pub use reversals::{Reversal, ReversalFilter};
use stripe_client_core::{RequestBuilder, StripeMethod, StripeRequest, VERSION};
use stripe_shared::ApiErrors;
pub use subscriptions::{Billing, ItemChange};
use url::Url;

use crate::http::read_at_most;
use crate::{CallError, Endpoint};

const ATTEMPTS: u32 = 3;
const FIRST_PAUSE: Duration = Duration::from_millis(150);
const PAGE_SIZE: i64 = 100;
const MAX_ANSWER_BYTES: usize = 32 << 20;
const API: &str = "https://api.stripe.com";
const DASHBOARD: &str = "https://dashboard.stripe.com";
/// The key in a subscription's metadata that names its reservation.
const RESERVATION_KEY: &str = "reservation_id";

#[derive(Clone)]
pub struct StripeSettings {
    pub secret_key: String,
    /// Without it, every webhook is refused.
    pub webhook_secret: Option<String>,
    pub insurance_product_id: String,
    /// `None` for Stripe itself.
    pub base_url: Option<Url>,
    pub timeout: Duration,
}

/// async-stripe's own client panics without a trust store, and hides a certificate's fault.
pub struct StripeClient {
    endpoint: Endpoint,
    client: reqwest::Client,
    settings: StripeSettings,
}

/// Safe to log. Stripe's own messages are left out, because they can quote an email address or a key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StripeFailure {
    #[error("the card was declined")]
    Declined,
    #[error("the card needs authentication")]
    NeedsAuthentication,
    #[error("it has no such object")]
    Missing,
    /// Nothing was done.
    #[error("it refused the request (HTTP {status}, {cause})")]
    Refused { status: u16, cause: String },
    /// The request may or may not have been carried out.
    #[error(transparent)]
    Unknown(#[from] CallError),
}

type Result<T, E = StripeFailure> = std::result::Result<T, E>;

impl StripeFailure {
    pub fn has_no_invoice(&self) -> bool {
        matches!(self, Self::Refused { cause, .. } if cause == "invoice_upcoming_none")
    }

    /// Whether Stripe has no object with the id that this parameter gave.
    pub fn lacks(&self, param: &str) -> bool {
        matches!(self, Self::Refused { cause, .. } if cause.strip_prefix("resource_missing ") == Some(param))
    }
}

fn failure_of(status: u16, error: &ApiErrors) -> StripeFailure {
    let code = error.code.as_ref().map_or(error.type_.as_str(), |code| code.as_str());
    let asks_for_action =
        |code: &str| code.ends_with("requires_action") || code == "authentication_required";
    match status {
        402 if asks_for_action(code)
            || error.decline_code.as_deref().is_some_and(asks_for_action) =>
        {
            StripeFailure::NeedsAuthentication
        }
        402 => StripeFailure::Declined,
        404 if code == "resource_missing" => StripeFailure::Missing,
        409 | 429 | 500.. => CallError::Status(status).into(),
        _ => StripeFailure::Refused {
            status,
            cause: format!("{code} {}", error.param.as_deref().unwrap_or_default())
                .trim_end()
                .to_owned(),
        },
    }
}

fn parse<T: miniserde::Deserialize>(body: &[u8]) -> Result<T, CallError> {
    let text = std::str::from_utf8(body).map_err(|_| CallError::Unreadable)?;
    miniserde::json::from_str(text).map_err(|_| CallError::Unreadable)
}

impl StripeSettings {
    pub fn is_test(&self) -> bool {
        self.secret_key.contains("_test_")
    }
}

impl StripeClient {
    pub fn new(settings: StripeSettings) -> Result<Self> {
        let base_url = settings.base_url.clone().or_else(|| API.parse().ok());
        let endpoint = Endpoint {
            base_url: base_url.ok_or(CallError::Settings)?,
            authorization: Some(format!("Bearer {}", settings.secret_key)),
            timeout: settings.timeout,
        };
        Ok(Self { client: endpoint.client()?, endpoint, settings })
    }

    pub fn settings(&self) -> &StripeSettings {
        &self.settings
    }

    /// An object's page in Stripe's dashboard. `kind` is as in the API's paths.
    pub fn dashboard_url(&self, kind: &str, id: &str) -> String {
        let root = match &self.settings.base_url {
            Some(url) => format!("{}/dashboard", url.as_str().trim_end_matches('/')),
            None if self.settings.is_test() => format!("{DASHBOARD}/test"),
            None => DASHBOARD.to_owned(),
        };
        format!("{root}/{kind}/{id}")
    }

    /// A read that times out is not repeated, because a page is waiting for it.
    fn send<'a, R>(&'a self, request: R, key: Option<String>) -> BoxFuture<'a, Result<R::Output>>
    where
        R: StripeRequest + Send + Sync + 'a,
        R::Output: miniserde::Deserialize + Send,
    {
        Box::pin(async move {
            let request = request.build();
            let mut attempt = 1;
            loop {
                match self.call(&request, key.as_deref()).await {
                    Err(StripeFailure::Unknown(cause))
                        if attempt < ATTEMPTS && (key.is_some() || cause != CallError::Timeout) => {
                    }
                    outcome => return Ok(parse(&outcome?)?),
                }
                tokio::time::sleep(FIRST_PAUSE * attempt * attempt).await;
                attempt += 1;
            }
        })
    }

    /// Gives the body of a successful answer.
    async fn call(&self, request: &RequestBuilder, key: Option<&str>) -> Result<Vec<u8>> {
        let method = match request.method {
            StripeMethod::Get => Method::GET,
            StripeMethod::Post => Method::POST,
            StripeMethod::Delete => Method::DELETE,
        };
        let path: Vec<&str> = ["v1"].into_iter().chain(request.path.split('/').skip(1)).collect();
        let mut url = self.endpoint.url(&path)?;
        url.set_query(request.query.as_deref());
        let mut call = self.client.request(method, url).header("stripe-version", VERSION.as_str());
        if let Some(key) = key {
            call = call.header("idempotency-key", key);
        }
        if let Some(form) = &request.body {
            call =
                call.header(CONTENT_TYPE, "application/x-www-form-urlencoded").body(form.clone());
        }
        let response = call.send().await.map_err(CallError::from)?;
        let (status, body) = (response.status(), read_at_most(response, MAX_ANSWER_BYTES).await?);
        if status.is_success() {
            return Ok(body);
        }
        Err(failure_of(status.as_u16(), &parse::<stripe_shared::Error>(&body)?.error))
    }

    /// Completes a list, of which `first` is the start if there is one. `page` makes the request for what follows an id.
    async fn all<R, T>(
        &self,
        first: Option<stripe_types::List<T>>,
        page: impl Fn(Option<String>) -> R,
        id: impl Fn(&T) -> String,
    ) -> Result<Vec<T>>
    where
        R: StripeRequest<Output = stripe_types::List<T>> + Send + Sync,
        stripe_types::List<T>: miniserde::Deserialize + Send,
    {
        let (mut items, mut has_more) =
            first.map_or((Vec::new(), true), |list| (list.data, list.has_more));
        while has_more {
            let next = self.send(page(items.last().map(&id)), None).await?;
            has_more = next.has_more && !next.data.is_empty();
            items.extend(next.data);
        }
        Ok(items)
    }
}

/// A full page of a list request, after the id if there is one.
macro_rules! page_after {
    ($request:expr, $after:expr) => {{
        let request = $request.limit(super::PAGE_SIZE);
        match $after {
            Some(id) => request.starting_after(id),
            None => request,
        }
    }};
}
use page_after;

fn time(seconds: i64) -> DateTime<Utc> {
    DateTime::from_timestamp(seconds, 0).unwrap_or_default()
}
