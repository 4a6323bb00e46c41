//! Receipts by mail, and a day's takings.

use super::Scene;
use crate::support::*;

#[tokio::test]
async fn takings_are_by_person_and_way_and_a_reversal_counts_against_whoever_took_it() {
    let scene = Scene::unpaid().await;
    let (clerk_id, clerk_email) = scene.app.staff("admin").await;
    let clerk = scene.app.token_of(&clerk_email).await;
    let cheque = json!({ "method": "cheque", "amount": 50_000, "reference": "7" });
    let cheque = clerk.post(&scene.path("/payments"), cheque).await.created();
    scene.pay_in_cash(100).await;
    scene.pay_in_cash(200).await;
    scene.report(5, "not confirmed").await.created();
    scene.pay_from_wallet().await.created();
    scene.app.set_day("2027-01-12").await;
    let reverse = format!("/payments/{}/reverse", text(&cheque["id"]));
    scene.as_admin(&reverse, json!({ "reason": "It bounced" })).await.created();

    let takings =
        async |query: &str| scene.app.admin.get(&format!("/reports/takings{query}")).await;
    let first = takings("?date=2027-01-10").await.ok();
    let mut totals: Vec<String> = (first["totals"].as_array().unwrap().iter())
        .map(|total| {
            format!(
                "{} {} {} {}",
                total["taken_by"] == clerk_id,
                total["method"],
                total["payments"],
                total["amount"]
            )
        })
        .collect();
    totals.sort();
    assert_eq!(totals, [r#"false "cash" 2 30000"#, r#"true "cheque" 1 50000"#]);
    assert_eq!(
        (&first["amount"], column(&first["rows"], "amount")),
        (&json!(80_000), json!([50_000, 10_000, 20_000]))
    );
    let today = takings("").await.ok();
    assert_eq!(
        (&today["amount"], &today["totals"][0]["taken_by"]),
        (&json!(-50_000), &json!(clerk_id))
    );
    takings("?date=2027-02-30").await.invalid(&["date"]);
    assert!(scene.console("/console/takings").await.contains("Cheque, reversed"));
    // The wallet left out the ₹5 that was reported.
    let mail = text(&scene.mails("has been reversed").await[0]["text"]);
    assert!(mail.contains("₹505.00 is still due") && mail.contains("It bounced"), "{mail}");
}

#[tokio::test]
async fn each_payment_but_a_days_premium_gets_a_mail_with_its_receipt() {
    let annual = Scene::unpaid().await;
    annual.pay_in_cash(650).await;
    annual.collect(json!({})).await.created();
    let attached = column(&json!(annual.mails("We have received").await), "attachment_name");
    let mut names: Vec<String> = attached.as_array().unwrap().iter().map(text).collect();
    names.sort();
    assert_eq!(names, ["receipt-R-000001.pdf", "receipt-R-000002.pdf"]);

    let by_day = Scene::unpaid().await;
    by_day.collect(daily("2027-01-10")).await.created();
    assert!(by_day.mails("We have received").await.is_empty());
}
