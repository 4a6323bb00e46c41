use futures::future::join_all;

use crate::support::*;

async fn sign_in(anyone: &Client, email: &str, code: &str) -> Response {
    anyone
        .post("/auth/sign_in", json!({ "email": email, "password": PASSWORD, "code": code }))
        .await
}

#[tokio::test]
async fn it_counts_once_confirmed_and_each_code_works_once() {
    let app = TestApp::start().await;
    let Member { client, email, .. } = app.member().await;
    client
        .post("/auth/second_factor/confirm", json!({ "code": "123456" }))
        .await
        .refused(409, "CD-1008");
    client.post("/auth/second_factor", json!({ "password": "wrong" })).await.invalid(&["password"]);
    let begun = client.post("/auth/second_factor", json!({ "password": PASSWORD })).await.ok();
    assert!(
        text(&begun["uri"]).starts_with("otpauth://totp/")
            && text(&begun["uri"]).contains(&text(&begun["secret"]))
    );
    let earlier = app.token_of(&email).await;
    let stale = json!({ "code": code_of(&text(&begun["secret"]), -3) });
    client.post("/auth/second_factor/confirm", stale).await.invalid(&["code"]);

    let phone = client.add_second_factor().await;
    assert_eq!(client.get("/auth/me").await.ok()["has_second_factor"], true);
    earlier.get("/auth/me").await.expect(401);
    client
        .post("/auth/second_factor", json!({ "password": PASSWORD }))
        .await
        .refused(409, "CD-1008");
    app.try_sign_in(&email, PASSWORD).await.refused(401, "CD-1014");
    app.try_sign_in(&email, "a wrong password").await.refused(401, "CD-1002");
    sign_in(&app.anyone, &email, &code_of(&phone.secret, 3)).await.refused(401, "CD-1002");

    for code in [code_of(&phone.secret, 1), format!(" {} ", phone.recovery_codes[0].to_uppercase())]
    {
        let tries = join_all((0..3).map(|_| sign_in(&app.anyone, &email, &code))).await;
        assert_eq!(tries.iter().filter(|answer| answer.status == 200).count(), 1, "{code}");
        app.sql("DELETE FROM sign_in_attempts").await;
    }

    let proofs = |code: &str| json!({ "password": PASSWORD, "code": code });
    client
        .post("/auth/second_factor/remove", proofs(&phone.recovery_codes[0]))
        .await
        .invalid(&["code"]);
    client.post("/auth/second_factor/remove", proofs(&phone.recovery_codes[1])).await.expect(204);
    app.try_sign_in(&email, PASSWORD).await.ok();
}

#[tokio::test]
async fn guesses_are_throttled_and_no_new_password_gets_past_it() {
    let app = TestApp::start().await;
    let Member { client, email, id } = app.member().await;
    let phone = client.add_second_factor().await;

    app.anyone.post("/auth/password_reset", json!({ "email": email })).await.expect(202);
    let reset = json!({ "token": app.mailed_token(&email, "new password").await, "new_password": PASSWORD });
    app.anyone.post("/auth/password_reset/confirm", reset).await.expect(204);
    app.try_sign_in(&email, PASSWORD).await.refused(401, "CD-1014");
    app.admin.patch(&format!("/users/{id}"), json!({ "password": PASSWORD })).await.ok();
    app.try_sign_in(&email, PASSWORD).await.refused(401, "CD-1014");

    for _ in 0..5 {
        sign_in(&app.anyone, &email, "not-a-code").await.refused(401, "CD-1002");
    }
    sign_in(&app.anyone, &email, &code_of(&phone.secret, 1)).await.refused(429, "CD-1003");
    assert_eq!(app.count("audit_events WHERE action = 'code_refused'").await, 5);

    app.admin.patch(&format!("/users/{id}"), json!({ "remove_second_factor": true })).await.ok();
    app.try_sign_in(&email, PASSWORD).await.ok();
}

#[tokio::test]
async fn where_it_is_required_staff_can_do_nothing_else_first_and_members_and_keys_go_on() {
    let app = TestApp::start().await;
    let script =
        app.anyone.token_for_key(&text(&app.admin.api_key("admin", &[]).await["key"])).await;
    let (member, (_, email)) = (app.member().await, app.staff("agent").await);
    let (agent, browser) = (app.token_of(&email).await, app.browser_of(&email).await);
    script.patch("/organisation", json!({ "requires_second_factor": true })).await.ok();

    app.admin.get("/users").await.refused(403, "CD-1015");
    agent.get("/users").await.refused(403, "CD-1015");
    assert_eq!(browser.get("/desk").await.expect(303).header("location"), "/account/second-factor");
    browser.post("/api/end_other_sessions", json!({})).await.expect(403);
    script.get("/users").await.ok();
    script
        .patch("/organisation", json!({ "requires_second_factor": false }))
        .await
        .refused(403, "IP-1012");
    member.client.get("/auth/me").await.ok();

    agent.add_second_factor().await;
    agent.get("/users").await.ok();
}

#[tokio::test]
async fn the_pages_give_no_session_until_the_code_and_show_the_secret_to_one_session() {
    let app = TestApp::start().await;
    let Member { client, email, id } = app.member().await;
    let (own, other) = (app.browser_of(&email).await, app.browser_of(&email).await);
    own.submit("/account/second-factor", "begin_second_factor", &[("password", PASSWORD)])
        .await
        .expect(303);
    assert!(own.get("/account/second-factor").await.text().contains("QR code"));
    assert!(!other.get("/account/second-factor").await.text().contains("QR code"));

    let phone = client.add_second_factor().await;
    let browser = app.anyone.header("origin", &app.anyone.base_url);
    let halfway = async || {
        let answer = browser
            .submit("/sign-in", "sign_in", &[("email", &email), ("password", PASSWORD)])
            .await;
        assert_eq!(answer.header("location"), "/sign-in/code");
        browser.header("cookie", answer.header("set-cookie").split(';').next().unwrap())
    };
    let give = async |browser: &Client, code: &str| {
        browser.submit("/sign-in/code", "give_code", &[("code", code)]).await
    };

    let waiting = halfway().await;
    waiting.get("/account").await.expect(303);
    app.admin.patch(&format!("/users/{id}"), json!({ "password": PASSWORD })).await.ok();
    assert!(give(&waiting, &phone.recovery_codes[0]).await.text().contains("Sign in again"));

    let waiting = halfway().await;
    let arrived = give(&waiting, &phone.recovery_codes[0]).await.expect(303);
    browser.with_session_from(&arrived).get("/account").await.expect(200);
    assert!(give(&waiting, &phone.recovery_codes[1]).await.text().contains("Sign in again"));
}

#[tokio::test]
async fn the_operator_lets_a_locked_out_admin_back_in() {
    let app = TestApp::start().await;
    app.admin.api_key("admin", &[]).await;
    app.admin.add_second_factor().await;
    let own = format!("/users/{}", text(&app.admin.get("/auth/me").await.ok()["id"]));
    app.admin.patch(&own, json!({ "remove_second_factor": true })).await.refused(409, "CD-1008");
    for _ in 0..10 {
        app.try_sign_in(ADMIN_EMAIL, "forgotten").await.expect(401);
    }
    let reset = |email: &str| {
        coverdesk(&[
            "reset-admin",
            "--email",
            email,
            "--password",
            "a new password",
            "--database-url",
            &app.database_url,
        ])
    };

    assert!(failure_of(reset(&app.member().await.email)).await.contains("No admin signs in"));
    assert!(finish(reset("Admin@example.com"), "").await.status.success());
    app.admin.get("/auth/me").await.expect(401);
    app.try_sign_in(ADMIN_EMAIL, "a new password").await.ok();
    assert_eq!(app.count("api_keys WHERE revoked_at IS NULL").await, 0);
    assert_eq!(
        app.count("audit_events WHERE action = 'second_factor_removed' AND actor_kind = 'system'")
            .await,
        1
    );
}
