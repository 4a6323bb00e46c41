//! Refunds through Razorpay.

use super::Scene;
use crate::support::*;

async fn paid_online(refunds: &str) -> Scene {
    let scene = Scene::unpaid().await;
    let (link, sandbox) = (scene.open_link().await.created(), &scene.app.sandbox);
    sandbox.post("/control/checkout", json!({ "url": link["url"] })).await.ok();
    sandbox.post("/control/refunds", json!({ "behaviour": refunds })).await.ok();
    scene
}

#[tokio::test]
async fn a_refund_goes_back_once_whatever_is_lost() {
    for fault in ["error", "drop_reply", "late_error"] {
        let scene = paid_online("succeeds").await;
        scene.app.set_day("2027-04-19").await;
        // The payment's refunds and disputes are read first.
        scene.app.fault("razorpay", fault, 2, 1).await;
        assert_eq!(scene.cancel().await, 2650);
        scene.app.run_jobs().await;
        assert_eq!(scene.story().await[1], "refund pending 2650");
        scene.app.lose_webhooks().await;
        // As if Razorpay had forgotten the key by the next try.
        scene.app.sql("UPDATE sandbox.razorpay_refunds SET idempotency_key = NULL").await;
        scene.app.set_day("2027-04-20").await;
        assert_eq!(scene.story().await[1], "refund paid 2650", "{fault}");
        assert_eq!(scene.app.count_unmatched_online().await, 0);
        assert_eq!(scene.mails("₹2,650.00 has been refunded").await.len(), 1);
    }
}

#[tokio::test]
async fn a_slow_refund_is_followed_to_its_end() {
    for (behaviour, end) in
        [("succeeds_later", "refund paid 3650"), ("fails_later", "refund payout 3650")]
    {
        let scene = paid_online(behaviour).await;
        scene.cancel().await;
        scene.app.run_jobs().await;
        scene.app.set_day("2027-01-11").await;
        assert_eq!(scene.story().await[1], "refund pending 3650");
        scene.app.set_day("2027-01-13").await;
        assert_eq!(scene.story().await[1], end);
        assert_eq!(scene.app.count("sandbox.razorpay_refunds").await, 1);
    }
}

#[tokio::test]
async fn a_refund_that_razorpay_refuses_is_paid_out_and_never_tried_again() {
    for (behaviour, day, cause) in
        [("refused", "2027-04-19", "too low"), ("succeeds", "2027-10-01", "six months")]
    {
        let scene = paid_online(behaviour).await;
        scene.app.set_day(day).await;
        scene.cancel().await;
        scene.app.run_jobs().await;
        // A low balance is waited out for a week.
        scene
            .app
            .set_day(
                &(day.parse::<chrono::NaiveDate>().unwrap() + chrono::Days::new(8)).to_string(),
            )
            .await;
        let payout = scene.account().await["entries"][0].clone();
        assert!(payout["state"] == "payout" && text(&payout["reason"]).contains(cause), "{payout}");
        scene
            .as_admin(
                &format!("/refunds/{}/paid", text(&payout["id"])),
                json!({ "reference": "N1" }),
            )
            .await
            .ok();
        scene.app.sandbox.post("/control/refunds", json!({ "behaviour": "succeeds" })).await.ok();
        scene.app.set_day("2027-10-15").await;
        assert_eq!(scene.app.count("sandbox.razorpay_refunds").await, 0);
    }
}
