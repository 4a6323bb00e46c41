use std::sync::Arc;

use upstream::mail::Mailer;

use super::Peer;
use crate::support::*;

#[tokio::test]
async fn aiosmtpd_takes_mail_over_both_kinds_of_tls_and_standardwebhooks_accepts_an_event() {
    for (scheme, port, query) in [("smtp", "starttls", "?tls=required"), ("smtps", "implicit", "")]
    {
        let app = TestApp::start().await;
        let peer = Peer::start("python3", "receivers.py", &app).await;
        let smtp = format!("{scheme}://cover:p%40ss@localhost:{}{query}", peer.ready[port]);
        let (_server, anyone) = app
            .serve(&[
                ("SSL_CERT_FILE", &peer.authority),
                ("COVERDESK_SMTP_URL", &smtp),
                ("COVERDESK_MAIL_FROM", "cover@example.com"),
                ("COVERDESK_ALLOW_PRIVATE_WEBHOOKS", "true"),
            ])
            .await;
        let admin = app.admin.at(&anyone.base_url);
        let key = admin.api_key("partner", &[]).await;
        let endpoint = json!({ "api_key_id": key["id"], "url": peer.url("/events") });
        let secret = text(&admin.post("/webhook_endpoints", endpoint).await.created()["secret"]);
        std::fs::write(peer.folder.path().join("webhook-secret"), secret).unwrap();

        let member = anyone
            .partner_member(&key, "1")
            .await
            .onboarded(json!({ "email": "asha@example.com" }))
            .await;
        admin.activate(&member.buy(alone(&app.benefit().await)).await, json!({})).await;

        let mail = r#""files": ["%PDF-", "%PDF-"], "signed_in": true"#;
        for delivery in [mail, r#"{"event": "policy.activated"}"#] {
            eventually(delivery, async || peer.process.output().find(delivery)).await;
        }
    }
}

#[tokio::test]
async fn a_refusal_for_good_gets_one_try_and_any_other_names_its_cause() {
    let app = TestApp::start().await;
    let peer = Peer::start("python3", "receivers.py", &app).await;
    let member = app.member_with(json!({ "email": "nobody@example.com" })).await;
    let benefit = app.benefit().await;
    app.run_jobs().await;
    member.buy(alone(&benefit)).await;
    let waiting = app.admin.get("/messages?state=waiting").await.ok();
    assert_eq!(column(&waiting, "recipient"), json!(["nobody@example.com"]));
    let resend = format!("/messages/{}/resend", text(&waiting["data"][0]["id"]));

    for (sign_in, port, query, state, cause) in [
        ("cover:p%40ss", "no_auth", "", "waiting", "neither PLAIN nor LOGIN"),
        ("cover:wrong", "plain", "", "waiting", "535. Check the user name and the password"),
        ("cover:p%40ss", "plain", "?tls=required", "waiting", "does not offer STARTTLS"),
        ("cover:p%40ss", "plain", "", "failed", "answered 550"),
    ] {
        let url = format!("smtp://{sign_in}@localhost:{}{query}", peer.ready[port]);
        let mailer = Arc::new(Mailer::new(&url, "cover@example.com").unwrap());
        let server = app.second_server(|config| config.mailer = Some(mailer)).await;
        let message = app.admin.at(&server).post(&resend, json!({})).await.ok();
        assert!(
            message["state"] == state && text(&message["last_result"]).contains(cause),
            "{message}"
        );
    }
}

#[tokio::test]
async fn a_password_with_a_slash_gets_a_hint_and_is_not_shown() {
    let app = TestApp::start().await;
    app.sql("UPDATE installation SET is_demo = false").await;
    let mut command = coverdesk(&["doctor", "--database-url", &app.database_url]);
    command
        .env("COVERDESK_SMTP_URL", "smtps://cover:25/hunter2@localhost")
        .env("COVERDESK_MAIL_FROM", "cover@example.com");
    let error = failure_of(command).await;
    assert!(error.contains("write / as %2F") && !error.contains("hunter2"), "{error}");
}
