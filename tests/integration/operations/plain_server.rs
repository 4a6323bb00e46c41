//! `coverdesk serve` with no outside service.

use crate::support::*;

#[tokio::test]
async fn an_insurer_and_a_product_made_with_the_defaults_can_be_bought_and_activated() {
    let database_url = empty_database().await;
    let (_server, anyone) = Process::serve(&[("DATABASE_URL", &database_url)]).await;
    let admin = anyone.first_admin(&database_url).await;
    let insurer = admin.post("/benefit_providers", json!({ "name": "Konkan" })).await.created();
    assert_eq!(insurer["registers_patients"], false);
    let benefit = admin.benefit_of(&text(&insurer["id"]), json!({})).await;

    let member = anyone.sign_up().await.onboarded(json!({})).await;
    let on_sale = member.client.get("/benefits").await.ok();
    assert_eq!(column(&on_sale, "needs_missing_registry"), json!([false]));
    let policy = member.buy(application(&benefit, &[&member.spouse().await])).await;
    admin.activate(&policy, json!({})).await;
    assert_eq!(member.status(&policy).await, "active");
}

#[tokio::test]
async fn an_insurer_that_needs_the_missing_registry_is_flagged_before_a_member_starts() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let (browser, console) =
        (app.browser_of(&member.email).await, app.browser_of(ADMIN_EMAIL).await);
    let without = app.second_server(|config| config.registry = None).await;
    let start = format!("/buy/{benefit}/people");

    for (server, is_flagged) in [(&app.anyone.base_url, false), (&without, true)] {
        let read = member.client.at(server).get(&format!("/benefits/{benefit}")).await.ok();
        assert_eq!(read["needs_missing_registry"], is_flagged);
        let plans = browser.at(server).get("/plans").await.expect(200).text();
        assert_eq!(plans.contains("cannot be bought at the moment"), is_flagged);
        assert_eq!(plans.contains(&start), !is_flagged);
        assert_eq!(browser.at(server).get(&start).await.status, if is_flagged { 303 } else { 200 });
        for page in ["/console", "/console/benefits"] {
            let shown = console.at(server).get(page).await.expect(200).text();
            assert_eq!(shown.contains("No patient registry is set up"), is_flagged, "{page}");
        }
    }
}

#[tokio::test]
async fn without_the_registry_a_renewal_goes_on_but_no_one_can_be_added() {
    let app = TestApp::start().await;
    let (member, policy) =
        app.insured(&app.benefit().await, term("2026-02-01", "2027-01-31")).await;
    let client = member.client.at(&app.second_server(|config| config.registry = None).await);
    let with_spouse = json!({ "dependant_ids": [member.spouse().await] });
    let preview = member.policy_path(&policy, "/renew/preview");

    for action in ["/renew/preview", "/changes/preview", "/changes"] {
        client
            .post(&member.policy_path(&policy, action), with_spouse.clone())
            .await
            .refused(502, "IP-1014");
    }
    // The registry's own rule about gender is not the reason to give.
    let other = app.member_with(json!({ "gender": "other" })).await;
    let (path, benefit) = (other.path("/insurance_policies"), text(&policy["benefit_id"]));
    other.client.at(&client.base_url).post(&path, alone(&benefit)).await.refused(502, "IP-1014");

    client.post(&preview, json!({})).await.ok();
    client.post(&member.policy_path(&policy, "/renew"), json!({})).await.created();
}
