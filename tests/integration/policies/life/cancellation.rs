use futures::future::join_all;

use super::LAPSED;
use crate::support::*;

#[tokio::test]
async fn the_free_look_ends_after_its_last_day_and_the_rest_is_shared_by_days() {
    let app = TestApp::at("2027-01-01T06:00:00Z").await;
    let (provider, benefit) =
        app.insurer(json!({ "free_look_days": 15, "plans": { "1A": plan(1000) } })).await;
    let (member, policy) = app.insured(&benefit, json!({})).await;
    app.give_wallet(&member, 1000).await;
    provider.collect(&policy, json!({})).await.created();
    for (day, refund_amount, free_look) in [
        ("01-16", 100_000, true),
        ("01-17", 95_342, false),
        ("12-30", 273, false),
        ("12-31", 0, false),
    ] {
        app.set_day(&format!("2027-{day}")).await;
        assert_eq!(
            member.ask(&policy, "cancel/preview", json!({})).await.ok(),
            json!({ "refund_amount": refund_amount, "currency": "INR", "free_look": free_look })
        );
    }
}

#[tokio::test]
async fn the_refund_is_paid_once_whatever_fails() {
    let app = TestApp::at("2027-01-01T06:00:00Z").await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, policy) = app.insured(&benefit, json!({})).await;
    let wallet = app.give_wallet(&member, 3650).await;
    provider.collect(&policy, json!({})).await.created();
    app.admin
        .update_policy(&policy, json!({ "status": "cancelled" }))
        .await
        .refused(409, "IP-1016");

    app.set_day("2027-12-21").await;
    let asked = member.ask(&policy, "cancel", json!({})).await.ok();
    app.set_day("2027-12-25").await;
    assert_eq!(
        (member.ask(&policy, "cancel", json!({})).await.ok(), &asked["status"]),
        (asked.clone(), &json!("active"))
    );
    for fault in ["error", "drop_reply", "late_error"] {
        app.fault("wallet", fault, 0, 1).await;
    }
    let approvals = (0..4).map(|_| async {
        tokio::join!(
            app.admin.decide(&asked, "approve"),
            app.admin.update_policy(&policy, json!({ "status": "cancelled" }))
        )
    });
    assert!(
        join_all(approvals)
            .await
            .iter()
            .all(|(one, other)| one.status == 200 && other.status == 200)
    );
    for day in 26..=31 {
        app.set_day(&format!("2027-12-{day}")).await;
    }
    assert_eq!(
        (
            app.balance(&wallet).await,
            app.mails_about(&member.email, "₹100.00 has been refunded").await.len()
        ),
        (10_000, 1)
    );
    member.ask(&policy, "cancel", json!({})).await.refused(409, "IP-1016");
}

#[tokio::test]
async fn a_daily_payer_gets_the_days_ahead_back_in_one_mail() {
    let app = TestApp::at("2027-01-01T06:00:00Z").await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, policy) = app.insured(&benefit, json!({ "start_date": "2027-03-01" })).await;
    let wallet = app.give_wallet(&member, 40).await;
    app.set_day("2027-03-02").await;
    for day in 1..=4 {
        provider.collect(&policy, daily(&format!("2027-03-0{day}"))).await.created();
    }
    app.admin.decide(&member.ask(&policy, "cancel", json!({})).await.ok(), "approve").await.ok();
    let mails = app.mails_about(&member.email, "refunded").await;
    assert_eq!(
        (app.balance(&wallet).await, column(&json!(mails), "subject")),
        (2000, json!(["₹20.00 has been refunded"]))
    );
}

#[tokio::test]
async fn a_pending_policy_is_withdrawn_at_once_and_a_payment_under_way_comes_back() {
    let app = TestApp::start().await;
    let ((provider, benefit), member) = (app.insurer(json!({})).await, app.member().await);
    let (wallet, policy) =
        (app.give_wallet(&member, 3650).await, member.buy(alone(&benefit)).await);
    app.fault("wallet", "drop_reply", 0, 1).await;
    assert_eq!(state(&provider.collect(&policy, json!({})).await.created()), "pending");
    assert_eq!(member.ask(&policy, "cancel", json!({})).await.ok()["status"], "cancelled");
    app.set_day("2027-01-16").await;
    assert_eq!(app.balance(&wallet).await, 365_000);
    member.buy(alone(&benefit)).await;
}

#[tokio::test]
async fn a_request_can_be_declined_or_withdrawn_and_outlasts_its_policy() {
    let app = TestApp::at("2027-01-01T06:00:00Z").await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, policy) = app.insured(&benefit, json!({})).await;
    let wallet = app.give_wallet(&member, 3650).await;
    provider.collect(&policy, json!({})).await.created();

    let declined = member.ask(&policy, "cancel", json!({})).await.ok();
    app.admin.decide(&declined, "decline").await.ok();
    let withdrawn = member.ask(&policy, "cancel", json!({})).await.ok();
    member
        .client
        .delete(
            &member.policy_path(
                &policy,
                &format!("/requests/{}", text(&withdrawn["policy_request_id"])),
            ),
        )
        .await
        .ok();
    for ended in [declined, withdrawn] {
        app.admin.decide(&ended, "approve").await.refused(409, "IP-1016");
    }

    app.set_day("2027-12-21").await;
    let late = member.ask(&policy, "cancel", json!({})).await.ok();
    app.set_day("2028-02-15").await;
    app.admin.decide(&late, "approve").await.ok();
    app.run_jobs().await;
    assert_eq!(
        (member.status(&policy).await.as_str(), app.balance(&wallet).await),
        (LAPSED, 10_000)
    );
    assert_eq!(
        (
            &member.read(&policy).await["end_date"],
            app.mails_about(&member.email, "cancelled").await.len()
        ),
        (&json!("2027-12-21"), 1)
    );
}
