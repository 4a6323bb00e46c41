//! Searches that a trigram index does not narrow down.

use accounts::named_users::NamedUsers;

use crate::support::*;

#[tokio::test]
async fn a_name_that_thousands_share_still_finds_exactly_their_records() {
    let app = TestApp::start().await;
    let (insurer, benefit) = app.insurer(json!({})).await;
    // These come first in the table, so the member below is not among the ids that are found.
    app.sql(&format!(
        "INSERT INTO users (id, role, search_text, created_at)
         SELECT gen_random_uuid(), 'member', 'lakshmi ' || n, now() FROM generate_series(1, {}) n",
        NamedUsers::MAX_IDS + 500
    ))
    .await;
    let mut policies = Vec::new();
    for name in ["Lakshmi", "Zainab"] {
        let member = app.member_with(json!({ "first_name": name })).await;
        app.give_wallet(&member, 9000).await;
        let policy = member.buy(alone(&benefit)).await;
        insurer.collect(&policy, json!({})).await.created();
        policies.push(policy["id"].clone());
    }

    for (path, field) in [
        ("/insurance_policies?q=laks", "id"),
        ("/audit_events?q=laks&subject_kind=policy", "subject_id"),
    ] {
        let page = app.admin.get(path).await.ok();
        assert_eq!(column(&page, field), json!([policies[0]]), "{path}");
        // Past the last row, the total has to be counted.
        let beyond = app.admin.get(&format!("{path}&offset=5")).await.ok();
        assert_eq!((&beyond["total"], &beyond["total_is_estimate"]), (&json!(1), &json!(false)));
    }
    let console = app.browser_of(ADMIN_EMAIL).await;
    for (q, found, other, has_totals) in
        [("laks", "Lakshmi", "Zainab", false), ("zain", "Zainab", "Lakshmi", true)]
    {
        let page = console.get(&format!("/console/orders?q={q}")).await.expect(200).text();
        assert!(page.contains(found) && !page.contains(other), "{q}");
        assert_eq!(page.contains("Type more of the name"), !has_totals, "{q}");
    }
}

#[tokio::test]
async fn one_or_two_characters_of_any_script_are_found_anywhere_in_a_name_or_a_number() {
    let app = TestApp::start().await;
    let (benefit, mut policies) = (app.benefit().await, Vec::new());
    for (name, number) in [("Lizzy", "K/7"), ("रमेश", "ZZ-1"), ("Zaza", "Q 9")] {
        let member = app.member_with(json!({ "first_name": name })).await;
        let policy = member.buy(alone(&benefit)).await;
        policies.push(app.admin.activate(&policy, json!({ "external_policy_id": number })).await);
    }
    for (q, expected, members) in [
        ("zz", vec![1, 0], 1),
        ("Z", vec![2, 1, 0], 2),
        ("मे", vec![1], 1),
        ("k/", vec![0], 0),
        ("q 9", vec![2], 0),
        ("za az", vec![2], 1),
        ("zq", vec![], 0),
    ] {
        let ids: Vec<&Value> = expected.iter().map(|index| &policies[*index]["id"]).collect();
        let found = app.admin.get(&format!("/insurance_policies?q={q}")).await.ok();
        assert_eq!(column(&found, "id"), json!(ids), "{q}");
        assert_eq!(app.admin.get(&format!("/users?q={q}")).await.ok()["total"], members, "{q}");
    }
    let events = app.admin.get("/audit_events?q=k/&actor_kind=admin").await.ok();
    assert_eq!(column(&events, "subject_id"), json!([policies[0]["id"]]));
}

#[tokio::test]
async fn pages_say_when_a_number_is_too_common_and_the_routes_stay_exact() {
    let app = TestApp::start().await;
    let policy = app.member().await.buy(alone(&app.benefit().await)).await;
    app.admin.activate(&policy, json!({ "external_policy_id": "SH-005-A" })).await;
    app.sql(&format!(
        "INSERT INTO insurance_policies
         SELECT copy.*
         FROM insurance_policies p, generate_series(1, {}) n, jsonb_populate_record(p, jsonb_build_object(
             'id', gen_random_uuid(), 'status', 'expired', 'external_policy_id', 'SH-005' || n)) copy",
        NamedUsers::MAX_IDS + 1
    ))
    .await;
    let console = app.browser_of(ADMIN_EMAIL).await;
    for (q, is_too_common) in [("SH-005", true), ("SH-005-A", false)] {
        let policies = console.get(&format!("/console/policies?q={q}")).await.expect(200).text();
        assert_eq!(
            (policies.contains("Type more of the number"), policies.contains("Showing 1 of 1")),
            (is_too_common, !is_too_common)
        );
        let exact = app.admin.get(&format!("/insurance_policies?q={q}")).await.ok();
        assert_eq!(exact["total"].as_i64() > Some(10_000), is_too_common);
        let page = console.get(&format!("/console/audit?q={q}")).await.expect(200).text();
        assert_eq!(
            [page.contains("numbers were not searched"), !page.contains("Policy activated")],
            [is_too_common; 2]
        );
        assert_eq!(app.admin.get(&format!("/audit_events?q={q}")).await.ok()["total"], 2, "{q}");
    }
}
