//! Signing in, sessions, keys and links.

use futures::future::join_all;
use jsonwebtoken::{Algorithm, EncodingKey, Header};

use crate::support::*;

#[tokio::test]
async fn an_email_has_one_account_in_any_letter_case() {
    let app = TestApp::start().await;
    let sign_up = async |email: &str, password: &str| {
        app.anyone.post("/auth/sign_up", json!({ "email": email, "password": password })).await
    };
    sign_up("nobody", "short").await.invalid(&["email", "password"]);
    let user_id = sign_up(" Asha@Example.com", PASSWORD).await.created()["user_id"].clone();
    sign_up("ASHA@example.com", PASSWORD).await.refused(409, "CD-1008");

    assert_eq!(app.try_sign_in("asha@EXAMPLE.com", PASSWORD).await.ok()["user_id"], user_id);
    let wrong =
        app.try_sign_in("asha@example.com", "not the password").await.refused(401, "CD-1002");
    let unknown = app.try_sign_in("no.one@example.com", PASSWORD).await.refused(401, "CD-1002");
    assert_eq!(wrong["detail"], unknown["detail"]);
    assert_eq!(app.count("users WHERE password_hash NOT LIKE '$argon2id$%'").await, 0);
}

#[tokio::test]
async fn guesses_are_throttled_even_when_made_at_once() {
    let app = TestApp::start().await;
    let (member, bystander) = (app.member().await, app.member().await);
    let guesses = join_all((0..16).map(|_| app.try_sign_in(&member.email, "a wrong guess"))).await;
    assert_eq!(guesses.iter().filter(|response| response.status == 401).count(), 10);

    let blocked = app.try_sign_in(&member.email, PASSWORD).await;
    assert!((1..=900).contains(&blocked.header("retry-after").parse::<u32>().unwrap()));
    blocked.refused(429, "CD-1003");
    app.try_sign_in(&bystander.email, PASSWORD).await.ok();

    app.sql("UPDATE sign_in_attempts SET expires_at = now()").await;
    for _ in 0..12 {
        app.try_sign_in(&member.email, PASSWORD).await.ok();
    }
}

#[tokio::test]
async fn changing_a_password_needs_the_old_one_and_ends_other_sessions() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let (other_token, browser) =
        (app.token_of(&member.email).await, app.browser_of(&member.email).await);
    let change = async |current: &str| {
        member
            .client
            .post(
                "/auth/password",
                json!({ "current_password": current, "new_password": "a new password" }),
            )
            .await
    };
    change("not the password").await.invalid(&["current_password"]);
    change(PASSWORD).await.expect(204);

    member.client.get("/benefits").await.ok();
    other_token.get("/benefits").await.refused(401, "CD-1001");
    browser.get("/my").await.expect(303);
    app.try_sign_in(&member.email, PASSWORD).await.expect(401);
    app.try_sign_in(&member.email, "a new password").await.ok();
}

#[tokio::test]
async fn sessions_end_when_revoked_signed_out_or_expired() {
    let app = TestApp::start().await;
    let (member, stranger) = (app.member().await, app.member().await);
    let browser = app.browser_of(&member.email).await;
    let sessions = member.client.get("/auth/sessions").await.ok();
    assert_eq!(
        (column(&sessions, "kind"), column(&sessions, "current")),
        (json!(["browser", "token"]), json!([false, true]))
    );

    let path = format!("/auth/sessions/{}", text(&sessions["data"][0]["id"]));
    stranger.client.delete(&path).await.refused(404, "CD-1004");
    member.client.delete(&path).await.expect(204);
    browser.get("/my").await.expect(303);
    member.client.post("/auth/sign_out", json!({})).await.expect(204);
    member.client.get("/benefits").await.expect(401);

    app.set_clock("2030-01-01T00:00:00Z").await;
    stranger.client.get("/benefits").await.ok();
    app.sql("UPDATE sessions SET expires_at = now()").await;
    stranger.client.get("/benefits").await.expect(401);
}

#[tokio::test]
async fn deactivating_a_user_ends_their_access_at_once() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let browser = app.browser_of(&member.email).await;
    let link = app.admin.post(&member.path("/sign_in_links"), json!({})).await.created();
    app.admin.patch(&member.path(""), json!({ "active": false })).await.ok();

    member.client.get("/benefits").await.refused(401, "CD-1001");
    browser.get("/my").await.expect(303);
    app.anyone.get(&text(&link["url"])).await.expect(404);
    app.try_sign_in(&member.email, PASSWORD).await.expect(401);

    app.admin.patch(&member.path(""), json!({ "active": true })).await.ok();
    member.client.get("/benefits").await.expect(401);
    app.try_sign_in(&member.email, PASSWORD).await.ok();
}

#[tokio::test]
async fn two_admins_cannot_switch_each_other_off() {
    let app = TestApp::start().await;
    let first_id = text(&app.admin.get("/users?role=admin").await.ok()["data"][0]["id"]);
    let (second_id, email) = app.staff("admin").await;
    let second = app.token_of(&email).await;
    let switch_off = async |client: &Client, id: &str| {
        client.patch(&format!("/users/{id}"), json!({ "active": false })).await
    };
    switch_off(&second, &second_id).await.refused(409, "CD-1008");
    tokio::join!(switch_off(&app.admin, &second_id), switch_off(&second, &first_id));
    assert_eq!(app.count("users WHERE role = 'admin' AND active").await, 1);
}

#[tokio::test]
async fn only_an_unexpired_hs256_token_under_this_servers_secret_is_accepted() {
    let (app, secret) = (TestApp::start().await, token_secret());
    let server = app.anyone.clone();
    let other = app.second_server(|config| config.secret_key.push('!')).await;
    let token = text(
        &server
            .post("/auth/sign_in", json!({ "email": ADMIN_EMAIL, "password": PASSWORD }))
            .await
            .ok()["access_token"],
    );
    let key = jsonwebtoken::DecodingKey::from_secret(&secret).unwrap();
    let claims: Value =
        jsonwebtoken::decode(&token, &key, &jsonwebtoken::Validation::default()).unwrap().claims;
    let sign = |algorithm, claims: &Value, secret: &[u8]| {
        jsonwebtoken::encode(
            &Header::new(algorithm),
            claims,
            &EncodingKey::from_secret(secret).unwrap(),
        )
        .unwrap()
    };

    server.bearer(&sign(Algorithm::HS256, &claims, &secret)).get("/benefits").await.ok();
    app.anyone.at(&other).bearer(&token).get("/benefits").await.refused(401, "CD-1001");
    for bad in [
        // HMAC pads its key with zeros, so this is the same one.
        sign(Algorithm::HS512, &claims, &[secret, [0; 32]].concat()),
        sign(Algorithm::HS256, &claims, b"another secret of at least thirty-two bytes"),
        sign(Algorithm::HS256, &with(claims.clone(), json!({ "exp": 1 })), &secret),
        // The header {"alg":"none"}.
        format!("eyJhbGciOiJub25lIn0.{}.", token.split('.').nth(1).unwrap()),
    ] {
        server.bearer(&bad).get("/benefits").await.refused(401, "CD-1001");
    }
}

#[tokio::test]
async fn a_partner_has_its_own_members_and_keeps_them_when_its_key_is_rotated() {
    let app = TestApp::start().await;
    let (key, rival) =
        (app.admin.api_key("partner", &[]).await, app.admin.api_key("partner", &[]).await);
    let members = join_all((0..5).map(|_| app.anyone.partner_member(&key, "007"))).await;
    let member = &members[0];
    assert!(members.iter().all(|other| other.id == member.id));
    assert_ne!(app.anyone.partner_member(&rival, "007").await.id, member.id);
    let partner = app.anyone.token_for_key(&text(&key["key"])).await;
    let link = partner.post(&member.path("/sign_in_links"), json!({})).await.created();

    let successor = app
        .admin
        .post("/api_keys", json!({ "name": "New", "role": "partner", "succeeds": key["id"] }))
        .await
        .created();
    app.admin.delete(&format!("/api_keys/{}", text(&key["id"]))).await.expect(204);
    partner.get("/benefits").await.expect(401);
    member.client.get("/benefits").await.expect(401);
    app.anyone.get(&text(&link["url"])).await.expect(404);
    app.anyone
        .header("api-key", &text(&key["key"]))
        .post("/auth/token", json!({}))
        .await
        .refused(401, "CD-1002");
    assert_eq!(app.anyone.partner_member(&successor, "007").await.id, member.id);
}

#[tokio::test]
async fn a_provider_key_needs_real_providers_and_gets_no_members() {
    let app = TestApp::start().await;
    for provider_ids in [json!([]), json!([UNKNOWN_ID])] {
        app.admin
            .post(
                "/api_keys",
                json!({ "name": "X", "role": "provider", "provider_ids": provider_ids }),
            )
            .await
            .invalid(&["provider_ids"]);
    }
    let key = app.admin.api_key("provider", &[&app.admin.provider(json!({})).await]).await;
    app.anyone
        .header("api-key", &text(&key["key"]))
        .post("/auth/token", json!({ "external_id": "1" }))
        .await
        .refused(403, "IP-1012");
}

#[tokio::test]
async fn an_api_key_is_stored_nowhere_even_when_its_answer_is_kept_for_a_repeat() {
    let app = TestApp::start().await;
    let admin = app.admin.header("idempotency-key", "make a key");
    let key = text(&admin.api_key("partner", &[]).await["key"]);
    assert_eq!(admin.api_key("partner", &[]).await["key"], key);

    assert!(!app.admin.get("/api_keys").await.text().contains(&key));
    let hex: String = key.bytes().map(|byte| format!("{byte:02x}")).collect();
    for table in ["api_keys", "audit_events", "idempotent_answers"] {
        assert_eq!(
            app.count(&format!(
                "{table} t WHERE strpos(t::text, '{key}') + strpos(t::text, '{hex}') > 0"
            ))
            .await,
            0,
            "{table}"
        );
    }
}

#[tokio::test]
async fn a_sign_in_link_works_once_and_not_for_long() {
    let app = TestApp::start().await;
    let member = app.member_with(json!({ "first_name": "Linked" })).await;
    let new_link = async || {
        text(&app.admin.post(&member.path("/sign_in_links"), json!({})).await.created()["url"])
    };
    let link = new_link().await;
    app.anyone.call(reqwest::Method::HEAD, &link, Value::Null).await;
    let mut visits = join_all((0..4).map(|_| app.anyone.follow_link(&link))).await;
    visits.sort_by_key(|visit| visit.status);
    assert_eq!(visits.iter().map(|visit| visit.status).collect::<Vec<_>>(), [303, 404, 404, 404]);
    assert!(
        app.anyone.with_session_from(&visits[0]).get("/my/profile").await.text().contains("Linked")
    );

    let link = new_link().await;
    app.sql("UPDATE sign_in_links SET expires_at = now()").await;
    app.anyone.get(&link).await.expect(404);
    let (colleague, _) = app.staff("admin").await;
    app.admin
        .post(&format!("/users/{colleague}/sign_in_links"), json!({}))
        .await
        .refused(404, "CD-1004");
}

#[tokio::test]
async fn every_change_is_audited_and_none_happens_without_its_event() {
    let app = TestApp::start().await;
    let provider = app.admin.provider(json!({ "registers_patients": false })).await;
    let (benefit, member, key) = (
        app.admin.benefit_of(&provider, json!({})).await,
        app.member().await,
        app.admin.api_key("partner", &[]).await,
    );
    let (policy, spouse) = (member.buy(alone(&benefit)).await, member.spouse().await);
    let second_benefit = app.admin.benefit_of(&provider, json!({})).await;
    let partner = app.anyone.header("api-key", &text(&key["key"]));
    let new_login =
        json!({ "name": "N", "email": "new@example.com", "password": PASSWORD, "role": "staff" });
    let changes = [
        (
            &app.anyone,
            "POST",
            "/auth/sign_up".to_owned(),
            json!({ "email": "other@example.com", "password": PASSWORD }),
        ),
        (&partner, "POST", "/auth/token".to_owned(), json!({ "external_id": "new" })),
        (&app.admin, "POST", "/staff_accounts".to_owned(), new_login),
        (
            &member.client,
            "POST",
            member.path("/complete_onboarding"),
            json!({ "phone": "+915550100456" }),
        ),
        (&member.client, "POST", member.path("/dependants"), person("child", "Tara", "2020-01-01")),
        (
            &member.client,
            "PATCH",
            member.path(&format!("/dependants/{spouse}")),
            json!({ "last_name": "New" }),
        ),
        (&member.client, "DELETE", member.path(&format!("/dependants/{spouse}")), Value::Null),
        (&member.client, "POST", member.path("/insurance_policies"), alone(&second_benefit)),
        (
            &member.client,
            "POST",
            "/auth/password".to_owned(),
            json!({ "current_password": PASSWORD, "new_password": "a new password" }),
        ),
        (
            &app.admin,
            "PATCH",
            format!("/insurance_policies/{}", text(&policy["id"])),
            json!({ "status": "rejected" }),
        ),
        (&app.admin, "POST", "/benefit_providers".to_owned(), json!({ "name": "P" })),
        (&app.admin, "PATCH", format!("/benefit_providers/{provider}"), json!({ "name": "Q" })),
        (
            &app.admin,
            "POST",
            "/benefits".to_owned(),
            json!({ "name": "B", "provider_id": provider, "benefit_type": "consultation" }),
        ),
        (
            &app.admin,
            "PATCH",
            format!("/benefits/{benefit}"),
            json!({ "benefit_details": { "plans": {} } }),
        ),
        (&app.admin, "POST", "/api_keys".to_owned(), json!({ "name": "K", "role": "partner" })),
        (&app.admin, "DELETE", format!("/api_keys/{}", text(&key["id"])), Value::Null),
        (&app.admin, "PATCH", member.path(""), json!({ "active": false })),
    ];
    let tables = [
        "users",
        "dependants",
        "api_keys",
        "benefit_providers",
        "benefits",
        "benefit_versions",
        "insurance_policies",
        "mrns",
    ];
    let contents = async || -> Vec<String> {
        let rows = tables.map(|table| format!("SELECT t::text FROM {table} t")).join(" UNION ");
        sqlx::query_scalar(sqlx::AssertSqlSafe(format!("{rows} ORDER BY 1")))
            .fetch_all(app.pool())
            .await
            .unwrap()
    };

    let before = contents().await;
    app.sql("ALTER TABLE audit_events ADD CONSTRAINT broken CHECK (false) NOT VALID").await;
    for (client, method, path, body) in &changes {
        client.call(method.parse().unwrap(), path, body.clone()).await.refused(500, "IP-1000");
    }
    assert_eq!(contents().await, before);

    app.sql("ALTER TABLE audit_events DROP CONSTRAINT broken").await;
    for (client, method, path, body) in changes {
        let response = client.call(method.parse().unwrap(), &path, body).await;
        assert_eq!(
            app.count(&format!(
                "audit_events WHERE request_id = '{}'",
                response.header("x-request-id")
            ))
            .await,
            1,
            "{method} {path}"
        );
    }
    for statement in
        ["UPDATE audit_events SET note = 'x'", "DELETE FROM audit_events", "TRUNCATE audit_events"]
    {
        assert!(sqlx::query(statement).execute(app.pool()).await.is_err(), "{statement}");
    }
}
