//! A policy after its purchase.

mod cancellation;
mod changes;
mod import;
mod model;
mod renewal;
mod time;

use crate::support::*;

const GRACE: &str = "requires_customer_renewal_in_grace";
const LAPSED: &str = "requires_customer_renewal";

#[tokio::test]
async fn a_family_goes_through_two_years_and_its_wallet_is_right_at_each_step() {
    let app = TestApp::at("2027-03-20T06:00:00Z").await;
    let ((provider, benefit), member) = (app.insurer(json!({})).await, app.member().await);
    let (wallet, spouse) = (app.give_wallet(&member, 20_000).await, member.spouse().await);
    let mut expected = 2_000_000;
    let mut moves = async |paise: i64| {
        app.run_jobs().await;
        expected += paise;
        assert_eq!(app.balance(&wallet).await, expected);
    };

    let first = member
        .buy(with(
            alone(&benefit),
            json!({ "dependant_ids": [spouse], "nominee_details": nominee(&spouse) }),
        ))
        .await;
    moves(0).await;
    provider.collect(&first, json!({})).await.created();
    moves(-584_000).await;
    let exported = app.admin.get("/insurance_policies/export").await.text();
    app.admin
        .import("", exported.replace(",,,,Sahyadri", ",000731,1 Apr 2027,,Sahyadri"))
        .await
        .ok();
    assert_eq!(member.read(&first).await["end_date"], "2028-03-31");

    // 182 of the term's 366 days are left, and cost is rounded up.
    app.set_day("2027-10-01").await;
    let baby = member.child("2027-09-28").await;
    let asked = member.ask(&first, "changes", json!({ "add_dependant_ids": [baby] })).await.ok();
    moves(0).await;
    app.admin.decide(&asked, "approve").await.ok();
    moves(-146_000 * 182 / 366 - 1).await;

    app.set_day("2028-04-10").await;
    assert_eq!(member.status(&first).await, GRACE);
    let second = member.ask(&first, "renew", json!({})).await.created();
    assert_eq!(
        (&second["plan_code"], &second["start_date"]),
        (&json!("2A1C"), &json!("2028-04-01"))
    );
    provider.collect(&second, json!({})).await.created();
    moves(-730_000).await;
    app.admin.import("", format!("{HEADER}\n{},000731,,", text(&second["id"]))).await.ok();
    assert_eq!(
        (member.status(&first).await, member.status(&second).await),
        ("expired".into(), "active".into())
    );

    // 100 of 365 days are left on the day of the request.
    app.set_day("2028-12-21").await;
    member.ask(&second, "cancel", json!({})).await.ok();
    app.set_day("2029-01-05").await;
    moves(0).await;
    assert_eq!(
        app.admin.update_policy(&second, json!({ "status": "cancelled" })).await.ok()["end_date"],
        "2028-12-21"
    );
    moves(200_000).await;
    app.set_day("2029-07-01").await;
    moves(0).await;

    let mut subjects: Vec<String> =
        app.inbox(&member.email).await.iter().map(|mail| text(&mail["subject"])).collect();
    subjects.sort();
    let expected = [
        "Confirm your email address",
        "We have received ₹5,840.00 for Family Health",
        "We have received ₹7,300.00 for Family Health",
        "We have received ₹726.02 for Family Health",
        "We have your application for Family Health",
        "We have your renewal for Family Health",
        "Your Family Health policy ended on 31 Mar 2028",
        "Your Family Health policy has been cancelled",
        "Your Family Health policy has been changed",
        "Your Family Health policy is active",
        "Your Family Health policy is active",
        "₹2,000.00 has been refunded",
    ];
    assert_eq!(subjects, expected);
}
