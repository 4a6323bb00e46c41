//! Stripe prices, studios and lockouts.

use hmac::{Hmac, KeyInit, Mac};
use reqwest::Method;

use super::{Client, Member, Response, TestApp, Value, json, text, unique, with};

pub const RENT: i64 = 30_000;

impl Client {
    /// A POST to Stripe's API.
    pub async fn form(&self, path: &str, params: &[(&str, &str)]) -> Response {
        let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(params).finish();
        self.try_send(Method::POST, path, "application/x-www-form-urlencoded", body.into_bytes())
            .await
            .unwrap()
    }

    /// A monthly price in dollars, unless `params` says otherwise.
    pub async fn price(&self, cents: i64, params: &[(&str, &str)]) -> String {
        let amount = cents.to_string();
        let mut all = std::collections::BTreeMap::from([
            ("unit_amount", amount.as_str()),
            ("currency", "usd"),
            ("recurring[interval]", "month"),
        ]);
        all.extend(params.iter().copied());
        text(&self.form("/prices", &Vec::from_iter(all)).await.ok()["id"])
    }
}

pub struct Lockout {
    pub id: String,
    pub member: Member,
    pub subscription: String,
}

impl TestApp {
    /// The sandbox's Stripe, as its dashboard would use it.
    pub fn stripe(&self) -> Client {
        self.sandbox.at(&format!("{}/stripe/v1", self.sandbox.base_url)).bearer(sandbox::SECRET_KEY)
    }

    /// Its limit is 500 times the price, and its deductible $250.
    pub async fn tier(&self, cents: i64) -> String {
        let limit = (cents * 500).to_string();
        let params = [
            ("product", sandbox::INSURANCE_PRODUCT_ID),
            ("metadata[coverage_limit_cents]", &limit),
            ("metadata[deductible_cents]", "25000"),
        ];
        self.stripe().price(cents, &params).await
    }

    pub async fn location(&self, settings: Value) -> String {
        let location = json!({ "name": "Echo Park", "address": "1 Main Street", "time_zone": "UTC", "insurance_available": true });
        text(&self.admin.post("/locations", with(location, settings)).await.created()["id"])
    }

    pub async fn studio(&self, location: &str) -> String {
        let studio = json!({ "name": format!("Studio {}", unique()), "stripe_price_id": self.stripe().price(RENT, &[("product_data[name]", "Rent")]).await });
        text(
            &self.admin.post(&format!("/locations/{location}/studios"), studio).await.created()["id"],
        )
    }

    pub async fn pay_at(&self, url: &Value) {
        self.sandbox.post("/control/checkout", json!({ "url": url })).await.ok();
    }

    /// A new member rents a new studio there.
    pub async fn lockout(&self, location: &str, checkout: Value) -> Lockout {
        self.lockout_of(self.member().await, location, checkout).await
    }

    pub async fn lockout_of(&self, member: Member, location: &str, checkout: Value) -> Lockout {
        let checkout = with(json!({ "studioId": self.studio(location).await }), checkout);
        let started = member.client.post("/checkout/initialize-lockout", checkout).await.created();
        self.pay_at(&started["checkoutUrl"]).await;
        let id = text(&started["reservationId"]);
        let subscription =
            text(&member.client.get(&format!("/reservations/{id}")).await.ok()["subscriptionId"]);
        Lockout { id, member, subscription }
    }

    pub async fn set_card(&self, lockout: &Lockout, behaviour: &str) {
        self.sandbox
            .post(
                "/control/card",
                json!({ "subscription": lockout.subscription, "behaviour": behaviour }),
            )
            .await
            .ok();
    }

    /// A one-off item that waits at Stripe for the tenant's next invoice.
    pub async fn add_pending_item(&self, lockout: &Lockout, cents: &str) {
        let customer = self.customer_of(lockout).await;
        self.stripe()
            .form(
                "/invoiceitems",
                &[("customer", &customer), ("amount", cents), ("currency", "usd")],
            )
            .await
            .ok();
    }

    pub async fn customer_of(&self, lockout: &Lockout) -> String {
        text(
            &self.stripe().get(&format!("/subscriptions/{}", lockout.subscription)).await.ok()["customer"],
        )
    }

    /// With no credit note.
    pub async fn refund(&self, invoice: &Value, cents: &str) {
        let payments = self
            .stripe()
            .get(&format!("/invoice_payments?invoice={}", text(&invoice["id"])))
            .await
            .ok();
        let payment = text(&payments["data"][0]["payment"]["payment_intent"]);
        self.stripe()
            .form("/refunds", &[("payment_intent", &payment), ("amount", cents)])
            .await
            .ok();
    }

    pub async fn dispute(&self, invoice: &Value, status: &str) {
        self.sandbox
            .post("/control/dispute", json!({ "invoice": invoice["id"], "status": status }))
            .await
            .ok();
    }

    /// Delivers the webhooks that wait, and runs their jobs.
    pub async fn deliver_webhooks(&self) {
        self.sandbox.post("/control/webhooks", json!({ "events": [] })).await.ok();
    }

    /// Oldest first.
    pub async fn invoices(&self, lockout: &Lockout) -> Vec<Value> {
        let page = self
            .stripe()
            .get(&format!("/invoices?limit=100&subscription={}", lockout.subscription))
            .await
            .ok();
        page["data"].as_array().unwrap().iter().rev().cloned().collect()
    }

    /// The totals of the invoices that were paid, oldest first.
    pub async fn charges(&self, lockout: &Lockout) -> Vec<i64> {
        self.invoices(lockout)
            .await
            .iter()
            .filter(|invoice| invoice["status"] == "paid")
            .map(|invoice| invoice["total"].as_i64().unwrap())
            .collect()
    }

    pub async fn staff_update(&self, lockout: &Lockout, body: Value) -> Response {
        self.admin.post(&format!("/lockouts/{}/update", lockout.id), body).await
    }

    pub async fn staff_of(&self, locations: &[&str]) -> String {
        let (id, email) = self.staff("staff").await;
        self.admin.patch(&format!("/users/{id}"), json!({ "location_ids": locations })).await.ok();
        email
    }
}

pub fn stripe_signature(body: &str, age_in_seconds: i64) -> String {
    let time = chrono::Utc::now().timestamp() - age_in_seconds;
    let mac = Hmac::<sha2::Sha256>::new_from_slice(sandbox::WEBHOOK_SECRET.as_bytes()).unwrap();
    format!(
        "t={time},v1={}",
        hex::encode(mac.chain_update(format!("{time}.{body}")).finalize().into_bytes())
    )
}

pub fn cover(price: &str, timing: &str) -> Value {
    json!({ "insurancePriceId": price, "timing": timing })
}

impl Lockout {
    pub async fn ask(&self, action: &str, body: Value) -> Response {
        self.member.client.post(&format!("/reservations/{}/{action}", self.id), body).await
    }

    /// Does in Stripe's portal what a tenant with a new card would. Gives the portal's page.
    pub async fn change_card(&self, app: &TestApp) -> String {
        let portal = app.anyone.at(&text(&self.ask("billing-portal", json!({})).await.ok()["url"]));
        portal.form("", &[]).await.expect(303);
        portal.get("").await.expect(200).text()
    }

    pub async fn known(&self) -> Value {
        self.member.client.get(&format!("/reservations/{}", self.id)).await.ok()
    }

    pub async fn live(&self) -> Value {
        self.member
            .client
            .get(&format!("/reservations/{}/subscription-metadata", self.id))
            .await
            .ok()
    }

    pub async fn item_amounts(&self) -> Value {
        super::column(&self.live().await["items"], "amountCents")
    }
}

impl TestApp {
    /// Stripe's last retry fails, in an account that then marks the subscription `unpaid`.
    pub async fn mark_unpaid(&self, lockout: &Lockout) {
        let body = json!({ "subscription": lockout.subscription, "marks_unpaid": true });
        self.sandbox.post("/control/last-retry", body).await.ok();
    }

    pub async fn give_credit(&self, lockout: &Lockout, cents: i64) {
        let customer = format!("/customers/{}", self.customer_of(lockout).await);
        self.stripe().form(&customer, &[("balance", &(-cents).to_string())]).await.ok();
    }

    /// Its locations.
    pub async fn coverage(&self, month: &str) -> Value {
        self.admin.get(&format!("/reports/insurance_coverage?month={month}")).await.ok()["locations"].take()
    }
}

impl Client {
    /// What a reader sees on a page.
    pub async fn reads(&self, page: &str) -> String {
        super::words_on(&self.get(page).await.expect(200).text())
    }
}

#[track_caller]
pub fn assert_says(page: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(page.contains(phrase), "no “{phrase}” in: {page}");
    }
}
