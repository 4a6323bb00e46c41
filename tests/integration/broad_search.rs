//! Searches that name more people than are looked up by id.

use platform::db::NamedUsers;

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
