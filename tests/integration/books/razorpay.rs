//! What happens at Razorpay without Coverdesk.

use super::*;

impl Office {
    /// With the payment's id at Razorpay.
    async fn paid_online(&self) -> (Insured, Value) {
        let asha = self.insured("Asha").await;
        let link = asha
            .member
            .client
            .post(&asha.path("/payments"), json!({ "method": "online" }))
            .await
            .created();
        self.app.sandbox.post("/control/checkout", json!({ "url": link["url"] })).await.ok();
        let payment_id = asha.account().await["entries"][0]["reference"].clone();
        (asha, payment_id)
    }

    async fn cancel(&self, one: &Insured) {
        self.app
            .admin
            .decide(&one.member.ask(&one.policy, "cancel", json!({})).await.ok(), "approve")
            .await
            .ok();
        self.app.run_jobs().await;
    }

    async fn refunds_are(&self, behaviour: &str) {
        self.app.sandbox.post("/control/refunds", json!({ "behaviour": behaviour })).await.ok();
    }
}

#[tokio::test]
async fn a_settlement_is_entered_with_its_fee_and_settles_its_line() {
    let office = Office::open().await;
    office.paid_online().await;
    assert_eq!(office.hold(["razorpay", "bank", "fees"]).await, [3650.0, 0.0, 0.0]);
    office.app.set_day("2027-01-18").await;
    office.app.set_day("2027-01-19").await;
    assert_eq!(
        office.hold(["razorpay", "bank", "fees", "insurer"]).await,
        [0.0, 3563.86, 86.14, 3650.0]
    );
    let utr: String = sqlx::query_scalar(
        "SELECT settled_at || right(settlement_id, 6) FROM sandbox.razorpay_items",
    )
    .fetch_one(office.app.pool())
    .await
    .unwrap();
    assert_eq!(
        office
            .add_statement(statement_of(
                0,
                &[("18/01/2027", &format!("NEFT-{utr}-RAZORPAY SOFTWARE"), 356_386)]
            ))
            .await,
        [1, 0, 1, 0]
    );
}

#[tokio::test]
async fn a_settlement_that_a_clerk_met_first_is_not_entered_twice() {
    let office = Office::open().await;
    office.paid_online().await;
    office.add_statement(statement_of(0, &[("15/01/2027", "NEFT RAZORPAY", 356_386)])).await;
    let line = &office.unmatched().await[0];
    office.settle(line, &line["suggestions"][0]["settlement"]).await.ok();
    office.app.set_day("2027-01-18").await;
    assert_eq!(office.hold(["razorpay", "bank", "fees"]).await, [0.0, 3563.86, 86.14]);
}

#[tokio::test]
async fn a_chargeback_or_a_dashboard_refund_is_entered_once_even_with_no_webhook() {
    let office = Office::open().await;
    let ((asha, payment_id), app) = (office.paid_online().await, &office.app);
    app.refund_at_razorpay(&payment_id, 100_000).await.ok();
    app.lose_webhooks().await;
    app.set_day("2027-01-16").await;
    app.dispute_at_razorpay(&payment_id, 100_000, "open").await.ok();
    assert_eq!(asha.due().await, 1000.0);
    app.dispute_at_razorpay(&payment_id, 100_000, "lost").await.ok();
    assert_eq!(
        (asha.due().await, office.hold(["razorpay", "insurer"]).await),
        (2000.0, [1650.0; 2])
    );
    app.set_day("2027-01-25").await;
    assert_eq!(
        (asha.due().await, office.hold(["razorpay", "bank", "other_business"]).await),
        (2000.0, [0.0, 1563.86, 0.0])
    );
}

#[tokio::test]
async fn a_refund_that_is_still_to_be_sent_is_held() {
    for way in ["dashboard", "lost", "won"] {
        let office = Office::open().await;
        let ((asha, payment_id), app) = (office.paid_online().await, &office.app);
        if way == "dashboard" {
            app.refund_at_razorpay(&payment_id, 100_000).await.ok();
            app.lose_webhooks().await;
            office.cancel(&asha).await;
        } else {
            app.dispute_at_razorpay(&payment_id, 100_000, "open").await.ok();
            office.cancel(&asha).await;
            assert_eq!(app.count("sandbox.razorpay_refunds").await, 0);
            app.dispute_at_razorpay(&payment_id, 100_000, way).await.ok();
        }
        app.set_day("2027-01-16").await;
        let left = if way == "won" { 0.0 } else { 2650.0 };
        assert_eq!(
            (
                rupees(&asha.account().await["credit_amount"]),
                office.hold(["razorpay", "payouts"]).await
            ),
            (left, [left, 0.0]),
            "{way}"
        );
    }
}

#[tokio::test]
async fn each_part_of_an_edited_link_is_entered_whatever_becomes_of_the_link() {
    let office = Office::open().await;
    let (asha, app) = (office.insured("Asha").await, &office.app);
    let open = async || {
        asha.member
            .client
            .post(&asha.path("/payments"), json!({ "method": "online" }))
            .await
            .created()
    };
    let link = open().await;
    let pay = async |rupees: i64| {
        app.sandbox
            .post("/control/part_payments", json!({ "url": link["url"], "amount": rupees * 100 }))
            .await
            .ok()
    };
    pay(2000).await;
    assert_eq!((asha.due().await, &open().await["amount"]), (1650.0, &json!(165_000)));
    // Coverdesk hears nothing of the second part before the link expires.
    app.fault("razorpay", "error", 0, 100).await;
    pay(150).await;
    app.sandbox.delete("/control/faults").await.ok();
    app.set_day("2027-01-16").await;
    app.set_day("2027-01-20").await;
    assert_eq!(
        (asha.due().await, app.count("receipts").await, app.count("jobs WHERE failures > 0").await),
        (1500.0, 2, 0)
    );
    app.check_books("").await;
}

#[tokio::test]
async fn a_refund_is_tried_again_while_the_balance_is_low_and_opened_again_if_it_fails() {
    let office = Office::open().await;
    let ((asha, payment_id), app) = (office.paid_online().await, &office.app);
    let state = async || text(&asha.account().await["entries"][0]["state"]);
    office.refunds_are("refused").await;
    office.cancel(&asha).await;
    app.set_day("2027-01-18").await;
    assert_eq!(state().await, "pending");
    office.refunds_are("succeeds").await;
    app.set_day("2027-01-19").await;
    assert_eq!((state().await.as_str(), office.hold(["payouts"]).await), ("paid", [0.0]));
    app.sandbox.post("/control/failed_refunds", json!({ "payment_id": payment_id })).await.ok();
    assert_eq!(
        (state().await.as_str(), office.hold(["payouts", "razorpay"]).await),
        ("payout", [3650.0, 0.0])
    );
}
