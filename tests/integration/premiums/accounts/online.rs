//! Paying through a Razorpay link.

use futures::future::join_all;

use super::Scene;
use crate::support::*;

impl Scene {
    /// The status and rupees of each link at Razorpay, by amount.
    async fn links(&self) -> Vec<String> {
        let links = "SELECT status || ' ' || amount / 100 FROM sandbox.razorpay_links ORDER BY amount, status";
        sqlx::query_scalar(links).fetch_all(self.app.pool()).await.unwrap()
    }

    async fn send_event(&self, event: &Value) -> Response {
        let razorpay =
            self.app.anyone.header("x-razorpay-signature", &razorpay_signature(&event.to_string()));
        razorpay.post("/razorpay/webhook", event.clone()).await
    }
}

#[tokio::test]
async fn a_payment_is_entered_once_by_the_webhook_the_return_or_the_job() {
    for messenger in ["webhook", "return", "job", "all"] {
        let scene = Scene::unpaid().await;
        let link = scene.open_link().await.created();
        let back = scene.app.pay_link(&link).await.unwrap();
        scene.app.lose_webhooks().await;
        assert_eq!(scene.story().await, ["payment pending 3650"]);
        let by_webhook = async || {
            scene.send_event(&paid_event(&link)).await.expect(200);
            scene.app.run_jobs().await;
        };
        let by_return = async || {
            let page = scene.app.anyone.get(&back).await.expect(200).text();
            assert!(
                page.contains("Payment received") && !page.contains(&text(&scene.policy["id"]))
            );
        };
        let by_job = async || scene.app.set_clock("2027-01-10T06:01:00Z").await;
        match messenger {
            "webhook" => by_webhook().await,
            "return" => by_return().await,
            "job" => by_job().await,
            _ => _ = tokio::join!(by_webhook(), by_return(), by_return(), by_job(), by_webhook()),
        }
        assert_eq!(scene.story().await, ["payment confirmed 3650"], "{messenger}");
        assert_eq!(scene.mails("We have received").await.len(), 1);
        assert_eq!(scene.app.count_unmatched_online().await, 0);
        scene.open_link().await.refused(409, "BPO-1008");
    }
}

#[tokio::test]
async fn neither_a_forged_event_nor_a_return_pays_anything() {
    let scene = Scene::unpaid().await;
    let link = scene.open_link().await.created();
    for signature in ["", "zz", &razorpay_signature("another body")] {
        let forger = scene.app.anyone.header("x-razorpay-signature", signature);
        forger
            .post("/razorpay/webhook", paid_event(&link))
            .await
            .invalid(&["X-Razorpay-Signature"]);
    }
    scene.send_event(&paid_event(&link)).await.expect(200);
    scene.send_event(&paid_event(&json!({ "id": "another shop's" }))).await.expect(200);
    let back = format!("/paid/{}?razorpay_payment_link_status=paid", text(&link["id"]));
    assert!(scene.app.anyone.get(&back).await.text().contains("Not confirmed yet"));
    scene.app.run_jobs().await;
    assert_eq!(scene.rupees(["paid"]).await, [0]);
    scene.as_admin("/payments", json!({ "method": "online" })).await.refused(403, "IP-1012");
    let stranger = scene.app.member().await;
    let path = stranger.policy_path(&scene.policy, "/account/payments");
    stranger.client.post(&path, json!({ "method": "online" })).await.refused(404, "IP-1001");
}

#[tokio::test]
async fn there_is_one_link_however_often_and_badly_it_is_asked_for() {
    for fault in ["error", "drop_reply", "late_error"] {
        let scene = Scene::unpaid().await;
        scene.app.fault("razorpay", fault, 0, 1).await;
        scene.open_link().await.refused(502, "CD-1012");
        let links: Vec<Value> =
            join_all((0..3).map(async |_| scene.open_link().await.created())).await;
        assert!(links.iter().all(|link| *link == links[0]));
        assert_eq!(scene.links().await, ["created 3650"], "{fault}");
    }
}

#[tokio::test]
async fn a_link_is_cancelled_when_its_sum_changes_or_is_paid_another_way() {
    let scene = Scene::unpaid().await;
    let first = scene.open_link().await.created();
    scene.pay_in_cash(650).await;
    // The old link is cancelled before the new one is made, even though its job has not run.
    scene.open_link().await.created();
    assert_eq!(scene.links().await, ["created 3000", "cancelled 3650"]);
    assert_eq!(scene.app.pay_link(&first).await, None);

    scene.edit(json!({ "end_date": "2027-04-19" })).await.ok();
    scene.app.run_jobs().await;
    assert_eq!(scene.links().await, ["cancelled 3000", "cancelled 3650"]);
    let stale = json!({ "method": "online", "amount": 300_000 });
    scene.member.client.post(&scene.path("/payments"), stale).await.refused(409, "IP-1017");
    scene.open_link().await.created();
    let report = scene.report(350, "1").await.created();
    scene.open_link().await.refused(409, "BPO-1008");
    scene
        .member
        .client
        .delete(&scene.path(&format!("/payments/{}", text(&report["id"]))))
        .await
        .ok();
    let closed = scene.open_link().await.created();
    scene.pay_from_wallet().await.created();
    scene.app.run_jobs().await;
    assert_eq!(scene.links().await[..2], ["cancelled 350", "cancelled 350"]);
    let back = scene.app.anyone.get(&format!("/paid/{}", text(&closed["id"]))).await.text();
    assert!(back.contains("Nothing was paid") && !back.contains("Check again"));
}

#[tokio::test]
async fn a_link_that_is_paid_before_it_can_be_cancelled_goes_back() {
    let scene = Scene::unpaid().await;
    let link = scene.open_link().await.created();
    scene.pay_in_cash(650).await;
    scene.app.pay_link(&link).await.unwrap();
    scene.app.lose_webhooks().await;
    scene.open_link().await.refused(409, "BPO-1008");
    scene.app.run_jobs().await;
    // While the clock stands still, the link's payment takes its place from when the link was made.
    assert_eq!(
        scene.story().await,
        ["payment confirmed 3650", "payment confirmed 650", "refund paid 650"]
    );
    assert_eq!(scene.app.count_unmatched_online().await, 0);
}

#[tokio::test]
async fn a_link_that_runs_out_or_is_unknown_at_razorpay_is_replaced() {
    let scene = Scene::unpaid().await;
    scene.open_link().await.created();
    scene.app.set_clock("2027-01-11T05:45:00Z").await;
    scene.open_link().await.created();
    assert_eq!(scene.links().await, ["cancelled 3650", "created 3650"]);
    scene.app.set_day("2027-01-13").await;
    assert!(scene.story().await.is_empty());
    assert_eq!(scene.app.count("jobs WHERE key LIKE '%payment_link%'").await, 0);

    scene.open_link().await.created();
    scene.app.sql("DELETE FROM sandbox.razorpay_links").await;
    let link = scene.open_link().await.created();
    scene.app.sandbox.post("/control/checkout", json!({ "url": link["url"] })).await.ok();
    assert_eq!(scene.story().await, ["payment confirmed 3650"]);
}

#[tokio::test]
async fn less_than_a_rupee_or_no_keys_is_refused_plainly() {
    let scene = Scene::unpaid().await;
    let without = scene.app.second_server(|config| config.razorpay = None).await;
    let path = scene.path("/payments");
    scene
        .member
        .client
        .at(&without)
        .post(&path, json!({ "method": "online" }))
        .await
        .refused(503, "CD-1011");
    scene.as_admin("/payments", json!({ "method": "cash", "amount": 364_950 })).await.created();
    scene.open_link().await.refused(409, "CD-1008");
    assert_eq!(scene.app.calls().await["razorpay"], 0);
}
