//! The worked examples. Unless a test says otherwise, a 1A policy is paid for 10 January 2027 to 9 January 2028.

use super::{LAPSED, REISSUE, Scene, whole_rupees};
use crate::support::*;

async fn revived_after_a_lapse() -> Scene {
    let scene = Scene::paid().await;
    scene.app.set_day("2028-03-01").await;
    assert_eq!(scene.member.status(&scene.policy).await, LAPSED);
    scene.edit(json!({ "status": "active", "start_date": "2028-03-01" })).await.ok();
    scene
}

#[tokio::test]
async fn a_new_term_after_a_lapse_costs_a_second_year() {
    let scene = revived_after_a_lapse().await;
    assert_eq!(scene.rupees(["cost", "due"]).await, [7300, 3650]);
    assert_eq!(
        column(&scene.account().await["cover"], "from"),
        json!(["2027-01-10", "2028-03-01"])
    );
    scene.collect(json!({})).await.ok();
    assert_eq!(
        scene.collect(json!({ "premium_period": "adjustment" })).await.created()["amount"],
        365_000
    );
    scene.collect(json!({ "premium_period": "adjustment" })).await.refused(409, "BPO-1008");
    assert_eq!(scene.spent().await, 7300);
}

#[tokio::test]
async fn cancelling_that_term_on_its_first_day_leaves_one_day_due() {
    let scene = revived_after_a_lapse().await;
    assert_eq!(scene.cancel().await, 0);
    assert_eq!((scene.rupees(["due"]).await, scene.spent().await), ([10], 3650));
}

#[tokio::test]
async fn moving_the_end_a_year_on_in_grace_makes_that_year_due() {
    let scene = Scene::paid().await;
    scene.app.set_day("2028-01-20").await;
    scene.edit(json!({ "end_date": "2029-01-09" })).await.ok();
    assert_eq!(scene.rupees(["due"]).await, [3650]);
}

#[tokio::test]
async fn a_reissue_keeps_the_end_and_the_days_already_covered() {
    let scene = Scene::paid().await;
    scene.app.set_day("2027-10-01").await;
    scene.edit(json!({ "status": REISSUE })).await.ok();
    let reissued = scene.edit(json!({ "status": "active", "start_date": "2027-10-01" })).await.ok();
    assert_eq!([&reissued["start_date"], &reissued["end_date"]], ["2027-10-01", "2028-01-09"]);
    assert_eq!((scene.cancel().await, scene.spent().await), (1000, 2650));
}

#[tokio::test]
async fn the_annual_order_for_thirty_days_takes_thirty_days() {
    let scene = Scene::pending().await.activated(json!({ "end_date": "2027-02-08" })).await;
    assert_eq!(scene.member.read(&scene.policy).await["annual_amount_due"], 30_000);
    assert_eq!(scene.collect(json!({})).await.created()["amount"], 30_000);
}

#[tokio::test]
async fn expiring_it_on_day_100_leaves_a_credit_for_an_admin_to_send() {
    let scene = Scene::paid().await;
    scene.app.set_day("2027-04-19").await;
    scene.edit(json!({ "status": "expired" })).await.ok();
    assert_eq!((scene.rupees(["credit"]).await, scene.spent().await), ([2650], 3650));
    assert_eq!(column(&scene.listed("credit").await, "credit_amount"), json!([265_000]));
    assert!(scene.console("/console").await.contains("₹2,650"));

    scene.as_admin("/refunds", json!({})).await.created();
    scene.as_admin("/refunds", json!({})).await.refused(409, "CD-1008");
    assert_eq!(
        (scene.rupees(["credit", "refunded"]).await, scene.spent().await),
        ([0, 2650], 1000)
    );
}

#[tokio::test]
async fn cancelling_after_adding_a_spouse_refunds_the_dearer_days() {
    let scene = Scene::paid().await;
    scene.app.set_day("2027-10-01").await;
    scene.carry_out("changes", scene.spouse().await).await;
    assert_eq!((scene.cancel().await, scene.spent().await), (2000, 2650));
}

#[tokio::test]
async fn cancelling_after_removing_a_spouse_refunds_the_cheaper_days() {
    let scene = Scene::pending_with(50_000, true).await.activated(json!({})).await;
    scene.collect(json!({})).await.created();
    scene.app.set_day("2027-10-01").await;
    scene.carry_out("changes", json!({ "dependant_ids": [] })).await;
    assert_eq!((scene.cancel().await, scene.spent().await), (1000, 5300));
}

#[tokio::test]
async fn a_rise_counts_from_its_approval_and_a_fall_from_its_request() {
    let scene = Scene::paid().await;
    for (asked_on, approved_on, people, spent) in [
        ("2027-09-01", "2027-10-01", scene.spouse().await, 4650),
        ("2027-11-20", "2027-12-20", json!({ "dependant_ids": [] }), 4150),
    ] {
        scene.app.set_day(asked_on).await;
        let asked = scene.member.ask(&scene.policy, "changes", people).await.ok();
        scene.app.set_day(approved_on).await;
        scene.app.admin.decide(&asked, "approve").await.ok();
        assert_eq!(scene.spent().await, spent);
    }
}

#[tokio::test]
async fn a_change_reaches_the_renewal() {
    let scene = Scene::paid().await;
    scene.app.set_day("2027-12-20").await;
    let renewal = scene.member.ask(&scene.policy, "renew", json!({})).await.created();
    scene.provider.collect(&renewal, json!({})).await.created();
    let quote = scene.carry_out("changes", scene.spouse().await).await;
    assert_eq!(
        [&quote["difference_amount"], &quote["renewal_difference_amount"]],
        [20_000, 365_000]
    );
    let renewal = scene.member.read(&renewal).await;
    assert_eq!(
        (&renewal["plan_code"], &renewal["dependant_ids"]),
        (&json!("2A"), &quote["dependant_ids"])
    );
    assert_eq!(scene.spent().await, 3650 + 200 + 7300);
}

#[tokio::test]
async fn a_payment_confirmed_after_a_cancellation_pays_for_the_days_covered() {
    let scene = Scene::unpaid().await;
    scene.app.set_day("2027-10-01").await;
    scene.app.fault("wallet", "drop_reply", 0, 1).await;
    assert_eq!(state(&scene.collect(json!({})).await.created()), "pending");
    assert_eq!(scene.cancel().await, 0);
    scene.app.set_day("2027-10-02").await;
    assert_eq!((scene.spent().await, scene.rupees(["due", "credit"]).await), (2650, [0, 0]));
}

#[tokio::test]
async fn a_debt_outlives_its_policy_and_is_listed_and_payable() {
    let scene = Scene::unpaid().await;
    scene.app.set_day("2027-12-20").await;
    let preview = scene.member.ask(&scene.policy, "renew/preview", json!({})).await.ok();
    assert_eq!(preview["due_amount"], 365_000);
    let renewal = scene.member.ask(&scene.policy, "renew", json!({})).await.created();
    scene.provider.collect(&renewal, json!({})).await.created();
    scene.app.admin.activate(&renewal, json!({})).await;
    scene.app.set_day("2028-01-10").await;
    assert_eq!(scene.member.status(&scene.policy).await, "expired");

    let listed = scene.listed("due").await;
    let expected = json!({ "policy_id": scene.policy["id"], "due_amount": 365_000, "due_since": "2027-01-10" });
    assert_eq!(listed, json!([with(listed[0].clone(), expected)]));
    scene.collect(json!({})).await.refused(409, "BPO-1005");
    assert_eq!(scene.pay_from_wallet().await.created()["state"], "confirmed");
    assert_eq!((scene.spent().await, scene.listed("due").await), (7300, json!([])));
}

#[tokio::test]
async fn a_change_that_the_wallet_cannot_pay_stands_and_its_debt_is_listed() {
    let scene = Scene::pending_with(3650, false).await.activated(json!({})).await;
    scene.collect(json!({})).await.created();
    scene.app.set_day("2027-10-01").await;
    scene.carry_out("changes", scene.family_of_four().await).await;
    assert_eq!(scene.member.read(&scene.policy).await["plan_code"], "2A2C");
    assert_eq!(whole_rupees(&scene.listed("due").await[0]["due_amount"]), 2000);
}

#[tokio::test]
async fn a_daily_payer_owes_every_day_until_autopay_has_caught_up() {
    let scene = Scene::unpaid().await;
    scene.collect(daily("2027-01-10")).await.created();
    scene.app.set_day("2027-10-01").await;
    assert_eq!(scene.rupees(["due"]).await, [2904]);
    assert_eq!(whole_rupees(&scene.listed("due").await[0]["due_amount"]), 2904);
    scene.set_autopay(true).await.ok();
    assert_eq!((scene.spent().await, scene.rupees(["due"]).await), (2915, [0]));
}

#[tokio::test]
async fn days_paid_ahead_follow_a_change_up_and_down() {
    let scene = Scene::unpaid().await;
    for day in 11..=20 {
        scene.collect(daily(&format!("2027-01-{day}"))).await.created();
    }
    scene.carry_out("changes", scene.family_of_four().await).await;
    assert_eq!(scene.spent().await, 110 + 220);
    // The 10th is unpaid, so it keeps ₹11 of what comes back.
    scene.carry_out("changes", json!({ "dependant_ids": [] })).await;
    assert_eq!((scene.spent().await, scene.rupees(["due"]).await), (121, [0]));
}

#[tokio::test]
async fn days_paid_before_the_start_go_back_at_activation() {
    let scene = Scene::pending().await;
    for day in 10..=14 {
        scene.collect(daily(&format!("2027-01-{day}"))).await.created();
    }
    scene.app.set_day("2027-01-15").await;
    let scene = scene.activated(json!({})).await;
    assert_eq!((scene.spent().await, scene.rupees(["refunded", "due"]).await), (0, [55, 11]));
}

#[tokio::test]
async fn a_mistyped_start_can_be_corrected_or_rejected() {
    for (update, status, spent) in [
        (json!({ "start_date": "2027-01-10" }), "active", 3650),
        (json!({ "status": "rejected" }), "rejected", 0),
    ] {
        let scene = Scene::pending().await;
        scene.collect(json!({})).await.created();
        let scene = scene.activated(json!({ "start_date": "2025-01-10" })).await;
        assert_eq!(scene.member.status(&scene.policy).await, "expired");
        assert!(scene.console(&scene.page("console")).await.contains("Correct the dates"));
        assert_eq!(scene.edit(update).await.ok()["status"], status);
        assert_eq!((scene.spent().await, scene.rupees(["cost", "due"]).await), (spent, [spent, 0]));
    }
}

#[tokio::test]
async fn a_new_policy_cannot_cover_the_days_of_a_lapsed_one() {
    let scene = Scene::paid().await;
    scene.app.set_day("2028-03-01").await;
    let new = scene.member.buy(alone(&scene.benefit)).await;
    let from =
        |day: &str| json!({ "status": "active", "external_policy_id": "N-1", "start_date": day });
    scene.app.admin.update_policy(&new, from("2027-10-02")).await.invalid(&["start_date"]);
    let file = format!("{HEADER}\n{},N-1,2027-10-02,", text(&new["id"]));
    assert!(
        text(&scene.app.admin.import("", file).await.refused(400, "IP-1010")["detail"])
            .contains("start after 9 Jan 2028")
    );
    scene.app.admin.update_policy(&new, from("2028-01-10")).await.ok();
}

#[tokio::test]
async fn a_refund_to_a_closed_wallet_becomes_a_payout() {
    let scene = Scene::paid().await;
    scene.close_wallet().await;
    let new_wallet = scene.app.give_wallet(&scene.member, 1).await;
    scene.app.set_day("2027-10-01").await;
    assert_eq!((scene.cancel().await, scene.spent().await), (1000, 3650));
    let refund = scene.account().await["entries"][0].clone();
    assert_eq!([&refund["kind"], &refund["state"]], ["refund", "payout"]);
    assert!(scene.console("/console").await.contains("Payouts to make, 1 policy"));
    assert!(scene.console("/console/refunds").await.contains("frozen or closed"));

    let path = format!("/refunds/{}/paid", text(&refund["id"]));
    scene.as_admin(&path, json!({})).await.invalid(&["reference"]);
    assert_eq!(scene.as_admin(&path, json!({ "reference": "NEFT 1" })).await.ok()["state"], "paid");
    scene.as_admin(&path, json!({ "reference": "NEFT 2" })).await.refused(409, "CD-1008");
    let order = scene.provider.get("/benefit_provider_orders").await.ok()["data"][0].clone();
    assert_eq!([&order["refunded_amount"], &order["refund_pending_amount"]], [100_000, 0]);
    assert_eq!(
        scene.app.mails_about(&scene.member.email, "₹1,000.00 has been refunded").await.len(),
        1
    );
    assert_eq!(scene.app.balance(&new_wallet).await, 100);
}
