use crate::support::*;

#[tokio::test]
async fn mail_outlasts_a_failing_server_and_a_crash_and_is_sent_once() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    app.run_jobs().await;
    let policy = member.buy(alone(&benefit)).await;
    member.try_buy(alone(&benefit)).await.refused(409, "IP-1008");
    app.fault("mail", "error", 0, 1).await;
    assert_eq!(app.mails_about(&member.email, "application").await.len(), 0);
    assert_eq!(
        app.admin.get("/messages?state=waiting").await.ok()["data"][0]["last_result"],
        "The mail server answered 451."
    );

    app.admin
        .update_policy(
            &policy,
            json!({ "status": "rejected", "note": "No.\r\nBcc: other@example.com" }),
        )
        .await
        .ok();
    // As a server leaves them when it dies while sending.
    app.sql("UPDATE outbox SET leased_until = now() WHERE state = 'waiting'").await;
    app.simulation.services.clock().hold_at("2027-01-15T06:02:00Z".parse().unwrap());
    tokio::join!(app.run_jobs(), app.run_jobs(), app.run_jobs());
    assert_eq!(app.mails_about(&member.email, "application").await.len(), 2);
    assert!(
        text(&app.mails_about(&member.email, "not accepted").await[0]["text"])
            .contains("No.\nBcc: other@example.com")
    );
}

#[tokio::test]
async fn a_reset_link_works_once_ends_sessions_and_tells_nothing_about_accounts() {
    let app = TestApp::start().await;
    let member = app.member().await;
    for email in
        [member.email.to_uppercase(), member.email.clone(), "nobody@example.com".to_owned()]
    {
        app.anyone.post("/auth/password_reset", json!({ "email": email })).await.expect(202);
    }
    assert_eq!(
        (
            app.mails_about(&member.email, "new password").await.len(),
            app.inbox("nobody@example.com").await.len()
        ),
        (1, 0)
    );
    let token = app.mailed_token(&member.email, "new password").await;
    assert_eq!(app.count(&format!("outbox o WHERE strpos(o::text, '{token}') > 0")).await, 0);

    let reset = async |token: &str, password: &str| {
        app.anyone
            .post(
                "/auth/password_reset/confirm",
                json!({ "token": token, "new_password": password }),
            )
            .await
    };
    reset(&app.mailed_token(&member.email, "Confirm").await, "a new long password")
        .await
        .invalid(&["token"]);
    reset(&token, "short").await.invalid(&["new_password"]);
    reset(&token, "a new long password").await.expect(204);
    reset(&token, "another long password").await.invalid(&["token"]);
    member.client.get(&member.path("")).await.expect(401);
    app.try_sign_in(&member.email, "a new long password").await.ok();
    app.anyone.post("/auth/password_reset", json!({ "email": member.email })).await.expect(202);
    assert_eq!(app.mails_about(&member.email, "new password").await.len(), 2);
}

#[tokio::test]
async fn only_the_address_that_got_the_link_counts_as_confirmed() {
    let app = TestApp::start().await;
    let member = app.member_with(json!({ "email": "asha@example.com" })).await;
    let confirm = async |address: &str| {
        member
            .client
            .post(
                "/auth/email_verification/confirm",
                json!({ "token": app.mailed_token(address, "Confirm").await }),
            )
            .await
            .expect(204);
        member.client.get(&member.path("")).await.ok()["email_verified"].clone()
    };
    assert_eq!(confirm(&member.email).await, false);
    member.client.post("/auth/email_verification", json!({})).await.expect(202);
    assert_eq!(confirm("asha@example.com").await, true);
}

#[tokio::test]
async fn an_invitations_mail_has_a_link_that_works() {
    let app = TestApp::start().await;
    let studio = app.studio(&app.location(json!({})).await).await;
    app.admin
        .post(
            "/migration-invitations",
            json!({ "studioId": studio, "email": "tenant@example.com", "billingDay": 5 }),
        )
        .await
        .created();
    let token = app.mailed_token("tenant@example.com", "billing").await;
    app.member()
        .await
        .client
        .post("/migration-submissions", json!({ "token": token }))
        .await
        .created();
}

#[tokio::test]
async fn without_a_mail_server_nothing_is_queued_and_a_reset_says_so() {
    let app = TestApp::start().await;
    let server = app.anyone.at(&app.second_server(|config| config.mailer = None).await);
    server
        .post("/auth/password_reset", json!({ "email": server.sign_up().await.email }))
        .await
        .refused(503, "CD-1011");
    assert_eq!(app.count("outbox").await, 0);
}
