//! Razorpay's own Python SDK against the sandbox, so that the two sides here do not share a mistake.

use std::sync::{Arc, Mutex};

use axum::http::HeaderMap;
use axum::routing::post;
use chrono::{DateTime, Utc};
use coverdesk::http::Listener;
use sandbox::{Done, Host, Sandbox};

use crate::support::*;

struct Shop(String);

impl Host for Shop {
    fn now(&self) -> DateTime<Utc> {
        Utc::now()
    }

    fn hold_clock_at(&self, _: DateTime<Utc>) {}

    fn webhook_url(&self, _: &str) -> String {
        format!("{}/events", self.0)
    }

    fn catch_up(&self) -> Done<'_> {
        Box::pin(async { Ok(()) })
    }
}

#[tokio::test]
async fn the_sdk_accepts_the_sandboxs_links_refunds_and_signatures() {
    upstream::install_tls();
    let listener = Listener::bind("127.0.0.1:0".parse().unwrap()).await.unwrap();
    let url = listener.url().origin().ascii_serialization();
    let pool = sqlx::PgPool::connect(&empty_database().await).await.unwrap();
    let sandbox = Sandbox::open(pool, &url, Arc::new(Shop(url.clone())), None).await.unwrap();
    let kept = Arc::new(Mutex::new(Vec::new()));
    let shown = kept.clone();
    let keep = async move |headers: HeaderMap, body: String| {
        kept.lock()
            .unwrap()
            .push((body, headers["x-razorpay-signature"].to_str().unwrap().to_owned()));
    };
    let events = post(keep).get(async move || axum::Json(shown.lock().unwrap().clone()));
    tokio::spawn(listener.serve(sandbox.router().route("/events", events), std::future::pending()));

    let mut script = std::process::Command::new("python3");
    script
        .args([concat!(env!("CARGO_MANIFEST_DIR"), "/tests/razorpay_sdk.py"), &url])
        .args([
            sandbox::RAZORPAY_KEY_ID,
            sandbox::RAZORPAY_KEY_SECRET,
            sandbox::RAZORPAY_WEBHOOK_SECRET,
        ])
        .envs([("PYTHONPATH", python_packages()), ("no_proxy", "127.0.0.1".to_owned())]);
    let output = finish(script, "").await;
    assert!(
        output.status.success(),
        "run scripts/setup if the SDK is missing: {}",
        String::from_utf8_lossy(&output.stderr)
    );
}
