//! Payments on two server processes, while the outside services fail and the servers are killed.
//!
//! `FAULT_ORDERS` and `FAULT_SEED` set the size and the seed. docs/payments.md has the long run.

mod orders;
mod ways;

use std::cell::{Cell, RefCell};
use std::time::Duration;

use nix::sys::signal::Signal;
use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use reqwest::Method;

use crate::support::*;

const CLIENTS: usize = 16;
const UNSETTLED_ORDERS: &str = "orders WHERE state = 'pending' OR id IN (SELECT order_id FROM refunds WHERE wallet_refund_id IS NULL)";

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
    async fn start(app: TestApp, provider: Client, random: StdRng) -> (Self, [Process; 2]) {
        let trial = Self {
            app,
            provider,
            random: random.into(),
            addresses: RefCell::default(),
            acknowledged: RefCell::default(),
            is_over: Cell::new(false),
        };
        let (first, second) = tokio::join!(trial.start_server(), trial.start_server());
        *trial.addresses.borrow_mut() = vec![first.1, second.1];
        (trial, [first.0, second.0])
    }

    /// Ends the faults, and lets only the servers' own jobs act until none of these rows is left.
    async fn recover(&self, unsettled: &[&str]) {
        self.app.sandbox.delete("/control/faults").await.ok();
        let mut fewest = i64::MAX;
        while fewest > 0 {
            fewest = eventually("more outcomes to be known", async || {
                self.hurry_jobs().await;
                tokio::time::sleep(Duration::from_millis(300)).await;
                let mut left = 0;
                for rows in unsettled {
                    left += self.app.count(rows).await;
                }
                (left < fewest).then_some(left)
            })
            .await;
        }
    }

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
        let is_gateways_fault = body["method"] == "online" && response.status == 502;
        assert!(response.status < 500 || is_gateways_fault, "{}", response.text());
        if response.json()["wallet_txn_data"]
            .as_str()
            .is_some_and(|outcome| outcome.starts_with("success"))
        {
            self.acknowledged.borrow_mut().push(response.json());
        }
        response
    }

    /// Brings retries forward, and ages locks so that a killed server's jobs are taken over sooner.
    async fn hurry_jobs(&self) {
        let jobs = "SELECT key FROM jobs WHERE key SIMILAR TO '(settle_order|pay_refund|collect_premiums|%payment_link|refund_online)%' FOR UPDATE SKIP LOCKED";
        self.app.sql(&format!("UPDATE jobs SET due_at = 'epoch', leased_until = leased_until - interval '10 seconds' WHERE key IN ({jobs})")).await;
    }

    /// Gives the number of kills.
    async fn cause_trouble(&self, services: &[&str], servers: &mut [Process]) -> u32 {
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
            let service = *services.choose(&mut *self.random.borrow_mut()).unwrap();
            self.app.fault(service, fault, skip, 1).await;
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
