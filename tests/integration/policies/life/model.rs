//! Random actions, with the rules that must hold after any of them.

use chrono::{NaiveDate, TimeDelta};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::{GRACE, LAPSED};
use crate::support::*;

const REISSUE: &str = "requires_policy_reissuance";
const STATUSES: [&str; 8] =
    ["pending", "active", GRACE, REISSUE, LAPSED, "expired", "rejected", "cancelled"];

fn is_allowed(from: &str, to: &str) -> bool {
    match from {
        "pending" => matches!(to, "active" | "rejected" | "cancelled"),
        "active" | GRACE => !matches!(to, "pending" | "rejected"),
        REISSUE => matches!(to, "active" | LAPSED | "expired" | "cancelled"),
        LAPSED => matches!(to, "active" | "expired"),
        _ => false,
    }
}

const OVERLAPS: &str = "insurance_policies a JOIN insurance_policies b ON a.id < b.id AND a.primary_user_id = b.primary_user_id
    WHERE is_open(a.status) AND is_open(b.status)
        AND (b.renewal_of IS DISTINCT FROM a.id OR daterange(a.start_date, a.end_date, '[]') && daterange(b.start_date, b.end_date, '[]'))";

async fn play(seed: u64) -> [i64; 3] {
    let (app, mut random) = (TestApp::start().await, StdRng::seed_from_u64(seed));
    let ((provider, benefit), member) = (app.insurer(json!({})).await, app.member().await);
    let (wallet, spouse, child) = (
        app.give_wallet(&member, 1_000_000).await,
        member.spouse().await,
        member.child("2020-01-01").await,
    );
    let families: [&[&str]; 3] = [&[], &[&spouse], &[&spouse, &child]];
    let (mut today, mut policies): (NaiveDate, Vec<Value>) =
        ("2027-01-15".parse().unwrap(), Vec::new());

    for step in 0..220 {
        let family = *families.choose(&mut random).unwrap();
        let policy = policies
            .iter()
            .rev()
            .nth(usize::from(random.random_ratio(1, 4)))
            .cloned()
            .unwrap_or_else(|| json!({ "id": UNKNOWN_ID }));
        let soon = (today + TimeDelta::days(random.random_range(-20..100))).to_string();
        let answer = match random.random_range(0..20) {
            0..2 => member.try_buy(application(&benefit, family)).await,
            2..5 => member.ask(&policy, "renew", json!({})).await,
            5..8 => app.admin.update_policy(&policy, json!({ "status": "active", "external_policy_id": "7", "end_date": random.random_bool(0.6).then_some(&soon) })).await,
            8..10 => provider.collect(&policy, if random.random_ratio(1, 4) { daily(&soon) } else { json!({}) }).await,
            10..12 => match member.ask(&policy, "changes", json!({ "dependant_ids": family })).await {
                asked if asked.status == 200 && random.random_bool(0.7) => app.admin.decide(&asked.json(), "approve").await,
                asked => asked,
            },
            12 => member.ask(&policy, "cancel", json!({})).await,
            13 => app.admin.update_policy(&policy, json!({ "status": STATUSES.choose(&mut random) })).await,
            14..17 => {
                let waiting = app.admin.get("/policy_requests?state=waiting").await.ok()["data"][0]["id"].as_str().unwrap_or(UNKNOWN_ID).to_owned();
                app.admin.decide(&json!({ "policy_request_id": waiting }), if random.random_ratio(1, 5) { "decline" } else { "approve" }).await
            }
            17 => app.sandbox.post("/control/faults", json!({ "service": "wallet", "fault": "drop_reply" })).await,
            _ => {
                today += TimeDelta::days(random.random_range(1..50));
                app.sandbox.put("/control/clock", json!({ "now": format!("{today}T06:30:00Z") })).await
            }
        };
        assert!(answer.status < 500, "seed {seed}, step {step}: {}", answer.text());
        if answer.status == 201 && answer.json().get("plan_code").is_some() {
            policies.push(answer.json());
        }
        assert_eq!(app.count(OVERLAPS).await, 0, "seed {seed}, step {step}");
    }

    app.sandbox.delete("/control/faults").await.ok();
    app.set_day(&(today + TimeDelta::days(2)).to_string()).await;
    let moves: Vec<(String, String)> =
        sqlx::query_as("SELECT changes -> 'status' ->> 'from', changes -> 'status' ->> 'to' FROM audit_events WHERE action = 'status_changed'").fetch_all(app.pool()).await.unwrap();
    assert!(moves.iter().all(|(from, to)| is_allowed(from, to)), "seed {seed}: {moves:?}");
    let mut kept = 0;
    for order in
        provider.get("/benefit_provider_orders?limit=100").await.ok()["data"].as_array().unwrap()
    {
        let left = order["amount"].as_i64().unwrap() - order["refunded_amount"].as_i64().unwrap();
        assert!(
            left >= 0 && state(order) == "success" && order["refund_pending_amount"] == 0,
            "seed {seed}: {order}"
        );
        kept += left;
    }
    assert_eq!(app.balance(&wallet).await, 100_000_000 - kept, "seed {seed}");
    [
        app.count("insurance_policies WHERE renewal_of IS NOT NULL").await,
        app.count("refunds").await,
        app.count("audit_events WHERE action = 'people_changed'").await,
    ]
}

#[tokio::test]
async fn random_actions_never_overlap_cover_break_the_status_table_or_refund_too_much() {
    let seen = futures::future::join_all((1..=4).map(play)).await;
    for kind in 0..3 {
        assert!(
            seen.iter().map(|counts| counts[kind]).sum::<i64>() >= 3,
            "the runs did too little: {seen:?}"
        );
    }
}
