//! Tokens from an operator's own identity provider.

use std::sync::{Arc, Mutex};

use axum::http::StatusCode;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey, Header};

use crate::support::*;

const ISSUER: &str = "https://id.example.com";

struct Key {
    header: Header,
    private: EncodingKey,
}

impl Key {
    fn rsa(id: &str) -> Self {
        Self::new(id, Algorithm::RS256, &["-algorithm", "RSA"], EncodingKey::from_rsa_der)
    }

    fn elliptic(id: &str) -> Self {
        Self::new(
            id,
            Algorithm::ES256,
            &["-algorithm", "EC", "-pkeyopt", "ec_paramgen_curve:P-256"],
            EncodingKey::from_ec_der,
        )
    }

    fn new(
        id: &str,
        algorithm: Algorithm,
        options: &[&str],
        read: fn(&[u8]) -> EncodingKey,
    ) -> Self {
        let to_der = if algorithm == Algorithm::RS256 {
            "rsa -traditional"
        } else {
            "pkcs8 -topk8 -nocrypt"
        };
        let script =
            format!("openssl genpkey {} | openssl {to_der} -outform DER", options.join(" "));
        let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
        assert!(output.status.success(), "OpenSSL 3 is needed: {output:?}");
        Self {
            header: Header { kid: Some(id.to_owned()), ..Header::new(algorithm) },
            private: read(&output.stdout),
        }
    }

    fn public(&self) -> Value {
        with(
            json!(Jwk::from_encoding_key(&self.private, self.header.alg).unwrap()),
            json!({ "kid": self.header.kid }),
        )
    }

    fn token(&self, changes: Value) -> String {
        let claims = json!({ "iss": ISSUER, "aud": "coverdesk", "sub": "person-1", "exp": chrono::Utc::now().timestamp() + 600 });
        let mut claims = with(claims, changes);
        claims.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        jsonwebtoken::encode(&self.header, &claims, &self.private).unwrap()
    }
}

/// Serves the keys in the list. With none, it is down.
async fn publish(keys: Arc<Mutex<Vec<Value>>>) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/keys", listener.local_addr().unwrap());
    let answer = async move || {
        let keys = keys.lock().unwrap().clone();
        if keys.is_empty() {
            Err(StatusCode::BAD_GATEWAY)
        } else {
            Ok(axum::Json(json!({ "keys": keys })))
        }
    };
    tokio::spawn(
        axum::serve(listener, axum::Router::new().route("/keys", axum::routing::get(answer)))
            .into_future(),
    );
    url
}

async fn server_trusting(app: &TestApp, keys: Arc<Mutex<Vec<Value>>>) -> (Process, Client) {
    let url = publish(keys).await;
    app.serve(&[
        ("COVERDESK_JWKS_URL", &url),
        ("COVERDESK_JWKS_ISSUER", ISSUER),
        ("COVERDESK_JWKS_AUDIENCE", "coverdesk"),
    ])
    .await
}

#[tokio::test]
async fn a_good_token_is_one_member_and_no_other_token_counts() {
    let (app, key) = (TestApp::start().await, Key::rsa("one"));
    let (for_encrypting, secret) = (Key::elliptic("two"), b"a shared secret of thirty-two bytes");
    let shared = Key {
        header: Header { kid: Some("three".to_owned()), ..Header::default() },
        private: EncodingKey::from_secret(secret).unwrap(),
    };
    let keys = vec![
        json!({ "kty": 7 }),
        key.public(),
        with(for_encrypting.public(), json!({ "use": "enc" })),
        shared.public(),
    ];
    let (_server, anyone) = server_trusting(&app, Arc::new(keys.into())).await;
    let as_bearer = |changes: Value| anyone.bearer(&key.token(changes));

    let client = as_bearer(json!({ "role": "admin", "aud": ["another app", "coverdesk"] }));
    let (user, again) = tokio::join!(client.get("/auth/me"), client.get("/auth/me"));
    let user = user.ok();
    assert_eq!(
        (&user["role"], &user["external_id"], &user),
        (&json!("member"), &json!("person-1"), &again.ok())
    );
    let member =
        Member { id: text(&user["id"]), email: String::new(), client }.onboarded(json!({})).await;
    member.buy(alone(&app.benefit().await)).await;
    member.client.get("/insurance_policies").await.refused(403, "IP-1012");
    member.client.post("/auth/sign_out", json!({})).await.refused(409, "CD-1008");
    for subject in ["person-2", &member.id] {
        as_bearer(json!({ "sub": subject })).get(&member.path("")).await.refused(403, "IP-1012");
    }

    let now = chrono::Utc::now().timestamp();
    for flaw in [
        json!({ "iss": "https://other.example.com" }),
        json!({ "iss": null }),
        json!({ "aud": "another app" }),
        json!({ "aud": null }),
        json!({ "exp": now - 120 }),
        json!({ "exp": null }),
        json!({ "nbf": now + 600 }),
        json!({ "sub": null }),
        json!({ "sub": "" }),
        json!({ "sub": "person-1\u{0}" }),
    ] {
        assert_eq!(as_bearer(flaw.clone()).get("/auth/me").await.status, 401, "{flaw}");
    }
    for other in [Key::rsa("one"), Key::elliptic("one"), for_encrypting, shared] {
        anyone.bearer(&other.token(json!({}))).get("/auth/me").await.refused(401, "CD-1001");
    }
    member.client.at(&app.anyone.base_url).get("/auth/me").await.refused(401, "CD-1001");

    app.admin.patch(&member.path(""), json!({ "active": false })).await.ok();
    member.client.get("/auth/me").await.refused(401, "CD-1001");
}

#[tokio::test]
async fn keys_are_fetched_again_after_an_outage_and_a_rotation() {
    let (app, keys) = (TestApp::start().await, Arc::new(Mutex::new(Vec::new())));
    let (_server, anyone) = server_trusting(&app, keys.clone()).await;
    let (old, new) = (Key::elliptic("old"), Key::elliptic("new"));
    let ask = async |key: &Key| anyone.bearer(&key.token(json!({}))).get("/auth/me").await;
    ask(&old).await.refused(503, "CD-1010");
    app.admin.at(&anyone.base_url).get("/auth/me").await.ok();

    for key in [&old, &new] {
        *keys.lock().unwrap() = vec![key.public()];
        eventually("the key to count", async || (ask(key).await.status == 200).then_some(())).await;
    }
    ask(&old).await.refused(401, "CD-1001");
    assert_eq!(app.count("users WHERE role = 'member'").await, 1);
}
