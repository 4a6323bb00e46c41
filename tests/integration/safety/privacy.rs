use crate::support::*;

#[tokio::test]
async fn consent_is_recorded_for_a_version_and_asked_again_when_the_notice_changes() {
    let app = TestApp::start().await;
    let sign_up = async |accepts: bool| {
        let account = json!({ "email": "asha@example.com", "password": PASSWORD, "accepts_privacy_notice": accepts });
        app.anyone.post("/auth/sign_up", account).await
    };
    sign_up(false).await.invalid(&["accepts_privacy_notice"]);
    let member = Member::from_token(
        &app.anyone,
        sign_up(true).await.created(),
        "asha@example.com".to_owned(),
    );
    let version =
        async |member: &Member| member.client.get("/auth/me").await.ok()["privacy_version"].clone();
    assert_eq!(
        [version(&member).await, version(&app.member().await).await],
        [json!(1), Value::Null]
    );

    let browser = app.browser_of(&member.email).await;
    app.admin.patch("/organisation", json!({ "name": "Ganga" })).await.ok();
    assert!(!browser.get("/my").await.text().contains("Read and accept it"));
    app.admin
        .patch("/organisation", json!({ "retention_years": 0 }))
        .await
        .invalid(&["retention_years"]);
    app.admin
        .patch(
            "/organisation",
            json!({ "retention_years": 8, "privacy_notice": "<b>Ask Meera</b>" }),
        )
        .await
        .ok();
    assert!(browser.get("/my").await.text().contains("Read and accept it"));
    let notice = app.anyone.get("/privacy").await.text();
    assert!(
        ["Ganga is responsible", "version 2", "8 years", "&lt;b&gt;Ask Meera"]
            .iter()
            .all(|words| notice.contains(words))
    );

    browser.post("/api/accept_privacy_notice", json!({ "version": 1 })).await.expect(409);
    assert_eq!(version(&member).await, 1);
    for _ in 0..2 {
        assert_eq!(
            member.client.post(&member.path("/privacy_consent"), json!({})).await.ok()["privacy_version"],
            2
        );
    }
    assert_eq!(app.count("audit_events WHERE action = 'privacy_notice_accepted'").await, 2);
}

#[tokio::test]
async fn an_export_has_the_familys_records_and_no_secret_and_no_one_elses() {
    let app = TestApp::start().await;
    let ((provider, benefit), other) =
        (app.insurer(json!({})).await, app.member_with(json!({ "first_name": "Zubin" })).await);
    other.buy(alone(&benefit)).await;
    let member = app.member_with(json!({ "address": "1 Main Street" })).await;
    let spouse = member.add(person("spouse", "Meera", "1992-04-15")).await;
    let policy = member.buy(application(&benefit, &[&spouse])).await;
    app.give_wallet(&member, 10_000).await;
    provider.collect(&policy, json!({})).await.created();
    member.client.add_second_factor().await;
    let cover = json!({ "insurancePriceId": app.tier(1200).await });
    let Lockout { member, id, .. } =
        app.lockout_of(member, &app.location(json!({})).await, cover).await;
    app.run_jobs().await;

    let data = member.client.get(&member.path("/export")).await.ok();
    assert_eq!(
        [&data["user"]["address"], &data["dependants"][1]["first_name"]],
        ["1 Main Street", "Meera"]
    );
    let policy = &data["insurance_policies"][0];
    assert_eq!(
        [&policy["entries"][0]["amount"], &policy["orders"][0]["amount"]],
        [584_000, 584_000]
    );
    assert_eq!(policy["nominee_details"]["name"], "Spouse Name");
    assert_eq!(column(&data["reservations"], "id"), json!([id]));
    for list in [
        &data["mrns"],
        &data["mail"],
        &data["events"],
        &data["sessions"],
        &data["reservations"][0]["invoices"],
    ] {
        assert_ne!(list, &json!([]));
    }
    for absent in ["Zubin", &other.id, "argon2", "hash", "secret", ADMIN_EMAIL] {
        assert!(!data.to_string().contains(absent), "{absent}");
    }
    assert_eq!(app.count("audit_events WHERE action = 'data_exported'").await, 1);
}
