//! Orders and autopay on two server processes, while the wallet fails and the servers are killed.
//!
//! `FAULT_ORDERS` and `FAULT_SEED` set the size and the seed. docs/payments.md has the long run.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use futures::{StreamExt, stream};
use nix::sys::signal::Signal;
use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use reqwest::Method;

use crate::support::*;

const ORDERS_PER_POLICY: u64 = 10;
const CLIENTS: usize = 16;

struct Trial {
    app: TestApp,
    provider: Client,
    random: RefCell<StdRng>,
    addresses: RefCell<Vec<String>>,
    /// Orders that a server said were paid.
    acknowledged: RefCell<Vec<Value>>,
    is_over: Cell<bool>,
}

impl Trial {
    async fn start_server(&self) -> (Process, String) {
        let (process, client) = self.app.serve(&[("COVERDESK_UPSTREAM_TIMEOUT_MS", "700")]).await;
        (process, client.base_url)
    }

    fn chance(&self, probability: f64) -> bool {
        self.random.borrow_mut().random_bool(probability)
    }

    /// Tries the servers until one answers, as a provider's system would.
    async fn call(&self, client: &Client, method: Method, path: &str, body: &Value) -> Response {
        let response = eventually("a server to answer", async || {
            let address =
                self.addresses.borrow().choose(&mut *self.random.borrow_mut()).unwrap().clone();
            client.at(&address).try_call(method.clone(), path, body).await.ok()
        })
        .await;
        assert!(response.status < 500, "{}", response.text());
        if response.json()["wallet_txn_data"]
            .as_str()
            .is_some_and(|outcome| outcome.starts_with("success"))
        {
            self.acknowledged.borrow_mut().push(response.json());
        }
        response
    }

    async fn place(&self, body: Value, account: &str) {
        let create = || self.call(&self.provider, Method::POST, "/benefit_provider_orders", &body);
        let order =
            if self.chance(0.3) { tokio::join!(create(), create()).0 } else { create().await }
                .json();
        if state(&order) == "failed" && self.chance(0.5) {
            self.app.sql(&format!("UPDATE sandbox.wallet_accounts SET others = others + 1500 WHERE id = '{account}'")).await;
        }
        if self.chance(0.5) {
            let path = format!("{}/sync", order_path(&order));
            let sync = || self.call(&self.provider, Method::PATCH, &path, &Value::Null);
            tokio::join!(sync(), sync(), create());
        }
    }

    /// Brings retries forward, and ages locks so that a killed server's jobs are taken over sooner.
    async fn hurry_jobs(&self) {
        let jobs = "SELECT id FROM graphile_worker._private_jobs WHERE key SIMILAR TO '(settle_order|pay_refund|collect_premiums)%' FOR UPDATE SKIP LOCKED";
        self.app.sql(&format!("UPDATE graphile_worker._private_jobs SET run_at = now(), locked_at = locked_at - interval '10 seconds' WHERE id IN ({jobs})")).await;
    }

    /// Gives the number of kills.
    async fn cause_trouble(&self, servers: &mut [Process]) -> u32 {
        let mut kills = 0;
        while !self.is_over.get() {
            let (fault, skip, pause) = {
                let random = &mut *self.random.borrow_mut();
                (
                    *["error", "drop_reply", "late_error", "hang"].choose(random).unwrap(),
                    random.random_range(0..3),
                    random.random_range(20..120),
                )
            };
            self.app.fault("wallet", fault, skip, 1).await;
            tokio::time::sleep(Duration::from_millis(pause)).await;
            if self.chance(0.1) {
                self.hurry_jobs().await;
            }
            if self.chance(0.12) || kills == 0 {
                let victim = usize::from(self.chance(0.5));
                servers[victim].stop_with(Signal::SIGKILL).await;
                let (process, address) = self.start_server().await;
                (servers[victim], self.addresses.borrow_mut()[victim]) = (process, address);
                kills += 1;
            }
        }
        kills
    }
}

#[tokio::test]
async fn every_debit_matches_one_successful_order_whatever_fails() {
    let (order_count, seed) = (setting("FAULT_ORDERS", 120), setting("FAULT_SEED", 1));
    let app = TestApp::at(&chrono::Utc::now().to_rfc3339()).await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let mut random = StdRng::seed_from_u64(seed);

    let key = app.admin.api_key("partner", &[]).await;
    let (mut policies, mut planned, mut consents) = (Vec::new(), Vec::new(), Vec::new());
    let first_day =
        app.simulation.services.clock().today() - chrono::Days::new(ORDERS_PER_POLICY - 1);
    for number in 0..order_count.div_ceil(ORDERS_PER_POLICY) {
        let member =
            app.anyone.partner_member(&key, &number.to_string()).await.onboarded(json!({})).await;
        // A day costs ₹10, so about half of the wallets run out.
        let (policy, account) = (
            member.buy(alone(&benefit)).await,
            app.give_wallet(&member, random.random_range(45..155)).await,
        );
        // Every other policy is also on autopay, which wants the same days as the provider.
        if number % 2 == 1 {
            let today = first_day + chrono::Days::new(ORDERS_PER_POLICY - 1);
            app.admin.activate(&policy, term(&first_day.to_string(), &today.to_string())).await;
            consents.push((member.client.clone(), member.policy_path(&policy, "/account/autopay")));
        }
        for days in 0..ORDERS_PER_POLICY {
            let day = first_day + chrono::Days::new(days);
            planned.push((with(entity(&policy), daily(&day.to_string())), account.clone()));
        }
        policies.push(policy);
    }
    planned.shuffle(&mut random);

    let trial = Trial {
        app,
        provider,
        random: random.into(),
        addresses: RefCell::default(),
        acknowledged: RefCell::default(),
        is_over: Cell::new(false),
    };
    let (first, second) = tokio::join!(trial.start_server(), trial.start_server());
    let mut servers = [first.0, second.0];
    *trial.addresses.borrow_mut() = vec![first.1, second.1];

    let app = &trial.app;
    let work = async {
        let orders = stream::iter(&planned)
            .for_each_concurrent(CLIENTS, |(body, account)| trial.place(body.clone(), account));
        let autopay = stream::iter(&consents).for_each(async |(member, path)| {
            trial.call(member, Method::PUT, path, &json!({ "enabled": true })).await.ok();
        });
        tokio::join!(orders, autopay);
        for policy in policies.iter().step_by(4) {
            let path = format!("/insurance_policies/{}", text(&policy["id"]));
            trial
                .call(&app.admin, Method::PATCH, &path, &json!({ "status": "rejected" }))
                .await
                .ok();
        }
        tokio::time::sleep(Duration::from_secs(1)).await;
        trial.is_over.set(true);
    };
    let ((), kills) = tokio::join!(work, trial.cause_trouble(&mut servers));
    let in_doubt = app.count("orders WHERE state = 'pending'").await;

    // From here on, only the servers' own jobs act.
    app.sandbox.delete("/control/faults").await.ok();
    eventually("every outcome to be known", async || {
        trial.hurry_jobs().await;
        tokio::time::sleep(Duration::from_millis(300)).await;
        (app.count("orders WHERE state = 'pending' OR id IN (SELECT order_id FROM refunds WHERE wallet_refund_id IS NULL)").await == 0).then_some(())
    })
    .await;

    let (paid, failed, refunds) = (
        app.count("orders WHERE state = 'success'").await,
        app.count("orders WHERE state = 'failed'").await,
        app.count("refunds").await,
    );
    let by_autopay = app.count("audit_events WHERE action = 'created' AND subject_kind = 'order' AND actor_kind = 'system'").await;
    println!(
        "seed {seed}: {paid} paid, {failed} failed, {by_autopay} placed by autopay, {refunds} refunds, {kills} kills, {in_doubt} left to the jobs"
    );
    assert_eq!(paid + failed, planned.len() as i64);
    assert!(
        paid > 0 && failed > 0 && refunds > 0 && by_autopay > 0 && kills > 0,
        "the trial was too gentle"
    );

    let unmatched = |kind: &str, ours: &str| {
        let theirs = format!(
            "SELECT id, idempotency_key, account_id, abs(own + others) FROM sandbox.wallet_entries WHERE kind = '{kind}'"
        );
        format!("(({theirs} EXCEPT ALL {ours}) UNION ALL ({ours} EXCEPT ALL {theirs})) unmatched")
    };
    assert_eq!(app.count(&unmatched("payment", "SELECT payment_id, id::text, wallet_account_id, amount FROM orders WHERE state = 'success'")).await, 0);
    let our_refunds = "SELECT wallet_refund_id, f.id::text, wallet_account_id, f.amount FROM refunds f JOIN orders o ON o.id = f.order_id";
    assert_eq!(app.count(&unmatched("refund", our_refunds)).await, 0);
    let entered = |kind: &str| {
        format!(
 "SELECT coalesce(f.wallet_refund_id, e.reference), e.id::text, o.wallet_account_id, e.amount
         FROM premium_entries e JOIN orders o ON o.id = e.payment_id LEFT JOIN refunds f ON f.id = e.id WHERE e.kind = '{kind}'")
    };
    for kind in ["payment", "refund"] {
        assert_eq!(app.count(&unmatched(kind, &entered(kind))).await, 0, "the ledger's {kind}s");
    }
    let wrongly_refunded = "orders o JOIN insurance_policies p ON p.id = o.policy_id
        WHERE o.state = 'success' AND o.refund_amount <> CASE p.status WHEN 'rejected' THEN o.amount ELSE 0 END";
    assert_eq!(app.count(wrongly_refunded).await, 0);

    let outcomes: std::collections::BTreeMap<String, String> =
        sqlx::query_as("SELECT id::text, concat_ws(':', state, payment_id) FROM orders")
            .fetch_all(app.pool())
            .await
            .unwrap()
            .into_iter()
            .collect();
    assert!(
        trial
            .acknowledged
            .borrow()
            .iter()
            .all(|order| order["wallet_txn_data"] == outcomes[&text(&order["id"])])
    );
}
