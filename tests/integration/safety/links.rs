//! Links end when they are meant to, and not before.

use crate::support::*;

#[tokio::test]
async fn a_preview_of_a_sign_in_link_neither_signs_in_nor_spends_it() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let url =
        text(&app.admin.post(&member.path("/sign_in_links"), json!({})).await.created()["url"]);
    for _ in 0..2 {
        let preview = app.anyone.get(&url).await.expect(200);
        assert_eq!(preview.header("set-cookie"), "");
        assert!(!preview.text().contains("Asha") && !preview.text().contains("<script"));
    }
    let browser = app.anyone.with_session_from(&app.anyone.follow_link(&url).await.expect(303));
    browser.get("/my").await.expect(200);
    app.anyone.get(&url).await.expect(404);
    app.anyone.follow_link(&url).await.expect(404);
}

#[tokio::test]
async fn stopping_a_policys_links_stops_those_of_the_years_before_and_works_once_it_is_cancelled() {
    let app = TestApp::start().await;
    let (member, first) = app.insured(&app.benefit().await, term("2026-02-01", "2027-01-31")).await;
    let link_to = async |policy: &Value| {
        text(&member.ask(policy, "verification_links", json!({})).await.created()["url"])
    };
    let last_years = link_to(&first).await;
    let renewal = app
        .admin
        .activate(&member.ask(&first, "renew", json!({})).await.created(), json!({}))
        .await;
    app.set_day("2027-02-10").await;
    let number = text(&renewal["external_policy_id"]);
    assert!(app.anyone.get(&last_years).await.expect(200).text().contains(&number));
    member.client.delete(&member.policy_path(&renewal, "/verification_links")).await.expect(204);
    app.anyone.get(&last_years).await.expect(404);

    let this_years = link_to(&renewal).await;
    app.admin.decide(&member.ask(&renewal, "cancel", json!({})).await.ok(), "approve").await.ok();
    app.set_day("2027-02-12").await;
    let id = text(&renewal["id"]);
    for (email, start) in [(ADMIN_EMAIL, "console"), (&member.email, "my")] {
        let page = app.browser_of(email).await.get(&format!("/{start}/policies/{id}")).await.text();
        assert!(page.contains("Stop all links"), "{start}");
    }
    let fields = [("user_id", &*member.id), ("policy_id", &id)];
    let browser = app.browser_of(&member.email).await;
    browser
        .confirm(&format!("/my/policies/{id}"), "revoke_verification_links", &fields)
        .await
        .1
        .expect(303);
    app.anyone.get(&this_years).await.expect(404);
}

#[tokio::test]
async fn a_slip_that_has_ended_stays_ended() {
    let app = TestApp::start().await;
    let (agent_id, email) = app.staff("agent").await;
    let member = format!(
        "/users/{}",
        text(&app.token_of(&email).await.post("/users", profile("Walk")).await.created()["id"])
    );
    let agent = format!("/users/{agent_id}");
    let (off, on) = (json!({ "active": false }), json!({ "active": true }));
    for (path, away, back) in [
        (&agent, off.clone(), on.clone()),
        (&member, off, on),
        (&member, json!({ "agent_id": "" }), json!({ "agent_id": agent_id })),
    ] {
        let slip = app
            .token_of(&email)
            .await
            .post(&format!("{member}/handover_links"), json!({}))
            .await
            .created();
        app.anyone.get(&text(&slip["url"])).await.expect(200);
        app.admin.patch(path, away).await.ok();
        app.admin.patch(path, back).await.ok();
        app.anyone.get(&text(&slip["url"])).await.expect(404);
    }
}
