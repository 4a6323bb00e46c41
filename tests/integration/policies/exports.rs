use crate::support::*;

#[tokio::test]
async fn an_export_has_every_row_that_its_filter_matches_as_text_and_is_audited() {
    let app = TestApp::start().await;
    let row = |number: u32| {
        format!(
            "{number},self,{}{number},1990-01-01,f,5550100{number:03}\n",
            if number.is_multiple_of(2) { "Even" } else { "Odd" }
        )
    };
    let book = format!(
        "family_id,relationship,first_name,date_of_birth,gender,phone\n{}",
        String::from_iter((1..=250).map(row))
    );
    let benefit = app
        .admin
        .benefit_of(&app.admin.provider(json!({ "registers_patients": false })).await, json!({}))
        .await;
    app.admin.post_bytes(&format!("/users/import?benefit_id={benefit}"), book).await.ok();
    let member = app.member_with(json!({ "first_name": "=SUM(A1)" })).await;
    let policy = member.buy(alone(&benefit)).await;
    let payments = member.policy_path(&policy, "/account/payments");
    app.admin.post(&payments, json!({ "method": "cash", "amount": 65_000 })).await.created();
    app.give_wallet(&member, 300_000).await;
    member.client.post(&payments, json!({ "method": "wallet" })).await.created();

    let console = app.browser_of(ADMIN_EMAIL).await;
    let lists = [
        ("members?", 251),
        ("members?q=even", 125),
        ("policies?", 251),
        ("policies?standing=due", 250),
        ("policies?status=active", 0),
        ("orders?", 1),
        ("orders?state=failed", 0),
        ("takings?", 1),
    ];
    for (list, rows) in lists {
        let file = app.admin.get(&format!("/exports/{list}")).await.expect(200).text();
        let distinct: std::collections::BTreeSet<&str> = file.lines().skip(1).collect();
        assert_eq!((distinct.len(), file.lines().count()), (rows, rows + 1), "{list}");
        assert!(!file.contains(",=SUM"), "{list}");
        assert_eq!(console.get(&format!("/console/exports/{list}")).await.text(), file);
    }
    assert!(app.admin.get("/exports/takings").await.text().contains(",650.00"));
    assert!(
        app.admin.get("/exports/members?format=xlsx").await.expect(200).bytes.starts_with(b"PK")
    );
    assert_eq!(app.count("audit_events WHERE action = 'exported'").await, 18);
}
