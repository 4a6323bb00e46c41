//! Every way of paying at once, for the same premium.

use std::cell::Cell;
use std::time::Duration;

use futures::{StreamExt, stream};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use reqwest::Method;

use super::{CLIENTS, Trial, UNSETTLED_ORDERS};
use crate::support::*;

const ORDERS_PER_POLICY: u64 = 4;

struct Race<'a> {
    trial: &'a Trial,
    member: &'a Member,
    path: String,
    /// What the clerk was told had been recorded or confirmed, over all races.
    by_hand: &'a Cell<i64>,
}

impl Race<'_> {
    /// With a key, so that a try which is repeated after a kill gets its first answer.
    async fn post(&self, client: &Client, rest: &str, body: Value) -> Option<Value> {
        let pause = self.trial.random.borrow_mut().random_range(0..300);
        tokio::time::sleep(Duration::from_millis(pause)).await;
        let client = client.header("idempotency-key", &unique().to_string());
        let answer =
            self.trial.call(&client, Method::POST, &format!("{}{rest}", self.path), &body).await;
        (answer.status < 300).then(|| answer.json())
    }

    fn count(&self, entry: Option<Value>) {
        self.by_hand
            .set(self.by_hand.get() + entry.map_or(0, |entry| entry["amount"].as_i64().unwrap()));
    }

    async fn online(&self) -> Option<()> {
        let open = || self.post(&self.member.client, "", json!({ "method": "online" }));
        let (first, second) = tokio::join!(open(), open());
        let (link, anyone) = (first.or(second)?, &self.trial.app.anyone);
        let back = self.trial.app.pay_link(&link).await?;
        if self.trial.chance(0.5) {
            let event = paid_event(&link);
            let razorpay =
                anyone.header("x-razorpay-signature", &razorpay_signature(&event.to_string()));
            self.trial.call(&razorpay, Method::POST, "/razorpay/webhook", &event).await.expect(200);
        }
        if self.trial.chance(0.5) {
            self.trial.call(anyone, Method::GET, &back, &Value::Null).await.expect(200);
        }
        Some(())
    }

    async fn reported(&self, amount: i64) -> Option<()> {
        let report =
            json!({ "method": "upi", "amount": amount, "reference": unique().to_string() });
        let path =
            format!("/{}/confirm", text(&self.post(&self.member.client, "", report).await?["id"]));
        let confirm = async || self.count(self.post(&self.trial.app.admin, &path, json!({})).await);
        tokio::join!(confirm(), confirm());
        Some(())
    }

    async fn run(&self, premium: i64) {
        let chance = |probability: f64| self.trial.chance(probability);
        let cash = json!({ "method": "cash", "amount": premium / 4 });
        tokio::join!(
            self.online(),
            async {
                if chance(0.4) {
                    self.reported(premium).await;
                }
            },
            async {
                if chance(0.4) {
                    self.count(self.post(&self.trial.app.admin, "", cash).await);
                }
            },
            async {
                if chance(0.4) {
                    self.post(&self.member.client, "", json!({ "method": "wallet" })).await;
                }
            },
        );
    }
}

#[tokio::test]
async fn no_policy_ends_overpaid_when_the_ways_of_paying_race() {
    let (count, seed) =
        (setting("FAULT_ORDERS", 120).div_ceil(ORDERS_PER_POLICY), setting("FAULT_SEED", 1));
    let app = TestApp::at(&chrono::Utc::now().to_rfc3339()).await;
    let ((provider, benefit), key) =
        (app.insurer(json!({})).await, app.admin.api_key("partner", &[]).await);
    let mut held = Vec::new();
    for number in 0..count {
        let member =
            app.anyone.partner_member(&key, &number.to_string()).await.onboarded(json!({})).await;
        app.give_wallet(&member, 50_000).await;
        held.push((member.buy(alone(&benefit)).await, member));
    }

    let (trial, mut servers) = Trial::start(app, provider, StdRng::seed_from_u64(seed)).await;
    let (app, by_hand) = (&trial.app, Cell::new(0));
    let work = async {
        let races = stream::iter(held.iter().enumerate()).for_each_concurrent(
            CLIENTS / 2,
            async |(number, (policy, member))| {
                let race = Race {
                    trial: &trial,
                    member,
                    path: member.policy_path(policy, "/account/payments"),
                    by_hand: &by_hand,
                };
                race.run(policy["premium_amounts"]["annual"].as_i64().unwrap()).await;
                if number % 4 == 0 {
                    let path = format!("/insurance_policies/{}", text(&policy["id"]));
                    trial
                        .call(&app.admin, Method::PATCH, &path, &json!({ "status": "rejected" }))
                        .await
                        .ok();
                }
            },
        );
        races.await;
        trial.is_over.set(true);
    };
    let ((), kills) =
        tokio::join!(work, trial.cause_trouble(&["razorpay", "razorpay", "wallet"], &mut servers));
    let unsettled = [
        UNSETTLED_ORDERS,
        "gateway_refunds WHERE state = 'owed'",
        "payment_links WHERE state = 'withdrawn'",
        "payment_links l JOIN sandbox.razorpay_links r ON r.reference_id = l.id::text WHERE r.status = 'paid' AND l.state <> 'paid'",
    ];
    trial.recover(&unsettled).await;

    let entered = async |rows: &str| app.count(&format!("premium_entries WHERE {rows}")).await;
    let (online, returned) = (
        entered("method = 'online' AND kind = 'payment'").await,
        entered("method = 'online' AND kind = 'refund'").await,
    );
    let (payments, refunds) = (entered("kind = 'payment'").await, entered("kind = 'refund'").await);
    println!(
        "seed {seed}, {count} policies: {payments} payments, {online} online; {refunds} refunds, {returned} online; {kills} kills"
    );
    assert!(
        online > 0 && payments > online && refunds > 0 && kills > 0,
        "the trial was too gentle"
    );

    assert_eq!(app.count_unmatched_online().await, 0);
    assert_eq!(app.count("gateway_refunds WHERE state = 'refused'").await, 0);
    let sum = async |query: &'static str| {
        sqlx::query_scalar::<_, i64>(query).fetch_one(app.pool()).await.unwrap()
    };
    let recorded = "SELECT coalesce(sum(amount), 0)::bigint FROM premium_entries WHERE kind = 'payment' AND method IN ('cash', 'upi')";
    assert_eq!(sum(recorded).await, by_hand.get());
    let debited = "SELECT coalesce(sum(CASE kind WHEN 'payment' THEN 1 ELSE -1 END * abs(own + others)), 0)::bigint
        FROM sandbox.wallet_entries WHERE kind IN ('payment', 'refund')";
    let kept = "SELECT coalesce(sum(CASE kind WHEN 'payment' THEN amount ELSE -amount END), 0)::bigint FROM premium_entries WHERE method = 'wallet'";
    assert_eq!(sum(debited).await, sum(kept).await);
    let overpaid = "insurance_policies p WHERE CASE status WHEN 'rejected' THEN 0 ELSE (premium_amounts ->> 'annual')::bigint END
        < (SELECT sum(CASE kind WHEN 'payment' THEN amount ELSE -amount END) FROM premium_entries WHERE policy_id = p.id)";
    assert_eq!(app.count(overpaid).await, 0);
    let wrongly_open = "sandbox.razorpay_links r JOIN payment_links l ON l.id::text = r.reference_id JOIN premium_accounts a ON a.id = l.policy_id
        WHERE r.status = 'created' AND (l.state <> 'live' OR r.amount <> a.due_amount)";
    assert_eq!(app.count(wrongly_open).await, 0);
    app.check_books("").await;
    app.check_with_hledger("").await;
}
