use super::halfway;
use crate::support::*;

async fn event_ids(app: &TestApp, kind: &str) -> Vec<Value> {
    column(&app.stripe().get(&format!("/events?type={kind}")).await.ok(), "id")
        .as_array()
        .unwrap()
        .clone()
}

async fn add_in_dashboard(app: &TestApp, lockout: &Lockout, price: &str) -> String {
    let item = [
        ("subscription", lockout.subscription.as_str()),
        ("price", price),
        ("proration_behavior", "always_invoice"),
    ];
    text(&app.stripe().form("/subscription_items", &item).await.ok()["id"])
}

#[tokio::test]
async fn the_order_and_number_of_webhooks_do_not_matter() {
    let (app, lockout, tier) = halfway().await;
    let item = add_in_dashboard(&app, &lockout, &tier).await;
    app.stripe().delete(&format!("/subscription_items/{item}?proration_behavior=none")).await.ok();
    app.sandbox.delete("/control/webhooks").await.ok();

    let (updates, paid) = (
        event_ids(&app, "customer.subscription.updated").await,
        event_ids(&app, "invoice.paid").await,
    );
    for event in [&updates[0], &updates[1], &paid[0], &paid[0], &paid[0]] {
        assert_eq!(
            app.sandbox.post("/control/webhooks", json!({ "events": [event] })).await.ok()["statuses"],
            json!([200])
        );
    }
    assert_eq!(lockout.known().await["cover"], json!([]));
    assert_eq!(
        app.admin.get("/reports/insurance_coverage?month=2027-06").await.ok()["locations"][0]["totals"]
            ["paid_cents"],
        600
    );
}

#[tokio::test]
async fn an_unsigned_webhook_is_refused_and_not_stored() {
    let app = TestApp::start().await;
    let event = json!({ "id": "evt_1", "type": "invoice.paid" });
    let forged = format!("t={},v1={}", chrono::Utc::now().timestamp(), "0".repeat(64));
    let stale = stripe_signature(&event.to_string(), 600);
    for sender in [
        app.anyone.clone(),
        app.anyone.header("stripe-signature", &forged),
        app.anyone.header("stripe-signature", &stale),
    ] {
        sender.post("/stripe/webhook", event.clone()).await.refused(400, "AO-1002");
    }
    assert_eq!(app.count("stripe_events").await, 0);
}

#[tokio::test]
async fn the_nightly_pass_finds_what_lost_webhooks_would_have_told() {
    let (app, insured, tier) = halfway().await;
    let cancelled = app.lockout(&app.location(json!({})).await, json!({})).await;
    add_in_dashboard(&app, &insured, &tier).await;
    app.stripe().delete(&format!("/subscriptions/{}", cancelled.subscription)).await.ok();
    app.sandbox.delete("/control/webhooks").await.ok();

    app.set_clock("2027-06-16T20:29:00Z").await;
    assert_eq!(insured.known().await["insurancePriceId"], Value::Null);
    app.set_clock("2027-06-16T20:30:00Z").await;
    assert_eq!(
        [&insured.known().await["insurancePriceId"], &cancelled.known().await["status"]],
        [&tier, "ended"]
    );
    assert_eq!(app.count("stripe.invoice_lines WHERE is_insurance").await, 1);
}

#[tokio::test]
async fn a_second_insurance_item_from_the_dashboard_is_removed_and_credited() {
    let (app, lockout, tier) = halfway().await;
    lockout.ask("add-insurance", cover(&tier, "immediate")).await.ok();
    add_in_dashboard(&app, &lockout, &app.tier(2000).await).await;
    app.deliver_webhooks().await;
    assert_eq!(
        (lockout.item_amounts().await, app.charges(&lockout).await),
        (json!([RENT, 1200]), vec![RENT, 600, 1000, -1000])
    );
}

#[tokio::test]
async fn sync_tiers_reads_archived_prices_and_names_those_without_a_tier() {
    let app = TestApp::start().await;
    let (archived, bare) = (
        app.tier(1200).await,
        app.stripe().price(500, &[("product", sandbox::INSURANCE_PRODUCT_ID)]).await,
    );
    app.stripe().form(&format!("/prices/{archived}"), &[("active", "false")]).await.ok();
    let output = finish(coverdesk(&["sync-tiers", "--database-url", &app.database_url]), "").await;
    assert!(String::from_utf8(output.stdout).unwrap().contains(&format!("{bare} has no tier")));
    assert_eq!(app.count(&format!("insurance_price_tiers WHERE stripe_price_id = '{archived}' AND coverage_limit_cents = 600000")).await, 1);
}
