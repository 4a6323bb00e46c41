//! The nightly comparison with the wallet, and whose wallet may be debited.

use crate::support::*;

async fn debit(app: &TestApp, wallet: &str, payment: Value) {
    let usual = json!({ "amount": 365_000, "merchant_mcc": "6300", "description": "Health insurance premium", "gateway_ref": uuid::Uuid::now_v7() });
    app.sandbox
        .post(&format!("/wallet/pb-accounts/{wallet}/payments"), with(usual, payment))
        .await
        .created();
}

#[tokio::test]
async fn a_second_debit_and_one_with_no_order_are_found_by_the_next_morning() {
    let app = TestApp::start().await;
    let insurer = app.admin.provider(json!({})).await;
    let (member, policy) =
        app.insured(&app.admin.benefit_of(&insurer, json!({})).await, json!({})).await;
    let wallet = app.give_wallet(&member, 20_000).await;
    let order = app.provider_client(&[&insurer]).await.collect(&policy, json!({})).await.created();
    app.set_day("2027-01-16").await;
    let open = async || app.admin.get("/payment_differences").await.ok();
    assert_eq!(open().await["total"], 0);

    debit(&app, &wallet, json!({ "merchant_id": insurer, "gateway_ref": order["id"] })).await;
    debit(&app, &wallet, json!({ "merchant_id": insurer, "amount": 1100 })).await;
    debit(&app, &wallet, json!({ "merchant_id": "another insurer" })).await;
    app.set_day("2027-01-17").await;

    let mut found: Vec<Value> = open().await["data"].as_array().unwrap().clone();
    found.sort_by_key(|one| text(&one["kind"]));
    assert_eq!(column(&json!(found), "kind"), json!(["mismatch", "unplaced"]));
    assert_eq!(
        (&found[0]["recorded_amount"], &found[0]["amount"]),
        (&json!(365_000), &json!(730_000))
    );
    let check = finish(coverdesk(&["check-wallet", "--database-url", &app.database_url]), "").await;
    assert!(
        String::from_utf8(check.stdout).unwrap().contains("debited ₹11.00, but ₹0.00 is recorded")
    );

    for one in &found {
        let close = format!("/payment_differences/{}/close", text(&one["id"]));
        app.admin
            .post(&close, json!({ "note": "The wallet's operator has returned it" }))
            .await
            .expect(204);
    }
    app.set_day("2027-01-18").await;
    assert_eq!(open().await["total"], 0);
}

#[tokio::test]
async fn a_dead_members_wallet_is_not_debited() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let member = app.member().await;
    let policy = member.buy(application(&benefit, &[&member.spouse().await])).await;
    app.admin.activate(&policy, term("2027-01-01", "2027-12-31")).await;
    let wallet = app.give_wallet(&member, 20_000).await;
    let holder: uuid::Uuid =
        sqlx::query_scalar("SELECT id FROM dependants WHERE relationship = 'self'")
            .fetch_one(app.pool())
            .await
            .unwrap();
    app.admin
        .post(
            &member.path("/deaths"),
            json!({ "dependant_id": holder, "died_on": "2027-01-10", "write_to_name": "Ravi" }),
        )
        .await
        .ok();

    let refusal = provider.collect(&policy, json!({})).await.expect(409).json();
    assert!(text(&refusal["detail"]).contains("has died"), "{refusal}");
    app.admin
        .post(&member.policy_path(&policy, "/account/payments"), json!({ "method": "wallet" }))
        .await
        .expect(409);
    assert_eq!(app.balance(&wallet).await, 2_000_000);
}
