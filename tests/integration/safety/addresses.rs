use crate::support::*;

/// Whether the mail on activation names the member and has its documents.
async fn gets_documents(app: &TestApp, member: &Member, address: &str) -> bool {
    let policy = app
        .admin
        .post(&member.path("/insurance_policies"), alone(&app.benefit().await))
        .await
        .created();
    let number = text(&app.admin.activate(&policy, json!({})).await["external_policy_id"]);
    let mail = app.mails_about(address, "active").await.pop().unwrap();
    let has_files = !mail["attachment_names"].as_array().unwrap().is_empty();
    assert_eq!(mail.to_string().contains(&number), has_files, "{mail}");
    assert!(has_files || !mail.to_string().contains("Asha"), "{mail}");
    has_files
}

#[tokio::test]
async fn details_go_only_to_an_address_that_is_confirmed_or_that_a_partner_or_staff_gave() {
    let app = TestApp::start().await;
    let member = app.anyone.sign_up().await.onboarded(json!({})).await;
    assert!(!gets_documents(&app, &member, &member.email).await);
    let policy = app.admin.get("/insurance_policies").await.ok()["data"][0].take();
    let cash = json!({ "method": "cash", "amount": 123_400 });
    app.admin.post(&member.policy_path(&policy, "/account/payments"), cash).await.created();
    let mail = app.mails_about(&member.email, "About the premium").await.pop().unwrap();
    assert!(!mail.to_string().contains("1,234"), "{mail}");
    let confirm = async |address: &str| {
        let proof = json!({ "token": app.mailed_token(address, "Confirm").await });
        member.client.post("/auth/email_verification/confirm", proof).await.expect(204);
    };
    confirm(&member.email).await;
    assert!(gets_documents(&app, &member, &member.email).await);

    let onboarding = member.path("/complete_onboarding");
    member.client.post(&onboarding, json!({ "email": "typed@example.com" })).await.ok();
    app.admin.post(&onboarding, json!({ "address": "1 Main Street" })).await.ok();
    assert!(!gets_documents(&app, &member, "typed@example.com").await);
    confirm("typed@example.com").await;
    assert!(gets_documents(&app, &member, "typed@example.com").await);
    app.admin.post(&onboarding, json!({ "email": "given@example.com" })).await.ok();
    assert!(gets_documents(&app, &member, "given@example.com").await);

    let key = app.admin.api_key("partner", &[]).await;
    let theirs = app
        .anyone
        .partner_member(&key, "1")
        .await
        .onboarded(json!({ "email": "app@example.com" }))
        .await;
    assert!(gets_documents(&app, &theirs, "app@example.com").await);
}

#[tokio::test]
async fn an_address_changes_only_for_its_signed_in_owner_and_the_old_one_is_told() {
    let app = TestApp::start().await;
    let (member, stranger) = (app.member().await, app.member().await);
    let ask = async |email: &str, password: &str| {
        member.client.post("/auth/email", json!({ "email": email, "password": password })).await
    };
    ask("new@example.com", "wrong").await.invalid(&["password"]);
    ask(&stranger.email, PASSWORD).await.refused(409, "CD-1008");
    ask("typo@example.com", PASSWORD).await.expect(202);
    let typo = json!({ "token": app.mailed_token("typo@example.com", "new email").await });
    ask("New@example.com", PASSWORD).await.expect(202);
    let proof = json!({ "token": app.mailed_token("new@example.com", "new email").await });
    ask("typo@example.com", PASSWORD).await.refused(429, "CD-1003");
    app.anyone.post("/auth/password_reset", json!({ "email": member.email })).await.expect(202);
    let reset = json!({ "token": app.mailed_token(&member.email, "new password").await, "new_password": PASSWORD });
    app.try_sign_in("new@example.com", PASSWORD).await.expect(401);

    member.client.post("/auth/email/confirm", typo).await.invalid(&["token"]);
    stranger.client.post("/auth/email/confirm", proof.clone()).await.expect(403);
    member.client.post("/auth/email/confirm", proof).await.expect(204);

    let user = app.token_of("new@example.com").await.get("/auth/me").await.ok();
    assert_eq!([&user["id"], &user["email_verified"]], [&json!(member.id), &json!(true)]);
    app.try_sign_in(&member.email, PASSWORD).await.expect(401);
    app.anyone.post("/auth/password_reset/confirm", reset).await.invalid(&["token"]);
    let told = app.mails_about(&member.email, "address has been changed").await;
    assert!(told.len() == 1 && !told[0].to_string().contains("new@example.com"));
    assert_eq!(app.admin.get("/users?q=new@example.com").await.ok()["total"], 1);

    let change = json!({ "current_password": PASSWORD, "new_password": "another password" });
    member.client.post("/auth/password", change).await.expect(204);
    assert_eq!(app.mails_about("new@example.com", "password was changed").await.len(), 1);

    app.admin
        .patch(&member.path(""), json!({ "sign_in_email": stranger.email }))
        .await
        .refused(409, "CD-1008");
    app.admin.patch(&member.path(""), json!({ "sign_in_email": "third@example.com" })).await.ok();
    member.client.get("/auth/me").await.expect(401);
    app.try_sign_in("third@example.com", "another password").await.ok();
}

#[tokio::test]
async fn whoever_gets_the_mail_of_a_mistyped_address_cannot_take_the_account_at_either_door() {
    let app = TestApp::start().await;
    let member = app.anyone.sign_up().await.onboarded(json!({})).await;
    let stranger = app.anyone.header("origin", &app.anyone.base_url);
    let token = app.mailed_token(&member.email, "Confirm").await;
    assert!(
        stranger
            .get(&format!("/confirm-address/{token}"))
            .await
            .header("location")
            .starts_with("/sign-in?")
    );
    stranger.post("/api/confirm_address", json!({ "token": token })).await.expect(401);
    let confirm = "/auth/email_verification/confirm";
    let proof = json!({ "token": token, "date_of_birth": "1990-06-21" });
    stranger.post(confirm, proof.clone()).await.refused(401, "CD-1001");
    app.member().await.client.post(confirm, proof).await.refused(403, "IP-1012");

    stranger.post("/auth/password_reset", json!({ "email": member.email })).await.expect(202);
    let token = app.mailed_token(&member.email, "new password").await;
    assert!(
        stranger.get(&format!("/reset-password/{token}")).await.text().contains("Date of birth")
    );
    let reset = async |door: &str, born: Value| {
        let input =
            json!({ "token": token, "new_password": "another password", "date_of_birth": born });
        stranger.post(door, input).await.status
    };
    for door in ["/api/reset_password", "/auth/password_reset/confirm"] {
        assert_eq!(
            [reset(door, Value::Null).await, reset(door, json!("1990-06-22")).await],
            [400, 400]
        );
    }
    app.try_sign_in(&member.email, "another password").await.expect(401);
    assert_eq!(reset("/auth/password_reset/confirm", json!("1990-06-21")).await, 204);
    assert_eq!(app.admin.get(&member.path("")).await.ok()["email_verified"], true);
}

#[tokio::test]
async fn a_member_with_no_password_confirms_an_address_with_their_birth_date() {
    let app = TestApp::start().await;
    let key = app.admin.api_key("partner", &[]).await;
    let member = app.anyone.partner_member(&key, "1").await.onboarded(json!({})).await;
    let typed = json!({ "email": "typed@example.com" });
    member.client.post(&member.path("/complete_onboarding"), typed).await.ok();
    member.client.post("/auth/email_verification", json!({})).await.expect(202);
    let token = app.mailed_token("typed@example.com", "Confirm").await;
    let reader = app.anyone.header("origin", &app.anyone.base_url);
    assert!(
        reader.get(&format!("/confirm-address/{token}")).await.text().contains("Date of birth")
    );
    for (born, status) in
        [(Value::Null, 400), (json!("1990-06-22"), 400), (json!("1990-06-21"), 200)]
    {
        let proof = json!({ "token": token, "date_of_birth": born });
        if status == 400 {
            reader
                .post("/auth/email_verification/confirm", proof.clone())
                .await
                .invalid(&["date_of_birth"]);
        }
        reader.post("/api/confirm_address", proof).await.expect(status);
    }
}

#[tokio::test]
async fn sign_ups_from_one_address_are_limited_across_servers() {
    let app = TestApp::start().await;
    let limit = [("COVERDESK_SIGN_UPS_PER_ADDRESS", "2")];
    let ((_first, one), (_second, other)) = (app.serve(&limit).await, app.serve(&limit).await);
    let member = one.sign_up().await;
    other.sign_up().await;

    let third = one
        .post("/auth/sign_up", json!({ "email": "third@example.com", "password": PASSWORD }))
        .await;
    assert!(!third.header("retry-after").is_empty());
    third.refused(429, "CD-1003");
    one.post("/auth/sign_in", json!({ "email": member.email, "password": PASSWORD })).await.ok();
}
