//! Payments that a member reports.

use futures::future::join_all;

use super::Scene;
use crate::support::*;

fn action(report: &Value, verb: &str) -> String {
    format!("/payments/{}/{verb}", text(&report["id"]))
}

#[tokio::test]
async fn a_report_counts_only_once_confirmed_and_only_once() {
    let scene = Scene::unpaid().await;
    let report = scene.report(3650, "4012 3456 7890").await.created();
    assert_eq!((&report["state"], &report["receipt_number"]), (&json!("reported"), &Value::Null));
    assert_eq!(scene.rupees(["paid", "due"]).await, [0, 3650]);
    let receipt = scene
        .member
        .policy_path(&scene.policy, &format!("/payments/{}/receipt", text(&report["id"])));
    scene.member.client.get(&receipt).await.refused(409, "CD-1008");

    scene.app.set_day("2027-02-01").await;
    assert!(scene.mails("is due").await.is_empty(), "one who waits for us is not reminded");
    let confirm = action(&report, "confirm");
    let answers = join_all((0..4).map(|_| scene.as_admin(&confirm, json!({})))).await;
    let mut statuses: Vec<u16> = answers.iter().map(|answer| answer.status).collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 409, 409, 409]);
    assert_eq!(scene.story().await, ["payment confirmed 3650"]);

    let stated = async |month: &str| {
        scene.provider.get(&format!("/reports/premium_statement?month={month}")).await.ok()["rows"]
            .clone()
    };
    assert_eq!(stated("2027-01").await, json!([]));
    assert_eq!(column(&stated("2027-02").await, "received_on"), json!(["2027-01-10"]));
    let mails = scene.mails("We have received ₹3,650.00").await;
    let attached = scene.app.sandbox.get(&text(&mails[0]["attachment_path"])).await;
    assert!(mails.len() == 1 && pdf::text(&attached.bytes).contains("4012 3456 7890"));
}

#[tokio::test]
async fn a_reference_is_held_while_it_waits_and_freed_when_turned_down() {
    let scene = Scene::unpaid().await;
    scene.report(3651, "A").await.invalid(&["amount"]);
    scene.report(1, " ").await.invalid(&["reference"]);
    let report = scene.report(3650, "ab 1").await.created();
    scene.report(3650, "AB1").await.refused(409, "CD-1008");
    let at_counter = json!({ "method": "upi", "amount": 100, "reference": "Ab1" });
    assert!(
        text(&scene.as_admin("/payments", at_counter).await.refused(409, "CD-1008")["detail"])
            .contains("waits to be confirmed")
    );

    scene.as_admin(&action(&report, "reverse"), json!({})).await.invalid(&["reason"]);
    let declined = scene
        .as_admin(&action(&report, "reverse"), json!({ "reason": "Only ₹365 came" }))
        .await
        .created();
    assert_eq!(
        (&declined["state"], &declined["reason"]),
        (&json!("declined"), &json!("Only ₹365 came"))
    );
    scene.as_admin(&action(&report, "confirm"), json!({})).await.refused(409, "CD-1008");
    scene
        .as_admin(&action(&report, "reverse"), json!({ "reason": "Again" }))
        .await
        .refused(409, "CD-1008");
    assert!(
        text(&scene.mails("could not confirm").await[0]["text"]).contains("₹3,650.00 is still due")
    );
    assert_eq!(scene.app.count("premium_entries").await, 0);

    for reference in ["AB1", "2", "3", "4", "5"] {
        scene.report(365, reference).await.created();
    }
    scene.report(365, "6").await.refused(409, "CD-1008");
}

#[tokio::test]
async fn one_transfer_counts_once_however_its_number_is_typed() {
    let scene = Scene::unpaid().await;
    scene.report(100, "4012 3456 7890").await.created();
    for typed in ["UTR: 4012-3456-7890", "UPI Ref No. 401234567890", "４０１２３４５６７８９０"]
    {
        scene.report(100, typed).await.refused(409, "CD-1008");
    }
    let by = async |method: &str, reference: &str| {
        let payment = json!({ "method": method, "amount": 100, "reference": reference });
        scene.as_admin("/payments", payment).await
    };
    by("bank_transfer", "IMPS/401234567890").await.refused(409, "CD-1008");
    // A bank's code is part of its reference, and other references belong to their own method.
    by("bank_transfer", "SBIN401234567890").await.created();
    for method in ["upi", "bank_transfer", "cheque"] {
        by(method, "7").await.created();
    }
}

#[tokio::test]
async fn money_that_is_confirmed_too_late_becomes_a_payout() {
    let scene = Scene::unpaid().await;
    let (first, second) =
        (scene.report(3650, "1").await.created(), scene.report(650, "2").await.created());
    scene.pay_in_cash(1000).await;
    let chosen = json!({ "ids": [first["id"], second["id"], first["id"], UNKNOWN_ID] });
    let outcome = scene.app.admin.post("/payment_reports/confirm", chosen).await.ok();
    let expected = json!({ "decided": [first["id"], second["id"]], "amount": 430_000, "surplus_amount": 165_000, "skipped": [first["id"], UNKNOWN_ID] });
    assert_eq!(outcome, expected);
    assert_eq!(scene.rupees(["paid", "refunded", "due", "credit"]).await, [5300, 1650, 0, 0]);
    assert!(scene.console("/console/refunds").await.contains("₹1,650.00"));
    assert!(
        text(&scene.mails("received ₹3,650.00").await[0]["text"])
            .contains("₹1,000.00 of it was not needed")
    );
}

#[tokio::test]
async fn a_report_on_a_policy_that_is_then_rejected_all_goes_back() {
    let scene = Scene::pending().await;
    let report = scene.report(3650, "1").await.created();
    scene.edit(json!({ "status": "rejected" })).await.ok();
    scene.as_admin(&action(&report, "confirm"), json!({})).await.ok();
    assert_eq!(scene.story().await, ["payment confirmed 3650", "refund payout 3650"]);
}

#[tokio::test]
async fn the_queue_is_searched_by_reference_and_decides_many_at_once() {
    let scene = Scene::unpaid().await;
    let mut ids = Vec::new();
    for reference in ["4012 3456 7890", "T27<b>", "555566667777"] {
        ids.push(text(&scene.report(100, reference).await.created()["id"]));
    }
    let listed = async |query: &str| {
        column(&scene.app.admin.get(&format!("/payment_reports{query}")).await.ok(), "id")
    };
    assert_eq!(
        (listed("").await, listed("?reference=234%2056").await),
        (json!(ids), json!([ids[0]]))
    );
    let page = scene.console("/console/reported").await;
    assert_eq!((page.matches("has 12 digits").count(), page.contains("T27<b>")), (1, false));
    assert!(page.contains("₹300.00 is reported for this policy, and ₹3,650.00 is due"));
    assert!(scene.console("/console").await.contains("Payments to confirm, 1 policy"));

    let console = scene.app.browser_of(ADMIN_EMAIL).await;
    let decide = async |fields: &[(&str, &str)]| {
        console.submit("/console/reported", "decide_reports", fields).await
    };
    assert!(decide(&[]).await.text().contains("Choose at least one payment"));
    assert!(
        decide(&[("ids[]", &ids[1]), ("reason", "Not found")])
            .await
            .text()
            .contains("pressed Confirm")
    );
    decide(&[("ids[]", &ids[1]), ("reason", "Not found"), ("turns_down:json", "true")])
        .await
        .expect(303);
    decide(&[("ids[]", &ids[0]), ("ids[]", &ids[1]), ("ids[]", &ids[2])]).await.expect(303);
    assert_eq!((listed("").await, scene.rupees(["paid"]).await), (json!([]), [200]));
}
