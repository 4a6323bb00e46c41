//! The sandbox against the worked examples in Stripe's guide to prorations.

use crate::support::*;

struct Example {
    app: TestApp,
    subscription: Value,
}

impl Example {
    async fn start(at: &str, amounts: &[i64], amount_off: Option<&str>) -> Self {
        let app = TestApp::at(at).await;
        let stripe = app.stripe();
        let mut params =
            vec![("customer".to_owned(), text(&stripe.form("/customers", &[]).await.ok()["id"]))];
        for (index, cents) in amounts.iter().enumerate() {
            params.push((format!("items[{index}][price]"), app.tier(*cents).await));
        }
        if let Some(amount) = amount_off {
            params.push((
                "discounts[0][coupon]".to_owned(),
                text(
                    &stripe
                        .form("/coupons", &[("amount_off", amount), ("currency", "usd")])
                        .await
                        .ok()["id"],
                ),
            ));
        }
        let params: Vec<(&str, &str)> =
            params.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect();
        Self { subscription: stripe.form("/subscriptions", &params).await.ok(), app }
    }

    async fn latest_invoice(&self) -> Value {
        self.app.stripe().get("/invoices").await.ok()["data"][0].clone()
    }

    /// Changes the first item at that time, to a new price or, with `None`, by removing it.
    async fn change(&self, at: &str, cents: Option<i64>, proration: &str) {
        self.app.set_clock(at).await;
        let (field, value) = match cents {
            Some(cents) => ("items[0][price]", self.app.tier(cents).await),
            None => ("items[0][deleted]", "true".to_owned()),
        };
        let params = [
            ("items[0][id]", self.subscription["items"]["data"][0]["id"].as_str().unwrap()),
            (field, &value),
            ("proration_behavior", proration),
        ];
        self.app
            .stripe()
            .form(&format!("/subscriptions/{}", text(&self.subscription["id"])), &params)
            .await
            .ok();
    }
}

#[tokio::test]
async fn ten_dollars_to_twenty_at_half_the_period() {
    let example = Example::start("2027-04-01T00:00:00Z", &[1000], None).await;
    example.change("2027-04-16T00:00:00Z", Some(2000), "always_invoice").await;
    assert_eq!(column(&example.latest_invoice().await["lines"], "amount"), json!([-500, 1000]));
}

#[tokio::test]
async fn a_preview_holds_the_prorations_and_the_next_period() {
    let example = Example::start("2020-08-06T21:28:08Z", &[1000], None).await;
    let params = [
        ("subscription", example.subscription["id"].as_str().unwrap()),
        (
            "subscription_details[items][0][id]",
            example.subscription["items"]["data"][0]["id"].as_str().unwrap(),
        ),
        ("subscription_details[items][0][price]", &example.app.tier(3252).await),
        ("subscription_details[proration_date]", "1598982148"),
    ];
    let preview = example.app.stripe().form("/invoices/create_preview", &params).await.ok();
    assert_eq!(
        (column(&preview["lines"], "amount"), &preview["total"]),
        (json!([-166, 541, 3252]), &json!(3627))
    );
}

#[tokio::test]
async fn a_price_that_was_never_billed_is_not_credited() {
    let example = Example::start("2027-04-01T00:00:00Z", &[1000], None).await;
    example.change("2027-04-11T00:00:00Z", Some(2000), "none").await;
    example.change("2027-04-21T00:00:00Z", Some(1000), "always_invoice").await;
    assert_eq!(column(&example.latest_invoice().await["lines"], "amount"), json!([-333, 333]));
}

#[tokio::test]
async fn a_discounted_item_is_credited_what_it_cost() {
    let example = Example::start("2027-04-01T00:00:00Z", &[1000, 2000], Some("500")).await;
    let first = example.latest_invoice().await;
    assert_eq!(
        (&first["lines"]["data"][0]["discount_amounts"][0]["amount"], &first["total"]),
        (&json!(166), &json!(2500))
    );
    example.change("2027-04-16T00:00:00Z", None, "always_invoice").await;
    assert_eq!(example.latest_invoice().await["total"], -417);
}

#[tokio::test]
async fn what_stripe_rejects_is_rejected() {
    let example = Example::start("2027-04-01T00:00:00Z", &[1000], None).await;
    let (stripe, id, price) =
        (example.app.stripe(), text(&example.subscription["id"]), example.app.tier(500).await);
    let (update, own_price) = (
        format!("/subscriptions/{id}"),
        text(&example.subscription["items"]["data"][0]["price"]["id"]),
    );
    let session = [
        ("mode", "subscription"),
        ("success_url", "https://example.com"),
        ("line_items[0][price]", &price),
        ("line_items[0][quantity]", "1"),
    ];
    let in_a_day = "1806624000";
    for (path, params) in [
        ("/products", vec![("name", "X"), ("colour", "red")]),
        (&format!("/prices/{price}"), vec![("unit_amount", "1")]),
        (&update, vec![("items[0][price]", own_price.as_str())]),
        (&update, vec![("items[0][price]", &price), ("proration_date", "1")]),
        (&update, vec![("payment_behavior", "pending_if_incomplete"), ("metadata[a]", "b")]),
        (
            "/invoices/create_preview",
            vec![
                ("subscription", &id),
                ("subscription_details[proration_behavior]", "none"),
                ("subscription_details[proration_date]", in_a_day),
            ],
        ),
        (
            "/checkout/sessions",
            [session.as_slice(), &[("subscription_data[trial_end]", in_a_day)]].concat(),
        ),
        (
            "/checkout/sessions",
            [session.as_slice(), &[("subscription_data[billing_cycle_anchor]", "1906624000")]]
                .concat(),
        ),
    ] {
        assert_eq!(
            stripe.form(path, &params).await.expect(400).json()["error"]["type"],
            "invalid_request_error"
        );
    }
    stripe.form("/checkout/sessions", &session).await.ok();
    stripe.bearer("sk_wrong").get("/prices").await.expect(401);

    let keyed = stripe.header("idempotency-key", "k");
    assert_eq!(
        keyed.form("/products", &[("name", "A")]).await.ok(),
        keyed.form("/products", &[("name", "A")]).await.ok()
    );
    assert_eq!(
        keyed.form("/products", &[("name", "B")]).await.expect(400).json()["error"]["type"],
        "idempotency_error"
    );
}
