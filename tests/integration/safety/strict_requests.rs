use crate::support::*;

/// The one unknown name, and what is said of it.
#[track_caller]
fn unknown(response: Response, code: &str) -> (String, String) {
    let errors = response.refused(400, code)["errors"].take();
    assert_eq!(errors.as_array().unwrap().len(), 1, "{errors}");
    (text(&errors[0]["field"]), text(&errors[0]["message"]))
}

#[track_caller]
fn assert_suggests(response: Response, code: &str, field: &str, nearest: &str) {
    let (named, message) = unknown(response, code);
    assert_eq!(named, field);
    assert!(message.ends_with(&format!("The nearest is `{nearest}`.")), "{message}");
}

#[tokio::test]
async fn every_route_refuses_a_field_and_a_parameter_that_it_does_not_know() {
    let app = TestApp::start().await;
    let document = coverdesk::rest::openapi();
    let mut tried = 0;
    for (pattern, item) in document["paths"].as_object().unwrap() {
        let segment = |part| if str::starts_with(part, '{') { UNKNOWN_ID } else { part };
        let path = pattern.split('/').map(segment).collect::<Vec<_>>().join("/");
        for (method, operation) in item.as_object().unwrap() {
            let method: reqwest::Method = method.to_uppercase().parse().unwrap();
            let takes_a_file =
                operation["requestBody"]["content"]["application/octet-stream"].is_object();
            let in_query =
                app.admin.call(method.clone(), &format!("{path}?zzz=1"), Value::Null).await;
            let in_body = app.admin.call(method.clone(), &path, json!({ "zzz": 1 })).await;
            let is_named = |answer: Response| {
                answer.status == 400 && answer.json()["errors"][0]["field"] == "zzz"
            };
            let is_ours = !pattern.ends_with("/webhook");
            assert_eq!(
                [is_named(in_query), is_named(in_body)],
                [is_ours, is_ours && !takes_a_file],
                "{method} {pattern}"
            );
            tried += 1;
        }
    }
    assert!(tried > 150);
}

#[tokio::test]
async fn only_an_empty_request_gets_a_partners_own_token_and_the_answer_says_its_kind() {
    let app = TestApp::start().await;
    let partner =
        app.anyone.header("api-key", &text(&app.admin.api_key("partner", &[]).await["key"]));
    for id in [Value::Null, json!(""), json!(" ")] {
        partner.post("/auth/token", json!({ "external_id": id })).await.invalid(&["external_id"]);
    }
    let misspelt = partner.post("/auth/token", json!({ "externalId": "c1" })).await;
    assert_suggests(misspelt, "IP-1010", "externalId", "external_id");
    partner.post("/auth/token?external_id=c1", json!({})).await.invalid(&["external_id"]);
    partner.post_bytes("/auth/token", "external_id=c1").await.invalid(&["body"]);
    partner.post_bytes("/auth/token", "null").await.invalid(&["body"]);

    for (body, kind) in [
        (json!({}), "partner"),
        (Value::Null, "partner"),
        (json!({ "external_id": "c1" }), "member"),
    ] {
        assert_eq!(partner.post("/auth/token", body).await.ok()["kind"], kind);
    }
    let provider = app.admin.api_key("provider", &[&app.admin.provider(json!({})).await]).await;
    let provider = app.anyone.header("api-key", &text(&provider["key"]));
    assert_eq!(provider.post("/auth/token", json!({})).await.ok()["kind"], "provider");
    assert_eq!(app.try_sign_in(ADMIN_EMAIL, PASSWORD).await.ok()["kind"], "admin");
}

#[tokio::test]
async fn a_misspelt_name_is_named_with_the_nearest_and_changes_nothing() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, policy) = app.insured(&benefit, term("2026-02-01", "2027-01-31")).await;
    let (wallet, spouse) = (app.give_wallet(&member, 5000).await, member.spouse().await);
    let events = app.count("audit_events").await;

    let order = provider.collect(&policy, json!({ "period": "daily" })).await;
    assert_suggests(order, "BPO-1003", "period", "premium_period");
    let renewal = member.ask(&policy, "renew", json!({ "add_dependant_ids": [spouse] })).await;
    assert_suggests(renewal, "IP-1010", "add_dependant_ids", "dependant_ids");
    let cancellation = json!({ "effectiveDate": "2027-01-25" });
    let cancellation = app.admin.post(&member.policy_path(&policy, "/cancel"), cancellation).await;
    assert_suggests(cancellation, "IP-1010", "effectiveDate", "effective_date");
    assert_suggests(app.admin.import("?dryrun=true", HEADER).await, "IP-1010", "dryrun", "dry_run");
    assert_eq!(unknown(app.admin.get("/users?external_id=x").await, "IP-1010").0, "external_id");
    assert_suggests(
        app.admin.get("/lockouts?location_id=x").await,
        "AO-1002",
        "location_id",
        "locationId",
    );

    let nominee = json!({ "nominee_details": with(external_nominee(), json!({ "mobile": "1" })) });
    assert_eq!(
        unknown(member.ask(&policy, "changes", nominee).await, "IP-1010").0,
        "nominee_details.mobile"
    );
    let plans = json!({ "benefit_details": { "plans": { "1A": with(plan(1), json!({ "grace_days": 0 })) } } });
    let edit = app.admin.patch(&format!("/benefits/{benefit}"), plans).await;
    assert_suggests(edit, "IP-1010", "benefit_details.plans.1A.grace_days", "grace_period_days");

    assert_eq!((app.count("audit_events").await, app.balance(&wallet).await), (events, 500_000));
}

#[tokio::test]
async fn an_order_for_another_sum_than_was_expected_takes_nothing() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, policy) = app.insured(&benefit, json!({})).await;
    let wallet = app.give_wallet(&member, 5000).await;
    let for_a_day = json!({ "amount": 1000 });

    provider.collect(&policy, for_a_day.clone()).await.refused(409, "IP-1017");
    assert_eq!(app.balance(&wallet).await, 500_000);
    provider.collect(&policy, with(daily("2027-01-15"), for_a_day.clone())).await.created();
    provider.collect(&policy, with(daily("2027-01-15"), for_a_day)).await.ok();
    provider
        .collect(&policy, with(daily("2027-01-15"), json!({ "amount": 1 })))
        .await
        .refused(409, "IP-1017");
    assert_eq!(app.balance(&wallet).await, 499_000);
}

#[tokio::test]
async fn what_was_read_can_be_sent_back_and_changes_nothing() {
    let app = TestApp::start().await;
    let provider = app.admin.provider(json!({})).await;
    let benefit = app.admin.benefit_of(&provider, json!({})).await;
    let (member, policy) = app.insured(&benefit, json!({})).await;
    app.give_wallet(&member, 10).await;
    let same = |path: String| (path.clone(), path);
    let location = text(
        &app.admin
            .post("/locations", json!({ "name": "Oak", "address": "1 Oak St", "time_zone": "UTC" }))
            .await
            .created()["id"],
    );

    for (read, written) in [
        same("/organisation".to_owned()),
        same(format!("/benefit_providers/{provider}")),
        same(format!("/benefits/{benefit}")),
        same(format!("/locations/{location}")),
        same(member.path("")),
        same(member.path(&format!("/dependants/{}", member.spouse().await))),
        (member.policy_path(&policy, ""), format!("/insurance_policies/{}", text(&policy["id"]))),
    ] {
        let record = app.admin.get(&read).await.ok();
        app.admin.patch(&written, record.clone()).await.ok();
        assert_eq!(app.admin.get(&read).await.ok(), record);
    }
    let wallet = app.admin.get(&member.path("/wallet")).await.ok();
    app.admin.put(&member.path("/wallet"), wallet).await.ok();
}

#[tokio::test]
async fn a_products_details_keep_names_of_your_own_but_not_a_slip() {
    let app = TestApp::start().await;
    let path = format!("/benefits/{}", app.benefit().await);
    let details =
        |more: Value| json!({ "benefit_details": with(json!({ "plans": usual_plans() }), more) });
    let slip = app.admin.patch(&path, details(json!({ "free_lok_days": 3 }))).await;
    assert_suggests(slip, "IP-1010", "benefit_details.free_lok_days", "free_look_days");
    let kept = app.admin.patch(&path, details(json!({ "sales_code": 3 }))).await.ok();
    assert_eq!(kept["benefit_details"]["sales_code"], 3);
}
