//! One flow that can run against Stripe itself. docs/lockouts.md says how.

use std::sync::Arc;

use upstream::stripe::{StripeClient, StripeSettings};

use crate::support::*;

#[tokio::test]
async fn the_flow_for_real_stripe_passes_against_the_sandbox() {
    let app = TestApp::at(&chrono::Utc::now().to_rfc3339()).await;
    flow(&app, &format!("{}/stripe", app.sandbox.base_url), sandbox::SECRET_KEY).await;
}

#[tokio::test]
#[ignore = "needs STRIPE_TEST_SECRET_KEY, and a connection to Stripe"]
async fn insurance_is_added_replaced_and_removed_at_stripe() {
    let key = std::env::var("STRIPE_TEST_SECRET_KEY").expect("STRIPE_TEST_SECRET_KEY");
    assert!(key.starts_with("sk_test_"), "only a test-mode key may be used");
    flow(&TestApp::start().await, "https://api.stripe.com", &key).await;
}

async fn flow(app: &TestApp, stripe_url: &str, key: &str) {
    let stripe = Client::new(&format!("{stripe_url}/v1")).bearer(key);
    let product =
        text(&stripe.form("/products", &[("name", "Coverdesk test insurance")]).await.ok()["id"]);
    let rent = stripe.price(RENT, &[("product_data[name]", "Coverdesk test rent")]).await;
    let tier = [
        ("product", product.as_str()),
        ("metadata[coverage_limit_cents]", "500000"),
        ("metadata[deductible_cents]", "25000"),
    ];
    let (basic, pro) = (stripe.price(1200, &tier).await, stripe.price(2000, &tier).await);
    let settings = StripeSettings {
        secret_key: key.to_owned(),
        webhook_secret: None,
        insurance_product_id: product,
        base_url: Some(stripe_url.parse().unwrap()),
        timeout: std::time::Duration::from_secs(20),
    };
    let server = app.second_server(|config| {
        config.clock.release();
        config.stripe = Some(Arc::new(StripeClient::new(settings).unwrap()));
    });
    let server = server.await;
    let (admin, mut member) = (app.admin.at(&server), app.member().await);
    member.client = member.client.at(&server);

    let studios = format!("/locations/{}/studios", app.location(json!({})).await);
    let studio =
        admin.post(&studios, json!({ "name": "A", "stripe_price_id": rent })).await.created();
    let started = member
        .client
        .post("/checkout/initialize-lockout", json!({ "studioId": studio["id"] }))
        .await
        .created();
    let id = text(&started["reservationId"]);

    // Stripe's Checkout page cannot be paid by a program, so the subscription that it would make is made directly.
    let card = [
        ("payment_method", "pm_card_visa"),
        ("invoice_settings[default_payment_method]", "pm_card_visa"),
    ];
    let customer = text(&stripe.form("/customers", &card).await.ok()["id"]);
    let terms = [
        ("customer", customer.as_str()),
        ("items[0][price]", &rent),
        ("billing_mode[type]", "flexible"),
    ];
    let subscription = text(&stripe.form("/subscriptions", &terms).await.ok()["id"]);
    app.sql(&format!("UPDATE reservations SET status = 'active', billing_starts_at = date_trunc('second', billing_starts_at), stripe_subscription_id = '{subscription}' WHERE id = '{id}'")).await;
    let lockout = Lockout { id, member, subscription };
    let latest_total = async || {
        stripe.get(&format!("/invoices?subscription={}", lockout.subscription)).await.ok()["data"]
            [0]["total"]
            .clone()
    };

    let quote = lockout.ask("preview-insurance", cover(&basic, "immediate")).await.ok();
    lockout
        .ask(
            "add-insurance",
            with(cover(&basic, "immediate"), json!({ "quoteId": quote["quoteId"] })),
        )
        .await
        .ok();
    assert_eq!(
        (latest_total().await, &quote["nextInvoiceCents"]),
        (quote["amountDueNowCents"].clone(), &json!(31_200))
    );
    let update = async |price: &str| {
        admin
            .post(&format!("/lockouts/{}/update", lockout.id), cover(price, "immediate"))
            .await
            .ok()
    };
    update(&pro).await;
    assert_eq!(
        (lockout.item_amounts().await, latest_total().await),
        (json!([RENT, 2000]), json!(800))
    );
    update("none").await;
    assert_eq!((lockout.item_amounts().await, latest_total().await), (json!([RENT]), json!(-2000)));
    assert_eq!(
        lockout.ask("cancel", json!({ "timing": "immediate" })).await.ok()["status"],
        "ended"
    );
}
