//! The benchmark in width. It times every row of the table, so a new route joins it by itself.

use std::collections::BTreeMap;
use std::process::Command;
use std::time::Instant;

use super::table::{Row, TABLE, page, rest};
use super::world::Who::{self, *};
use super::world::World;
use crate::support::*;

const TRIES: usize = 3;
const SHOWN: usize = 25;
/// A ratio of two very short times is noise.
const SHORTEST_COMPARED_MS: f64 = 2.0;

/// What the table asks without filters.
#[rustfmt::skip]
const FILTERED: &[Row] = &[
    rest("GET /insurance_policies?q=SH-00005001", &[Admin], ""), rest("GET /insurance_policies?q=meera", &[Admin], ""),
    rest("GET /exports/members?q=meera", &[Admin], ""), rest("GET /exports/policies", &[Admin], ""),
    rest("GET /exports/policies?q=meera", &[Admin], ""), rest("GET /exports/orders", &[Admin], ""),
    rest("GET /exports/orders?q=meera", &[Admin], ""), rest("GET /exports/takings", &[Admin], ""),
    page("GET /console/policies?q=SH-00005001", &[Admin]), page("GET /console/policies?q=6000000", &[Admin]),
    page("GET /console/policies?q=hankanni", &[Admin]), page("GET /console/policies?q=ni", &[Admin]),
    page("GET /console/members?q=hankanni", &[Admin]), page("GET /console/orders?q=hankanni", &[Admin]),
    page("GET /console/audit?q=hankanni", &[Admin]), page("GET /console/statements?month=2027-01", &[Admin]),
];

/// The policies were bought 24 seconds apart, up to the tests' own day.
async fn world_of(policies: u32) -> World {
    let app = TestApp::start().await;
    let script =
        |name: &str| format!("--file={}/crates/bench/sql/{name}.sql", env!("CARGO_MANIFEST_DIR"));
    let start = format!(
        "--command=UPDATE benefit_providers SET created_at = timestamptz '2027-01-15T06:00Z' - {policies} * interval '24 s'"
    );
    let mut load = Command::new("psql");
    load.args([
        &app.database_url,
        "--no-psqlrc",
        "--set=ON_ERROR_STOP=1",
        "--set=key=",
        &format!("--set=last={policies}"),
    ])
    .args([
        script("catalogue"),
        start,
        script("people"),
        script("policies"),
        script("annual_payers"),
    ])
    // The rows agree by construction, so their foreign keys are not checked.
    .env("PGOPTIONS", "-c session_replication_role=replica");
    let loaded = load.output().unwrap();
    assert!(loaded.status.success(), "{loaded:?}");
    app.sql("ANALYZE").await;
    app.simulation.services.runner().await.unwrap();
    app.sql("VACUUM ANALYZE").await;
    World::on(app).await
}

/// In milliseconds: each caller's quickest try, for the caller who waits longest.
async fn time_all(policies: u32) -> BTreeMap<&'static str, f64> {
    let (world, mut times) = (world_of(policies).await, BTreeMap::new());
    let only = std::env::var("ONLY").unwrap_or_default();
    for row in TABLE
        .iter()
        .chain(FILTERED)
        .filter(|row| only.split(',').any(|part| row.route.contains(part)))
    {
        let callers: [Who; 7] = [Owner, Partner, Provider, Issuer, Agent, Staff, Admin];
        let mut longest: f64 = 0.0;
        for who in callers.into_iter().filter(|who| row.allows(*who)) {
            let mut quickest = f64::MAX;
            for _ in 0..TRIES {
                let response = world.attempt(row, who).await;
                assert!(
                    response.status < 400 || response.status == 413,
                    "{} as {who:?}: {:.300}",
                    row.route,
                    response.text()
                );
                quickest = quickest.min(world.took.get().as_secs_f64() * 1000.0);
            }
            longest = longest.max(quickest);
        }
        times.insert(row.route, longest);
    }
    times
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "a benchmark, which scripts/bench-routes runs"]
async fn every_route_at_two_sizes() {
    let small: u32 = std::env::var("POLICIES").map_or(10_000, |count| count.parse().unwrap());
    let (few, many) = (time_all(small).await, time_all(small * 10).await);
    let mut rows: Vec<(&str, f64, f64)> = many
        .iter()
        .map(|(route, ms)| (*route, *ms, ms / few[route].max(SHORTEST_COMPARED_MS)))
        .collect();
    println!("{} routes, at {} and at {small} policies", rows.len(), small * 10);
    for (title, by_growth) in [("The slowest", false), ("The fastest-growing", true)] {
        let rank = |(_, ms, growth): &(&str, f64, f64)| if by_growth { *growth } else { *ms };
        rows.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        println!("\n{title}:");
        for (route, ms, growth) in rows.iter().take(SHOWN) {
            println!("{ms:9.1} ms  × {growth:4.1}  {route}");
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "a benchmark, which scripts/bench-routes runs"]
async fn a_daily_payer_after_a_month_and_after_a_year() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, policy) = app.insured(&benefit, term("2026-01-17", "2027-01-16")).await;
    app.give_wallet(&member, 9000).await;
    let (browser, id) = (app.browser_of(&member.email).await, text(&policy["id"]));
    let first: chrono::NaiveDate = "2026-01-17".parse().unwrap();
    let mut order_ms = f64::MAX;
    for (days, day) in (1..=360).zip(first.iter_days()) {
        let sent_at = Instant::now();
        provider
            .collect(&policy, json!({ "premium_period": "daily", "for_date": day }))
            .await
            .created();
        order_ms = order_ms.min(sent_at.elapsed().as_secs_f64() * 1000.0);
        if days == 36 || days == 360 {
            println!("\nAfter {days} daily payments:\n{order_ms:9.1} ms  an order");
            for page in ["", "/account", "/pay"] {
                let sent_at = Instant::now();
                browser.get(&format!("/my/policies/{id}{page}")).await;
                println!(
                    "{:9.1} ms  /my/policies/{{policy_id}}{page}",
                    sent_at.elapsed().as_secs_f64() * 1000.0
                );
            }
        }
        if days % 36 == 30 {
            order_ms = f64::MAX;
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "a benchmark, which scripts/bench-routes runs"]
async fn the_lists_and_the_feed_of_one_partner_and_one_insurer() {
    let app = world_of(100_000).await.app;
    let key = app.admin.api_key("partner", &[]).await;
    let busiest = "SELECT provider_id::text FROM insurance_policies GROUP BY 1 ORDER BY count(*) DESC LIMIT 1";
    let provider_id: String = sqlx::query_scalar(busiest).fetch_one(app.pool()).await.unwrap();
    app.sql(&format!(
        "UPDATE users SET partner_id = '{}', external_id = id WHERE role = 'member';
         INSERT INTO new_events
         SELECT gen_random_uuid(), 'policy.updated', id, primary_user_id, provider_id, 'all',
             to_jsonb(p) - 'people', created_at
         FROM insurance_policies p, generate_series(1, 3)",
        text(&key["id"])
    ))
    .await;
    let started = std::time::Instant::now();
    app.admin.get("/events").await.ok();
    println!(
        "Giving {} events and every policy their places: {:?}",
        app.count("events").await,
        started.elapsed()
    );
    app.sql("VACUUM ANALYZE").await;
    let partner = app.anyone.token_for_key(&text(&key["key"])).await;
    let insurer =
        app.anyone.token_for_key(&text(&app.admin.issuer_key(&provider_id).await["key"])).await;
    let middle = partner.get("/partner/policies?offset=50000").await.ok()["data"][0].take();
    let (since, member) = (text(&middle["updated_at"]), text(&middle["external_id"]));
    let asked = [
        (&partner, "/events?after=ev_150000".to_owned()),
        (&insurer, "/events?after=ev_150000".to_owned()),
        (&app.admin, "/events?after=ev_150000".to_owned()),
        (&partner, "/partner/members?".to_owned()),
        (&partner, "/partner/members?status=died".to_owned()),
        (&partner, format!("/partner/members?external_id={member}")),
        (&partner, "/partner/policies?".to_owned()),
        (&partner, "/partner/policies?status=pending".to_owned()),
        (&partner, format!("/partner/policies?external_id={member}")),
        (&partner, format!("/partner/policies?updated_since={since}")),
        (&insurer, "/provider/policies?".to_owned()),
        (&insurer, "/provider/policies?status=pending".to_owned()),
        (&insurer, "/provider/policies?status=active&standing=unpaid".to_owned()),
        (&insurer, "/provider/policies?status=active&standing=failed".to_owned()),
        (&insurer, format!("/provider/policies?updated_since={since}")),
    ];
    for (client, path) in asked {
        let (mut times, mut rows) = (Vec::new(), 0);
        for _ in 0..11 {
            let started = std::time::Instant::now();
            let page = client.get(&format!("{path}&limit=100")).await;
            times.push(started.elapsed());
            rows = page.ok()["data"].as_array().unwrap().len();
        }
        times.sort();
        println!("{:>9.1?}  {rows:3} rows  {path}", times[5]);
    }
}
