//! The controls for people who are building a client.

use axum::body::Bytes;
use axum::extract::State;
use axum::routing::{delete, get, post};
use axum::{Json, Router};
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{Refusal, Sandbox, read_json};

pub fn routes() -> Router<Sandbox> {
    Router::new()
        .route("/clock", get(read_clock).put(move_clock))
        .route("/faults", post(add_fault).delete(clear_faults))
        .route("/calls", get(count_calls))
        .route("/checkout", post(pay))
        .route("/webhooks", delete(lose_webhooks))
}

#[derive(Serialize, Deserialize)]
struct Clock {
    now: DateTime<Utc>,
}

async fn read_clock(State(sandbox): State<Sandbox>) -> Json<Clock> {
    Json(Clock { now: sandbox.host.now() })
}

async fn move_clock(State(sandbox): State<Sandbox>, body: Bytes) -> Result<Json<Clock>, Refusal> {
    let Clock { now } = read_json(&body)?;
    let present = sandbox.host.now();
    if now < present {
        return Err(Refusal::invalid(format!(
            "now: the clock only moves forward, and it is at {}",
            present.to_rfc3339()
        )));
    }
    sandbox.hold_clock(Some(now)).await?;
    sandbox.settle().await?;
    Ok(Json(Clock { now }))
}

async fn add_fault(State(sandbox): State<Sandbox>, body: Bytes) -> Result<Json<Value>, Refusal> {
    sandbox.faults.add(read_json(&body)?);
    Ok(Json(json!({})))
}

async fn clear_faults(State(sandbox): State<Sandbox>) -> Json<Value> {
    sandbox.faults.clear();
    Json(json!({}))
}

async fn count_calls(State(sandbox): State<Sandbox>) -> Json<Value> {
    Json(json!(sandbox.faults.calls()))
}

async fn pay(State(sandbox): State<Sandbox>, body: Bytes) -> Result<Json<Value>, Refusal> {
    #[derive(Deserialize)]
    struct Page {
        url: String,
    }
    let Page { url } = read_json(&body)?;
    let return_url = match url.rsplit('/').next().filter(|id| id.starts_with("plink_")) {
        Some(link_id) => sandbox.pay_link(link_id).await?,
        None => sandbox.pay_hosted(&url).await?,
    };
    sandbox.settle().await?;
    Ok(Json(json!({ "return_url": return_url })))
}

async fn lose_webhooks(State(sandbox): State<Sandbox>) -> Result<Json<Value>, Refusal> {
    sandbox.forget(None).await?;
    sandbox.forget_razorpay_events().await?;
    Ok(Json(json!({})))
}
