//! A birth, a divorce, a new name, a corrected age, and the admin's queue.

use super::{Family, input_value, person_fields};
use crate::support::*;

#[tokio::test]
async fn a_baby_who_is_added_from_the_policys_page_is_on_the_request_and_the_new_form() {
    let family = Family::insured().await;
    let Family { app, member, policy, .. } = &family;
    app.set_day("2027-06-10").await;
    let browser = app.browser_of(&member.email).await;
    let link = format!(
        "/my/family/new?next={}&relationship=child",
        family.page("/people").replace('/', "%2F")
    );
    assert!(browser.get(&family.page("")).await.text().contains(&link.replace('&', "&amp;")));
    let next = input_value(&browser.get(&link).await.text(), "next:json");
    let mut fields = person_fields("child", "Diya", ["1", "6", "2027"]);
    fields.push(("next:json", &next));
    let added = browser.submit(&link, "add_dependant", &fields).await.expect(303);
    let page = browser.get(added.header("location")).await.expect(200).text();
    browser.send(&Form::in_page(&page, "change_policy")).await.expect(303);

    let request = app.admin.get("/policy_requests").await.ok()["data"][0]["id"].clone();
    app.admin.decide(&json!({ "policy_request_id": request }), "approve").await.ok();
    assert_eq!(family.now().await["plan_code"], "2A2C");
    let form = family.form().await;
    assert!(form.contains("Diya") && form.contains("Reissued 10 Jun 2027"), "{form}");

    let third = json!({ "add_dependant_ids": [member.child("2027-06-01").await] });
    let refusal = app
        .admin
        .post(&member.policy_path(policy, "/changes"), third)
        .await
        .refused(400, "IP-1009");
    assert!(text(&refusal["detail"]).contains("buy another product"), "{refusal}");
}

#[tokio::test]
async fn a_second_baby_joins_the_first_on_the_waiting_request() {
    let family = Family::insured_on(with(usual_plans(), json!({ "2A3C": plan(9900) }))).await;
    let Family { app, member, policy, .. } = &family;
    let first = member.add(person("child", "Ira", "2027-01-10")).await;
    let second = member.add(person("child", "Ila", "2027-01-10")).await;
    member.ask(policy, "changes", json!({ "add_dependant_ids": [first] })).await.ok();
    let link = family.page(&format!("/people?added={second}"));
    let page = app.browser_of(&member.email).await.get(&link).await.text();
    let asked = input_value(&page, "dependant_ids:json");
    assert!(asked.contains(&first) && asked.contains(&second), "{asked}");
    assert!(page.contains("A new one takes its place"));
}

#[tokio::test]
async fn after_a_divorce_the_former_spouse_is_no_nominee_and_can_be_deleted() {
    let family = Family::insured().await;
    let Family { app, member, spouse, child, policy, .. } = &family;
    let browser = app.browser_of(&member.email).await;
    let page =
        browser.get(&family.page(&format!("/people?chosen=1&removed={spouse}"))).await.text();
    assert!(page.contains("Meera is the nominee. Keep them, or choose again."), "{page}");

    let cleared = json!({ "nominee_details": null });
    member.ask(policy, "changes", cleared.clone()).await.expect(400);
    let alone = with(cleared, json!({ "remove_dependant_ids": [spouse, child] }));
    let asked = member.ask(policy, "changes", alone).await.ok();
    assert_eq!(family.now().await["nominee_details"], nominee(spouse), "until it is approved");
    app.admin.decide(&asked, "approve").await.ok();
    let now = family.now().await;
    assert_eq!((&now["plan_code"], &now["nominee_details"]), (&json!("1A"), &Value::Null));
    member.client.delete(&family.dependant(spouse)).await.expect(204);

    app.set_day("2028-01-01").await;
    let renew = app.admin.post(&member.policy_path(policy, "/renew"), json!({})).await;
    assert_eq!(renew.created()["nominee_details"], Value::Null);
}

#[tokio::test]
async fn a_nominee_who_is_not_needed_is_cleared_by_null_and_kept_by_silence() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;
    member.ask(&policy, "changes", json!({ "dependant_ids": [member.spouse().await] })).await.ok();
    assert!(member.read(&policy).await["nominee_details"].is_object());

    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;
    member.ask(&policy, "changes", json!({ "nominee_details": null })).await.ok();
    assert_eq!(member.read(&policy).await["nominee_details"], Value::Null);
}

#[tokio::test]
async fn a_rename_shows_at_once_is_announced_and_waits_to_be_accepted_or_undone() {
    let family = Family::insured().await;
    let Family { app, member, spouse, policy, .. } = &family;
    let product = app.admin.get(&format!("/benefits/{}", family.benefit)).await.ok();
    let key = app.admin.api_key("provider", &[&text(&product["provider_id"])]).await;
    let endpoint = json!({ "api_key_id": key["id"], "url": app.admin.base_url });
    app.admin.post("/webhook_endpoints", endpoint).await.created();
    let rename = async |name: &str| {
        member.client.patch(&family.dependant(spouse), json!({ "first_name": name })).await.ok();
        text(&app.admin.get("/policy_reviews").await.ok()["data"][0]["id"])
    };
    let decide = async |id: &str, how: &str| {
        app.admin.post(&format!("/policy_reviews/{id}/{how}"), json!({})).await
    };

    let first = rename("Nina").await;
    assert!(family.form().await.contains("Nina"));
    let events = member.client.get(&member.policy_path(policy, "/events")).await.ok();
    assert_eq!(events["data"][0]["action"], "renamed");
    assert_eq!(app.count("outbox WHERE kind = 'policy.updated'").await, 1);
    assert!(
        family
            .console_shows("/console")
            .await
            .contains("Meera Rao (female) is now Nina Rao (female)")
    );

    let second = rename("Zara").await;
    decide(&first, "accept").await.expect(404);
    decide(&second, "undo").await.ok();
    assert_eq!(member.client.get(&family.dependant(spouse)).await.ok()["first_name"], "Meera");
    decide(&rename("Mira").await, "accept").await.ok();
    assert_eq!(app.admin.get("/policy_reviews").await.ok()["total"], 0);
    assert!(family.form().await.contains("Mira"));
}

#[tokio::test]
async fn a_corrected_age_that_leaves_the_plan_waits_under_to_do() {
    let family = Family::insured().await;
    for (born, fits) in [("2016-03-01", true), ("1995-12-01", false), ("2018-03-01", true)] {
        family
            .app
            .admin
            .patch(&family.dependant(&family.child), json!({ "date_of_birth": born }))
            .await
            .ok();
        assert_eq!(
            family.console_shows("/console").await.contains("no longer fits"),
            !fits,
            "{born}"
        );
    }
}

#[tokio::test]
async fn a_withdrawn_product_offers_the_others_in_place_of_a_renewal() {
    let family = Family::insured().await;
    let Family { app, member, benefit, .. } = &family;
    app.admin.patch(&format!("/benefits/{benefit}"), json!({ "status": "inactive" })).await.ok();
    app.set_day("2028-01-01").await;
    let mail = text(
        &app.inbox(&member.email)
            .await
            .iter()
            .rfind(|mail| text(&mail["text"]).contains("renew"))
            .unwrap()["text"],
    );
    let browser = app.browser_of(&member.email).await;
    for shown in [mail, browser.get("/my").await.text(), browser.get(&family.page("")).await.text()]
    {
        assert!(
            shown.contains("no longer sold")
                && shown.contains("/plans")
                && !shown.contains("/renew"),
            "{shown}"
        );
    }
}

#[tokio::test]
async fn the_queue_goes_on_past_an_application_that_was_skipped() {
    let app = TestApp::start().await;
    let (benefit, mut ids) = (app.benefit().await, Vec::new());
    for _ in 0..3 {
        ids.push(text(&app.member().await.buy(alone(&benefit)).await["id"]));
    }
    let console = app.browser_of(ADMIN_EMAIL).await;
    let url = |index: usize| format!("/console/policies/{}", ids[index]);
    let stuck = console.get(&url(0)).await.text();
    let skip = stuck.split("Skip this one").next().unwrap().rsplit("<a ").next().unwrap();
    assert!(skip.contains(&url(1)), "{skip}");
    for (index, next) in [(1, url(2)), (2, "/console".to_owned())] {
        let fields = [
            ("policy_id", ids[index].as_str()),
            ("status", "active"),
            ("external_policy_id", &ids[index]),
        ];
        let mut decided = console.submit(&url(index), "decide_policy", &fields).await;
        if decided.status != 303 {
            let acknowledged = input_value(&decided.text(), "_shown");
            let fields = [&fields[..], &[("_shown", &acknowledged)]].concat();
            decided = console.submit(&url(index), "decide_policy", &fields).await;
        }
        assert_eq!(decided.expect(303).header("location"), next);
    }
}
