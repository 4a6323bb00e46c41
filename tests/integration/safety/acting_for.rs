use crate::support::*;

async fn session_through_link(app: &TestApp, issuer: &Client, member: &Member) -> Client {
    let link = issuer.post(&member.path("/sign_in_links"), json!({})).await.created();
    app.anyone.with_session_from(&app.anyone.follow_link(&text(&link["url"])).await.expect(303))
}

#[tokio::test]
async fn a_session_from_an_admins_link_names_them_and_ends_with_their_access() {
    let app = TestApp::start().await;
    let (member, (admin_id, email)) = (app.member().await, app.staff("admin").await);
    let admin = app.token_of(&email).await;
    let browser = session_through_link(&app, &admin, &member).await;
    let unused = admin.post(&member.path("/sign_in_links"), json!({})).await.created();
    browser.post("/api/accept_privacy_notice", json!({ "version": 1 })).await.ok();

    let events = app.admin.get(&format!("/audit_events?q={admin_id}&actor_kind=member")).await.ok();
    assert_eq!(column(&events, "action"), json!(["privacy_notice_accepted", "signed_in"]));
    assert_eq!(
        [column(&events, "via_id"), column(&events, "via_name")],
        [json!([admin_id, admin_id]), json!(["Sam", "Sam"])]
    );
    assert_eq!(
        column(&member.client.get("/auth/sessions").await.ok(), "issued_by"),
        json!([admin_id, null])
    );
    assert_eq!(
        app.count(
            "sessions WHERE issued_by IS NOT NULL AND expires_at < now() + interval '13 hours'"
        )
        .await,
        1
    );

    app.admin.patch(&format!("/users/{admin_id}"), json!({ "active": false })).await.ok();
    browser.get("/account").await.expect(303);
    app.anyone.get(&text(&unused["url"])).await.expect(404);
    member.client.get("/auth/me").await.ok();
}

#[tokio::test]
async fn a_session_from_an_agents_link_ends_when_the_member_leaves_them() {
    let app = TestApp::start().await;
    let (member, (agent_id, email)) = (app.member().await, app.staff("agent").await);
    app.admin.patch(&member.path(""), json!({ "agent_id": agent_id })).await.ok();
    let browser = session_through_link(&app, &app.token_of(&email).await, &member).await;
    browser.get("/account").await.expect(200);

    app.admin.patch(&member.path(""), json!({ "agent_id": null })).await.ok();
    browser.get("/account").await.expect(303);
}

#[tokio::test]
async fn staff_sign_ins_are_audited_and_members_are_not() {
    let app = TestApp::start().await;
    let (member, (id, email)) = (app.member().await, app.staff("staff").await);
    app.token_of(&member.email).await;
    app.token_of(&email).await;
    app.browser_of(&email).await;
    assert_eq!(
        column(&app.admin.get("/audit_events?q=signed_in").await.ok(), "actor_id"),
        json!([id, id])
    );
    session_through_link(&app, &app.admin, &member).await;
    let named = "audit_events WHERE action = 'signed_in' AND request_id IS NOT NULL";
    assert_eq!(app.count(named).await, 3);
}

#[tokio::test]
async fn an_admin_key_acts_as_its_maker_and_ends_with_them_or_with_its_revoking() {
    let app = TestApp::start().await;
    let (member, (maker_id, email)) = (app.member().await, app.staff("admin").await);
    let maker = app.token_of(&email).await;
    let (first, second) = (maker.api_key("admin", &[]).await, maker.api_key("admin", &[]).await);
    let script = app.anyone.token_for_key(&text(&first["key"])).await;

    let provider = script.provider(json!({})).await;
    let event = &app.admin.get(&format!("/audit_events?q={provider}")).await.ok()["data"][0];
    assert_eq!([&event["actor_id"], &event["via_id"]], [&json!(maker_id), &first["id"]]);
    script
        .post("/api_keys", json!({ "name": "More", "role": "admin" }))
        .await
        .refused(403, "IP-1012");
    let admin =
        json!({ "name": "Eve", "email": "eve@example.com", "password": PASSWORD, "role": "admin" });
    script.post("/staff_accounts", admin).await.refused(403, "IP-1012");
    let colleague = format!("/users/{}", text(&app.admin.get("/auth/me").await.ok()["id"]));
    script.patch(&colleague, json!({ "password": PASSWORD })).await.refused(403, "IP-1012");
    let (former, _) = app.staff("admin").await;
    script.patch(&format!("/users/{former}"), json!({ "active": false })).await.ok();
    script.patch(&format!("/users/{former}"), json!({ "active": true })).await.expect(403);
    script.post("/auth/second_factor", json!({ "password": PASSWORD })).await.expect(403);
    let for_member = json!({ "external_id": "1" });
    app.anyone
        .header("api-key", &text(&first["key"]))
        .post("/auth/token", for_member)
        .await
        .expect(403);
    let endpoint = json!({ "api_key_id": first["id"], "url": app.anyone.base_url });
    maker.post("/webhook_endpoints", endpoint).await.created();
    let elsewhere = json!({ "api_key_id": app.admin.api_key("admin", &[]).await["id"], "url": app.anyone.base_url });
    script.post("/webhook_endpoints", elsewhere).await.refused(403, "IP-1012");

    let browser = session_through_link(&app, &script, &member).await;
    maker.delete(&format!("/api_keys/{}", text(&first["id"]))).await.expect(204);
    script.get("/users").await.expect(401);
    browser.get("/account").await.expect(303);

    let script = app.anyone.token_for_key(&text(&second["key"])).await;
    app.admin.patch(&format!("/users/{maker_id}"), json!({ "active": false })).await.ok();
    script.get("/users").await.expect(401);
    app.admin.patch(&format!("/users/{maker_id}"), json!({ "active": true })).await.ok();
    app.anyone
        .header("api-key", &text(&second["key"]))
        .post("/auth/token", json!({}))
        .await
        .expect(401);
}
