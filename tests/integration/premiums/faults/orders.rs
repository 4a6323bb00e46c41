//! A provider's orders, and autopay.

use std::time::Duration;

use futures::{StreamExt, stream};
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use reqwest::Method;

use super::{CLIENTS, Trial, UNSETTLED_ORDERS};
use crate::support::*;

const ORDERS_PER_POLICY: u64 = 10;

impl Trial {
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

    let (trial, mut servers) = Trial::start(app, provider, random).await;

    let app = &trial.app;
    let work = async {
        let orders = async {
            // Otherwise the provider can take every day before autopay's job has begun.
            eventually("autopay", async || (app.count("orders").await > 0).then_some(())).await;
            stream::iter(&planned)
                .for_each_concurrent(CLIENTS, |(body, account)| trial.place(body.clone(), account))
                .await
        };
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
    let ((), kills) = tokio::join!(work, trial.cause_trouble(&["wallet"], &mut servers));
    let in_doubt = app.count("orders WHERE state = 'pending'").await;

    trial.recover(&[UNSETTLED_ORDERS]).await;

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
    assert_eq!(app.count(&unmatched("payment", "SELECT payment_id, coalesce(payment_key, id)::text, wallet_account_id, amount FROM orders WHERE state = 'success'")).await, 0);
    let our_refunds = "SELECT wallet_refund_id, f.id::text, wallet_account_id, f.amount FROM refunds f JOIN orders o ON o.id = f.order_id";
    assert_eq!(app.count(&unmatched("refund", our_refunds)).await, 0);
    let entered = |kind: &str| {
        format!(
 "SELECT coalesce(f.wallet_refund_id, e.reference), coalesce(CASE WHEN e.id = o.id THEN o.payment_key END, e.id)::text, o.wallet_account_id, e.amount
         FROM premium_entries e JOIN orders o ON o.id = e.payment_id LEFT JOIN refunds f ON f.id = e.id WHERE e.kind = '{kind}'")
    };
    for kind in ["payment", "refund"] {
        assert_eq!(app.count(&unmatched(kind, &entered(kind))).await, 0, "the ledger's {kind}s");
    }
    let wrongly_refunded = "orders o JOIN insurance_policies p ON p.id = o.policy_id
        WHERE o.state = 'success' AND o.refund_amount <> CASE p.status WHEN 'rejected' THEN o.amount ELSE 0 END";
    assert_eq!(app.count(wrongly_refunded).await, 0);
    app.check_books("").await;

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
