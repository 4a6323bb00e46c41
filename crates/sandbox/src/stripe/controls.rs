//! Stands in for the customer, their card, and an unreliable network.

use axum::body::Bytes;
use axum::extract::State;
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};

use super::model::{Card, Customer, Subscription};
use super::{Outcome, Rejection};
use crate::{Refusal, Sandbox, read_json};

pub fn routes() -> Router<Sandbox> {
    Router::new()
        .route("/card", post(set_card))
        .route("/last-retry", post(fail_last_retry))
        .route("/dispute", post(dispute))
        .route("/webhooks", post(resend))
        .route("/stripe-transcript", get(transcript))
}

impl From<Rejection> for Refusal {
    fn from(rejection: Rejection) -> Self {
        let status = axum::http::StatusCode::from_u16(rejection.status).unwrap_or_default();
        Self(
            status,
            "StripeError",
            rejection.error["message"].as_str().unwrap_or_default().to_owned(),
        )
    }
}

impl Sandbox {
    /// Pays the checkout or the invoice that a hosted page's address ends in. Gives where the browser goes next.
    pub(crate) async fn pay_hosted(&self, url: &str) -> Outcome<Option<String>> {
        let id = url.rsplit('/').next().unwrap_or_default();
        self.with_stripe(|account| match account.invoices.get(id) {
            Ok(_) => account.pay_invoice(id, true).map(|_| None),
            Err(_) => account.pay_session(id).map(|session| Some(session.success_url)),
        })
        .await
    }

    /// For the demo's sample data, which is loaded before a server can take webhooks.
    pub async fn pay_quietly(&self, url: &str) -> Result<(), String> {
        self.pay_hosted(url).await.map(|_| ()).map_err(|rejection| rejection.error.to_string())
    }

    /// For the same: renews what is due, and drops the webhooks.
    pub async fn renew_quietly(&self) -> Result<(), String> {
        self.forget(None).await.map_err(|rejection| rejection.error.to_string())
    }

    /// For the same: one call to the API.
    pub async fn call_stripe(
        &self,
        path: &[&str],
        params: Vec<(String, String)>,
    ) -> Result<Value, String> {
        self.with_stripe(|account| account.route("POST", path, super::params::Params::new(&params)))
            .await
            .map_err(|rejection| rejection.error.to_string())
    }
}

async fn set_card(State(sandbox): State<Sandbox>, body: Bytes) -> Result<Json<Value>, Refusal> {
    #[derive(Deserialize)]
    struct Change {
        subscription: String,
        behaviour: Card,
    }
    let change: Change = read_json(&body)?;
    let set = |account: &mut super::Account| {
        let id = account.subscriptions.get(&change.subscription)?.customer;
        account.customers.put(
            &id,
            Customer { card: change.behaviour, new_card: None, ..account.customers.get(&id)? },
        );
        Ok(Json(json!({})))
    };
    Ok(sandbox.with_stripe(set).await?)
}

/// Stripe gives up on a subscription. By the account's setting it cancels it, or marks it `unpaid`.
async fn fail_last_retry(
    State(sandbox): State<Sandbox>,
    body: Bytes,
) -> Result<Json<Value>, Refusal> {
    #[derive(Deserialize)]
    struct Unpaid {
        subscription: String,
        #[serde(default)]
        marks_unpaid: bool,
    }
    let Unpaid { subscription: id, marks_unpaid } = read_json(&body)?;
    let give_up = |account: &mut super::Account| match account.live_subscription(&id)? {
        live if marks_unpaid => account
            .save_subscription("updated", &Subscription { status: "unpaid".to_owned(), ..live }),
        live => account.end(live, "payment_failed"),
    };
    let ended = sandbox.with_stripe(give_up).await?;
    sandbox.settle().await?;
    Ok(Json(ended))
}

async fn dispute(State(sandbox): State<Sandbox>, body: Bytes) -> Result<Json<Value>, Refusal> {
    #[derive(Deserialize)]
    struct Dispute {
        invoice: String,
        status: String,
    }
    let Dispute { invoice, status } = read_json(&body)?;
    let dispute = sandbox.with_stripe(|account| account.dispute(&invoice, &status)).await?;
    sandbox.settle().await?;
    Ok(Json(dispute))
}

async fn resend(State(sandbox): State<Sandbox>, body: Bytes) -> Result<Json<Value>, Refusal> {
    #[derive(Deserialize)]
    struct Resend {
        events: Vec<String>,
    }
    let mut statuses = Vec::new();
    for id in read_json::<Resend>(&body)?.events {
        let event = sandbox.with_stripe(|account| account.events.get(&id)).await?;
        statuses.push(sandbox.send(&event).await);
    }
    sandbox.settle().await?;
    Ok(Json(json!({ "statuses": statuses })))
}

async fn transcript(State(sandbox): State<Sandbox>) -> Result<Json<Value>, Refusal> {
    Ok(Json(sandbox.with_stripe(|account| Ok(json!(account.transcript))).await?))
}
