use crate::support::*;

/// One adult, insured for 2027, on 22 September: 100 days are left. A spouse adds ₹600 for them.
async fn in_september(rupees: i64) -> (TestApp, Client, Member, Value, String) {
    let app = TestApp::at("2027-01-01T06:00:00Z").await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, policy) = app.insured(&benefit, json!({})).await;
    let wallet = app.give_wallet(&member, rupees).await;
    app.admin
        .patch(
            &format!("/benefits/{benefit}"),
            json!({ "benefit_details": { "plans": { "2A": plan(9999) } }, "status": "inactive" }),
        )
        .await
        .ok();
    app.set_day("2027-09-22").await;
    (app, provider, member, policy, wallet)
}

async fn add_spouse(app: &TestApp, member: &Member, policy: &Value) {
    let asked = member
        .ask(policy, "changes", json!({ "dependant_ids": [member.spouse().await] }))
        .await
        .ok();
    app.admin.decide(&asked, "approve").await.ok();
}

#[tokio::test]
async fn the_copy_of_a_policys_people_stays_equal_to_the_record() {
    let (app, _, member, policy, _) = in_september(9000).await;
    let in_step = "insurance_policies WHERE people::jsonb = people_of(id)::jsonb";
    assert_eq!(app.count(in_step).await, 1);
    add_spouse(&app, &member, &policy).await;
    assert_eq!(app.count(in_step).await, 1);
    member.client.post(&member.path("/complete_onboarding"), profile("Quote\" \\ आशा")).await.ok();
    let copied = member.read(&policy).await;
    assert_eq!(
        (app.count(in_step).await, &copied["primary_member"]["first_name"]),
        (1, &json!("Quote\" \\ आशा"))
    );
    app.sql("UPDATE insurance_policies SET people = NULL").await;
    assert_eq!(member.read(&policy).await, copied);
}

#[tokio::test]
async fn the_copy_of_a_policys_people_survives_a_new_field() {
    let (app, _, member, policy, _) = in_september(9000).await;
    let before = member.read(&policy).await;
    let with_field =
        |table: &str| format!("{table} WHERE people -> 0 -> 'person' ->> 'occupation' = 'potter'");
    app.sql("ALTER TABLE dependants ADD COLUMN occupation text NOT NULL DEFAULT 'potter'").await;

    // The old copy is passed over at once.
    assert_eq!(app.count(&with_field("insurance_policies")).await, 0);
    assert_eq!(app.count(&with_field("records.policies")).await, 1);
    assert_eq!(member.read(&policy).await, before);

    // The next start renews it.
    app.simulation.services.runner().await.unwrap().run_due_jobs().await.unwrap();
    assert_eq!(app.count(&with_field("insurance_policies")).await, 1);
    assert_eq!(member.read(&policy).await, before);

    app.sql("UPDATE dependants SET occupation = 'weaver'").await;
    assert_eq!(app.count(&with_field("records.policies")).await, 0);
}

#[tokio::test]
async fn a_spouse_is_quoted_registered_charged_and_refunded_on_the_plans_that_were_sold() {
    let (app, provider, member, policy, wallet) = in_september(5000).await;
    provider.collect(&policy, json!({})).await.created();
    let spouse = member.add(person("spouse", "Meera", "1992-04-15")).await;
    let adding = json!({ "dependant_ids": [spouse] });
    let quote = member.ask(&policy, "changes/preview", adding.clone()).await.ok();
    assert_eq!(
        quote,
        with(
            quote.clone(),
            json!({ "plan_code": "2A", "days_left": 100, "difference_amount": 60_000, "added": ["Meera Rao"] })
        )
    );

    let browser = app.browser_of(&member.email).await;
    let shows_request = async || browser.get("/my").await.text().contains("Change of people");
    assert!(!shows_request().await);
    let asked = member.ask(&policy, "changes", adding).await.ok();
    assert!(shows_request().await);
    app.fault("fhir", "error", 0, 1).await;
    app.admin.decide(&asked, "approve").await.refused(502, "IP-1014");
    assert_eq!(
        (member.read(&policy).await["plan_code"].clone(), app.balance(&wallet).await),
        (json!("1A"), 135_000)
    );
    for answer in
        futures::future::join_all((0..3).map(|_| app.admin.decide(&asked, "approve"))).await
    {
        answer.ok();
    }
    assert!(member.read(&policy).await["metadata"]["dependant_mrn_map"][&spouse].is_string());
    assert_eq!(app.balance(&wallet).await, 75_000);
    let mail = &app.mails_about(&member.email, "changed").await[0];
    assert!(
        pdf::text(&app.sandbox.get(&text(&mail["attachment_path"])).await.bytes)
            .contains("Meera Rao")
    );

    app.set_day("2027-11-11").await;
    app.admin
        .decide(
            &member.ask(&policy, "changes", json!({ "remove_dependant_ids": [spouse] })).await.ok(),
            "approve",
        )
        .await
        .ok();
    app.run_jobs().await;
    assert_eq!(app.balance(&wallet).await, 105_000);
    let page = app
        .browser_of(&member.email)
        .await
        .get(&format!("/my/policies/{}", text(&policy["id"])))
        .await
        .text();
    assert_eq!(page.matches("Covered from then").count(), 2);
}

#[tokio::test]
async fn an_unpaid_difference_is_retried_at_its_own_amount() {
    let (app, provider, member, policy, wallet) = in_september(3650).await;
    provider.collect(&policy, json!({})).await.created();
    add_spouse(&app, &member, &policy).await;
    assert!(app.browser_of(&member.email).await.get("/my").await.text().contains("Payment failed"));
    let order = provider.get("/benefit_provider_orders?state=failed").await.ok()["data"][0].clone();
    assert_eq!(
        (&order["premium_period"], app.mails_about(&member.email, "failed").await.len()),
        (&json!("adjustment"), 1)
    );

    let removal = member.ask(&policy, "changes", json!({ "dependant_ids": [] })).await.ok();
    assert_eq!(
        provider.collect(&policy, json!({ "premium_period": "adjustment" })).await.ok(),
        order
    );
    app.top_up(&wallet, 1000).await;
    assert_eq!(
        (state(&provider.sync(&order).await.ok()), app.balance(&wallet).await),
        ("success".into(), 40_000)
    );
    app.admin.decide(&removal, "approve").await.ok();
    app.run_jobs().await;
    assert_eq!(app.balance(&wallet).await, 100_000);
}

#[tokio::test]
async fn days_before_the_change_keep_their_rate_whenever_they_are_paid() {
    for (options, amount) in
        [(daily("2027-09-22"), 1000), (daily("2027-09-23"), 1600), (json!({}), 365_000 + 60_000)]
    {
        let (app, provider, member, policy, _) = in_september(9000).await;
        add_spouse(&app, &member, &policy).await;
        assert_eq!(provider.collect(&policy, options).await.created()["amount"], amount);
    }
}

#[tokio::test]
async fn covered_people_keep_their_age_and_a_nominee_changes_at_once() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let (spouse, child) = (member.spouse().await, member.child("2002-03-01").await);
    let policy = member.buy(application(&benefit, &[&spouse, &child])).await;
    member.ask(&policy, "changes", json!({ "dependant_ids": [] })).await.refused(409, "IP-1016");
    app.admin.activate(&policy, json!({})).await;

    app.set_day("2027-06-01").await;
    let baby = json!({ "add_dependant_ids": [member.child("2027-05-30").await] });
    assert_eq!(member.ask(&policy, "changes/preview", baby).await.ok()["plan_code"], "2A2C");
    member
        .ask(
            &policy,
            "changes",
            json!({ "add_dependant_ids": [app.member().await.spouse().await] }),
        )
        .await
        .refused(400, "IP-1006");
    assert_eq!(
        member.ask(&policy, "changes", json!({ "nominee_details": nominee(&spouse) })).await.ok()["policy_request_id"],
        Value::Null
    );
    assert_eq!(member.read(&policy).await["nominee_details"], nominee(&spouse));
}
