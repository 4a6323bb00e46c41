//! What admins do with policies.

use futures::future::join_all;

use crate::support::*;

async fn pending_policy(app: &TestApp, benefit: &str) -> Value {
    app.member().await.buy(alone(benefit)).await
}

#[tokio::test]
async fn activation_needs_a_number_and_defaults_to_a_year_from_today() {
    let app = TestApp::at("2026-12-31T19:00:00Z").await;
    let benefit = app.benefit().await;
    let policy = pending_policy(&app, &benefit).await;
    app.admin
        .update_policy(&policy, json!({ "status": "active" }))
        .await
        .invalid(&["external_policy_id"]);
    let backwards =
        json!({ "status": "active", "external_policy_id": "1", "end_date": "2026-12-31" });
    app.admin.update_policy(&policy, backwards).await.invalid(&["end_date"]);

    for (start, first, last) in [
        (None, "2027-01-01", "2027-12-31"),
        (Some("2027-03-01"), "2027-03-01", "2028-02-29"),
        (Some("2028-02-29"), "2028-02-29", "2029-02-28"),
    ] {
        let active = app
            .admin
            .activate(
                &pending_policy(&app, &benefit).await,
                json!({ "status": "ACTIVE", "start_date": start }),
            )
            .await;
        assert_eq!(
            [&active["status"], &active["start_date"], &active["end_date"]],
            ["active", first, last]
        );
    }
}

#[tokio::test]
async fn a_policy_number_keeps_its_zeros_and_is_unique_among_a_providers_open_policies() {
    let app = TestApp::start().await;
    let provider = app.admin.provider(json!({})).await;
    let first = pending_policy(&app, &app.admin.benefit_of(&provider, json!({})).await).await;
    let second = pending_policy(&app, &app.admin.benefit_of(&provider, json!({})).await).await;
    let elsewhere = pending_policy(&app, &app.benefit().await).await;
    let number = json!({ "status": "active", "external_policy_id": "000731" });

    assert_eq!(app.admin.activate(&first, number.clone()).await["external_policy_id"], "000731");
    app.admin.update_policy(&second, number.clone()).await.invalid(&["external_policy_id"]);
    app.admin.activate(&elsewhere, number.clone()).await;
    app.admin.update_policy(&first, json!({ "status": "expired" })).await.ok();
    app.admin.activate(&second, number).await;
}

#[tokio::test]
async fn a_forbidden_move_is_refused_and_the_present_status_is_not() {
    let app = TestApp::start().await;
    let policy = pending_policy(&app, &app.benefit().await).await;
    app.admin.update_policy(&policy, json!({ "status": "expired" })).await.refused(409, "IP-1016");
    assert_eq!(app.admin.update_policy(&policy, json!({ "status": "pending" })).await.ok(), policy);
    app.admin
        .update_policy(&policy, json!({ "status": "paused", "start_date": "2027-02-30" }))
        .await
        .invalid(&["status", "start_date"]);
    app.admin.update_policy(&policy, json!({ "stauts": "active" })).await.invalid(&["stauts"]);
    app.admin.update_policy(&policy, json!({})).await.invalid(&["body"]);
    app.admin
        .update_policy(&json!({ "id": UNKNOWN_ID }), json!({ "status": "rejected" }))
        .await
        .refused(404, "IP-1001");

    app.admin.update_policy(&policy, json!({ "status": "rejected" })).await.ok();
    app.admin
        .update_policy(&policy, json!({ "status": "active", "external_policy_id": "1" }))
        .await
        .refused(409, "IP-1016");
}

#[tokio::test]
async fn of_two_admins_who_saw_the_same_revision_the_second_is_warned() {
    let app = TestApp::start().await;
    let policy = pending_policy(&app, &app.benefit().await).await;
    let activate = |number: &str| json!({ "status": "active", "external_policy_id": number, "expected_revision": policy["revision"] });
    let mut responses =
        join_all(["A", "B"].map(|number| app.admin.update_policy(&policy, activate(number)))).await;
    responses.sort_by_key(|response| response.status);
    responses.pop().unwrap().refused(409, "CD-1009");
    let winner = responses.pop().unwrap().without_warnings(200);
    assert_eq!(app.admin.get("/insurance_policies").await.ok()["data"], json!([winner]));
}

#[tokio::test]
async fn the_history_says_who_changed_what_but_keeps_admins_names_from_members() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let policy = member.buy(alone(&app.benefit().await)).await;
    app.admin.activate(&policy, json!({ "note": "Welcome" })).await;
    app.admin.update_policy(&policy, json!({ "end_date": "2028-01-31" })).await.ok();

    let events = app.admin.get(&member.policy_path(&policy, "/events")).await.ok();
    assert_eq!(column(&events, "action"), json!(["terms_changed", "status_changed", "purchased"]));
    assert_eq!(column(&events, "actor_name"), json!(["Anita", "Anita", member.email]));
    assert_eq!(
        events["data"][0]["changes"],
        json!({ "end_date": { "from": "2028-01-14", "to": "2028-01-31" } })
    );
    let own_view = member.client.get(&member.policy_path(&policy, "/events")).await.ok();
    assert_eq!(column(&own_view, "actor_name"), json!([null, null, null]));
    assert_eq!(column(&own_view, "note"), json!([null, "Welcome", null]));
}

#[tokio::test]
async fn the_list_filters_and_searches() {
    let app = TestApp::at("2027-01-01T00:00:00Z").await;
    let (health, other) = (app.benefit().await, app.benefit().await);
    let zoe = app
        .member_with(
            json!({ "first_name": "Zoë", "last_name": "Éclair", "phone": "+915550100777" }),
        )
        .await;
    let first = zoe.buy(alone(&health)).await;
    app.set_clock("2027-01-02T00:00:00Z").await;
    let second = zoe.buy(alone(&other)).await;
    app.set_clock("2027-01-03T00:00:00Z").await;
    let third = app
        .member_with(json!({ "first_name": "100%", "last_name": "O'Neil" }))
        .await
        .buy(alone(&health))
        .await;
    app.admin.activate(&third, json!({ "external_policy_id": "SH-000731" })).await;

    let cases = [
        (String::new(), vec![&third, &second, &first]),
        (format!("primary_user_id={}", zoe.id), vec![&second, &first]),
        (format!("benefit_id={health}&status=PENDING"), vec![&first]),
        (
            "start_time=2027-01-02T00:00:00Z&end_time=2027-01-03T05:30:00+05:30".to_owned(),
            vec![&second],
        ),
        ("q=éclair ZOË".to_owned(), vec![&second, &first]),
        ("q=555 010-0777".to_owned(), vec![&second, &first]),
        ("q=05550100777".to_owned(), vec![&second, &first]),
        ("q=sh-000731".to_owned(), vec![&third]),
        (format!("q={}", text(&first["id"])), vec![&first]),
        ("q=%25".to_owned(), vec![&third]),
        ("q=o'neil".to_owned(), vec![&third]),
        ("q=_".to_owned(), vec![]),
        ("q=%5C".to_owned(), vec![]),
    ];
    for (query, expected) in cases {
        let page = app.admin.get(&format!("/insurance_policies?{query}")).await.ok();
        assert_eq!(
            (column(&page, "id"), &page["total"]),
            (column(&json!(expected), "id"), &json!(expected.len())),
            "{query}"
        );
    }
    let own = zoe
        .client
        .get(&zoe.path(&format!("/insurance_policies?benefit_id={other}&status=pending")))
        .await
        .ok();
    assert_eq!(column(&own, "id"), json!([second["id"]]));
    assert_eq!(
        zoe.client.get(&zoe.path("/insurance_policies?status=active")).await.ok()["total"],
        0
    );
}

#[tokio::test]
async fn a_search_lists_whole_matches_and_then_parts() {
    let app = TestApp::start().await;
    let (benefit, mut policies) = (app.benefit().await, Vec::new());
    for (first_name, last_name) in [("Ram", "Kumar"), ("Ram Singh", "Kumar"), ("Ramesh", "Kumari")]
    {
        let member =
            app.member_with(json!({ "first_name": first_name, "last_name": last_name })).await;
        policies.push(member.buy(alone(&benefit)).await);
    }
    app.admin.activate(&policies[0], json!({ "external_policy_id": "POL-1234" })).await;
    app.admin.activate(&policies[1], json!({ "external_policy_id": "POL-12345-GAMESH" })).await;
    for (query, expected) in [
        ("kumar ram", &[1, 0, 2][..]),
        ("kumar ram&status=pending", &[2]),
        ("ram kum", &[2, 1, 0]),
        ("kumar", &[1, 0, 2]),
        ("umari", &[2]),
        ("nobody", &[]),
        ("amesh umar", &[2]),
        ("singh umari", &[]),
        ("kumar&status=active", &[1, 0]),
        ("kumar&status=expired", &[]),
        ("amesh", &[2, 1]),
        ("pol-1234", &[0, 1]),
        ("OL-1234", &[1, 0]),
    ] {
        let page = app.admin.get(&format!("/insurance_policies?q={query}")).await.ok();
        assert_eq!(
            column(&page, "id"),
            expected.iter().map(|index| policies[*index]["id"].clone()).collect::<Value>(),
            "{query}"
        );
    }
}

#[tokio::test]
async fn a_search_for_a_common_name_finds_everyone() {
    let app = TestApp::start().await;
    let member = app.member_with(json!({ "first_name": "Asha", "last_name": "Kumar" })).await;
    member.buy(alone(&app.benefit().await)).await;
    app.sql(
        "INSERT INTO insurance_policies SELECT (jsonb_populate_record(p, jsonb_build_object('id', gen_random_uuid(), 'status', 'rejected'))).*
         FROM insurance_policies p, generate_series(1, 150)",
    )
    .await;
    for query in ["kumar", "asha kumar", "umar"] {
        let page = app.admin.get(&format!("/insurance_policies?q={query}")).await.ok();
        assert_eq!(page["total"], 151, "{query}");
    }
}

#[tokio::test]
async fn a_large_total_is_an_estimate_that_no_other_list_gets() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;
    app.sql(
        "INSERT INTO insurance_policies SELECT (jsonb_populate_record(p, jsonb_build_object('id', gen_random_uuid(), 'status', 'rejected'))).*
         FROM insurance_policies p, generate_series(1, 21000);
         ANALYZE insurance_policies",
    )
    .await;
    let total = async |query: &str| {
        let page = app.admin.get(&format!("/insurance_policies?{query}")).await.ok();
        (
            page["total"].as_i64().unwrap(),
            page["total_is_estimate"] == true,
            page["data"].as_array().unwrap().len(),
        )
    };
    assert_eq!(total("status=rejected").await, (21_000, true, 20));
    assert_eq!(total("status=active").await, (1, false, 1));
    assert_eq!(total("status=active&offset=5").await, (1, false, 0));
    assert_eq!(total("status=rejected&offset=20990").await, (21_000, true, 10));
    assert_eq!(total("status=rejected&end_time=2020-01-01T00:00:00Z").await, (0, false, 0));
    app.sql("DELETE FROM insurance_policies WHERE status = 'rejected'").await;
    assert_eq!(total("status=rejected").await, (0, false, 0));
    assert_eq!(member.read(&policy).await, policy);
}

#[tokio::test]
async fn a_blank_end_date_follows_the_start_and_a_note_alone_is_kept() {
    let app = TestApp::start().await;
    let policy = pending_policy(&app, &app.benefit().await).await;
    app.admin.activate(&policy, json!({})).await;
    let moved = app
        .admin
        .update_policy(&policy, json!({ "start_date": "2027-09-01", "end_date": "" }))
        .await
        .ok();
    assert_eq!(moved["end_date"], "2028-08-31");
    app.admin
        .update_policy(&policy, json!({ "status": "active", "note": "Called the insurer" }))
        .await
        .ok();
    assert_eq!(
        app.count("audit_events WHERE action = 'note_added' AND note = 'Called the insurer'").await,
        1
    );
}
