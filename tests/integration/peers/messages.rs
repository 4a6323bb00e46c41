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
