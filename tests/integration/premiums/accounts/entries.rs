//! Paying, reversing and writing off.

use futures::future::join_all;

use super::Scene;
use crate::support::*;

fn cheque(rupees: i64, reference: &str) -> Value {
    json!({ "method": "cheque", "amount": rupees * 100, "reference": reference })
}

fn reverse(entry: &Value) -> String {
    format!("/payments/{}/reverse", text(&entry["id"]))
}

#[tokio::test]
async fn what_is_due_is_taken_once_however_many_ask() {
    let scene = Scene::unpaid().await;
    let (own, providers) = tokio::join!(
        join_all((0..4).map(|_| scene.pay_from_wallet())),
        join_all((0..4).map(|_| scene.collect(json!({}))))
    );
    assert_eq!(own.iter().chain(&providers).filter(|answer| answer.status == 201).count(), 1);
    scene.pay_from_wallet().await.refused(409, "BPO-1008");
    assert_eq!(scene.spent().await, 3650);
    for change in ["UPDATE premium_entries SET amount = 1", "DELETE FROM premium_entries"] {
        assert!(sqlx::query(change).execute(scene.app.pool()).await.is_err());
    }
}

#[tokio::test]
async fn a_repeated_key_gets_the_first_entry_and_a_stale_amount_takes_nothing() {
    let scene = Scene::unpaid().await;
    let (path, client) =
        (scene.path("/payments"), scene.member.client.header("idempotency-key", "k"));
    scene
        .member
        .client
        .post(&path, json!({ "method": "wallet", "amount": 1 }))
        .await
        .refused(409, "IP-1017");
    let entry = client.post(&path, json!({ "method": "wallet" })).await.created();
    assert_eq!(client.post(&path, json!({ "method": "wallet" })).await.created(), entry);
    assert_eq!(scene.account().await["entries"], json!([entry]));
}

#[tokio::test]
async fn a_part_payment_leaves_the_rest_to_the_annual_order_and_chooses_the_year() {
    let scene = Scene::unpaid().await;
    scene
        .member
        .client
        .post(&scene.path("/payments"), cheque(1000, "7"))
        .await
        .refused(403, "IP-1012");
    scene
        .as_admin("/payments", json!({ "method": "upi", "amount": 0, "received_on": "2027-01-11" }))
        .await
        .invalid(&["amount", "reference", "received_on"]);
    scene.as_admin("/payments", cheque(3651, "AB 12")).await.invalid(&["amount"]);
    scene.as_admin("/payments", cheque(1000, "AB 12")).await.created();
    scene.as_admin("/payments", cheque(1000, " a b12")).await.refused(409, "CD-1008");
    scene.collect(daily("2027-01-10")).await.refused(409, "BPO-1007");
    scene.set_autopay(true).await.refused(409, "BPO-1007");
    scene.collect(json!({ "premium_period": "adjustment" })).await.refused(409, "BPO-1008");
    assert_eq!(scene.collect(json!({})).await.created()["amount"], 265_000);
}

#[tokio::test]
async fn when_cash_and_the_wallet_race_the_surplus_goes_back() {
    let scene = Scene::unpaid().await;
    scene.app.fault("wallet", "drop_reply", 0, 1).await;
    assert_eq!(scene.pay_from_wallet().await.created()["state"], "pending");
    scene.as_admin("/payments", json!({ "method": "cash", "amount": 300_000 })).await.created();
    scene.app.set_day("2027-01-11").await;
    assert_eq!((scene.spent().await, scene.rupees(["due", "credit"]).await), (650, [0, 0]));
}

#[tokio::test]
async fn a_bounced_cheque_is_due_again_and_is_not_paid_out() {
    let scene = Scene::unpaid().await;
    let payment = scene.as_admin("/payments", cheque(3650, "7")).await.created();
    scene.app.set_day("2027-10-01").await;
    assert_eq!(scene.cancel().await, 1000);
    assert_eq!(scene.account().await["entries"][0]["state"], "payout");

    scene.as_admin(&reverse(&payment), json!({})).await.invalid(&["reason"]);
    let reversal =
        scene.as_admin(&reverse(&payment), json!({ "reason": "Bounced" })).await.created();
    assert_eq!((&reversal["kind"], &reversal["of_entry"]), (&json!("reversal"), &payment["id"]));
    scene
        .as_admin(&reverse(&payment), json!({ "reason": "Bounced" }))
        .await
        .refused(409, "CD-1008");
    assert_eq!(scene.rupees(["paid", "refunded", "due"]).await, [0, 0, 2650]);
    assert!(scene.console("/console").await.contains("Payouts to make, 0 policies"));
    scene.as_admin("/payments", cheque(2650, "7")).await.created();
}

#[tokio::test]
async fn what_was_paid_out_of_a_cheque_that_bounces_is_owed_too() {
    let scene = Scene::unpaid().await;
    let payment = scene.as_admin("/payments", cheque(3650, "7")).await.created();
    assert_eq!(scene.cancel().await, 3650);
    let path = format!("/refunds/{}/paid", text(&scene.account().await["entries"][0]["id"]));
    scene.as_admin(&path, json!({ "reference": "V1" })).await.ok();
    scene.as_admin(&reverse(&payment), json!({ "reason": "Bounced" })).await.created();
    assert_eq!(scene.rupees(["cost", "due"]).await, [0, 3650]);
    let taken = scene.pay_from_wallet().await.created();
    assert_eq!((scene.spent().await, scene.rupees(["due"]).await), (3650, [0]));
    scene.as_admin(&reverse(&taken), json!({ "reason": "No" })).await.refused(409, "CD-1008");
}

#[tokio::test]
async fn a_write_off_is_never_refunded_and_never_pays_for_later_cover() {
    let scene = Scene::unpaid().await;
    let write_off = async |rupees: i64| {
        scene.as_admin("/write_offs", json!({ "amount": rupees * 100, "reason": "Hardship" })).await
    };
    write_off(3651).await.invalid(&["amount"]);
    let entry = write_off(3000).await.created();
    assert_eq!(scene.collect(json!({})).await.created()["amount"], 65_000);

    scene.edit(json!({ "end_date": "2027-04-19" })).await.ok();
    assert_eq!(scene.rupees(["written_off", "due", "credit"]).await, [350, 0, 0]);
    scene.edit(json!({ "end_date": "2028-01-09" })).await.ok();
    assert_eq!(scene.rupees(["due"]).await, [2650]);
    scene.as_admin(&reverse(&entry), json!({ "reason": "Wrong policy" })).await.created();
    assert_eq!(scene.rupees(["written_off", "due"]).await, [0, 3000]);
}

#[tokio::test]
async fn money_that_names_no_day_pays_the_oldest_days() {
    let scene = Scene::unpaid().await;
    scene.collect(daily("2027-01-11")).await.created();
    scene.app.set_day("2027-01-14").await;
    scene.as_admin("/payments", json!({ "method": "cash", "amount": 2500 })).await.created();
    assert_eq!(scene.account().await["due_since"], "2027-01-13");
    scene.collect(daily("2027-01-12")).await.refused(409, "BPO-1008");
    assert_eq!(scene.collect(daily("2027-01-13")).await.created()["amount"], 800);
    assert_eq!(scene.pay_from_wallet().await.created()["for_date"], "2027-01-14");
}

#[tokio::test]
async fn a_refund_whose_first_try_is_in_doubt_warns_before_it_is_paid_out() {
    let scene = Scene::paid().await;
    scene.app.fault("wallet", "error", 0, 1).await;
    scene.cancel().await;
    scene.app.run_jobs().await;
    scene.close_wallet().await;
    scene.app.set_day("2027-01-11").await;
    assert!(
        text(&scene.account().await["entries"][0]["reason"])
            .contains("An earlier try was not answered")
    );
}

#[tokio::test]
async fn a_policy_of_another_member_has_no_account_here() {
    let scene = Scene::unpaid().await;
    let stranger = scene.app.member().await;
    let path = stranger.policy_path(&scene.policy, "/account");
    stranger.client.get(&path).await.refused(404, "IP-1001");
    stranger
        .client
        .post(&format!("{path}/payments"), json!({ "method": "wallet" }))
        .await
        .refused(404, "IP-1001");
    stranger
        .client
        .put(&format!("{path}/autopay"), json!({ "enabled": true }))
        .await
        .refused(404, "IP-1001");
}

#[tokio::test]
async fn a_waiting_payout_can_be_set_against_a_debt() {
    for is_cash in [true, false] {
        let scene = Scene::unpaid().await;
        if is_cash {
            scene
                .as_admin("/payments", json!({ "method": "cash", "amount": 365_000 }))
                .await
                .created();
        } else {
            scene.collect(json!({})).await.created();
            scene.close_wallet().await;
        }
        scene.edit(json!({ "end_date": "2027-02-08" })).await.ok();
        let refund = scene.as_admin("/refunds", json!({})).await.json()["entries"][0].clone();
        scene.app.run_jobs().await;
        scene.edit(json!({ "end_date": "2028-01-09" })).await.ok();
        let statement = format!("{}/account", scene.page("console"));
        assert!(scene.console(&statement).await.contains("also owes ₹3,350"));

        let (id, reason) = (text(&refund["id"]), json!({ "reason": "The date was mistyped" }));
        let reversed = scene.as_admin(&format!("/payments/{id}/reverse"), reason).await;
        assert_eq!(reversed.json()["of_entry"], id);
        assert_eq!(scene.rupees(["paid", "refunded", "due", "credit"]).await, [3650, 0, 0, 0]);
        scene
            .as_admin(&format!("/refunds/{id}/paid"), json!({ "reference": "1" }))
            .await
            .refused(409, "CD-1008");
        let orders = scene.provider.get("/benefit_provider_orders").await.ok()["data"].clone();
        assert_eq!(
            column(&orders, "refund_pending_amount"),
            if is_cash { json!([]) } else { json!([0]) }
        );
    }
}

#[tokio::test]
async fn a_payment_is_not_dated_long_before_its_policy_and_the_statement_has_its_day() {
    let scene = Scene::unpaid().await;
    let cash = |day: &str| json!({ "method": "cash", "amount": 100, "received_on": day });
    scene.as_admin("/payments", cash("2026-11-10")).await.invalid(&["received_on"]);
    scene.as_admin("/payments", cash("2026-11-11")).await.created();
    let csv =
        scene.provider.get("/reports/premium_statement?month=2027-01&format=csv").await.text();
    assert!(csv.contains(",2026-11-11,"), "{csv}");
}
