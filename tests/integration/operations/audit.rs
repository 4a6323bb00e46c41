use crate::support::*;

#[tokio::test]
async fn the_log_is_searched_by_person_number_action_id_and_request() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let policy =
        app.member_with(json!({ "first_name": "Lakshmi" })).await.buy(alone(&benefit)).await;
    app.member().await.buy(alone(&benefit)).await;
    app.admin
        .header("x-request-id", "ticket-42")
        .activate(&policy, json!({ "external_policy_id": "SH-000731" }))
        .await;

    let actions = async |query: &str| {
        column(
            &app.admin.get(&format!("/audit_events?subject_kind=policy&{query}")).await.ok(),
            "action",
        )
    };
    for q in ["lakshmi", "sh-000731", &text(&policy["id"])] {
        assert_eq!(actions(&format!("q={q}")).await, json!(["status_changed", "purchased"]), "{q}");
    }
    for query in
        ["q=anita", "q=status+changed", "q=status_changed", "q=ticket-42", "actor_kind=admin"]
    {
        assert_eq!(actions(query).await, json!(["status_changed"]), "{query}");
    }
    assert_eq!(actions("q=%25").await, json!([]));

    let answer = app
        .admin
        .update_policy(&policy, json!({ "status": "active", "note": "Called back." }))
        .await
        .expect(200);
    let generated = answer.header("x-request-id");
    for q in [generated, &generated[..30]] {
        assert_eq!(actions(&format!("q={q}")).await, json!(["note_added"]), "{q}");
    }
    assert_eq!(actions("q=ket-4").await, json!(["status_changed"]));
}
