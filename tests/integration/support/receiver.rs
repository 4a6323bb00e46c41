//! An endpoint for webhooks.

use std::sync::{Arc, Mutex};

use axum::http::{HeaderMap, StatusCode, Uri};

use super::{Client, Response, Value, json, text, with};

/// A server of the test's own. It answers with `status`, and keeps each request's path, headers and body.
#[derive(Clone)]
pub struct Receiver {
    pub url: String,
    pub status: Arc<Mutex<u16>>,
    pub got: Arc<Mutex<Vec<(String, HeaderMap, String)>>>,
}

impl Receiver {
    pub async fn start() -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let receiver = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            status: Arc::new(Mutex::new(204)),
            got: Arc::default(),
        };
        let shared = receiver.clone();
        let handle = async move |uri: Uri, headers: HeaderMap, body: String| {
            shared.got.lock().unwrap().push((uri.path().to_owned(), headers, body));
            (
                StatusCode::from_u16(*shared.status.lock().unwrap()).unwrap(),
                [("location", "/elsewhere")],
            )
        };
        tokio::spawn(async { axum::serve(listener, axum::Router::new().fallback(handle)).await });
        receiver
    }

    pub async fn endpoint(&self, admin: &Client, key: &Value, path: &str) -> Response {
        admin
            .post(
                "/webhook_endpoints",
                json!({ "api_key_id": key["id"], "url": format!("{}{path}", self.url) }),
            )
            .await
    }

    /// Checked with the published library, and sorted by type.
    pub fn events(&self, path: &str, endpoint: &Value) -> Value {
        let verifier = standardwebhooks::Webhook::new(&text(&endpoint["secret"])).unwrap();
        let mut events: Vec<Value> = Vec::new();
        for (_, headers, body) in self.got.lock().unwrap().iter().filter(|(at, ..)| at == path) {
            verifier.verify(body.as_bytes(), headers).unwrap();
            assert!(verifier.verify(format!("{body} ").as_bytes(), headers).is_err());
            events.push(with(
                serde_json::from_str(body).unwrap(),
                json!({ "delivery": headers["webhook-id"].to_str().unwrap() }),
            ));
        }
        events.sort_by_key(|event| text(&event["type"]));
        events.into()
    }
}
