//! Seeded walks over the whole product. Each is one family's life, checked after every step against a
//! reckoning by the day, and against all else that the product says of it.
//!
//! `WALKS` and `WALKS_SEED` set the number and the seed. Lives share a server and its clock, so they
//! take their steps in rounds. CONTRIBUTING.md says how to add a step.

mod accounts;
mod arrivals;
mod books;
mod erasure;
mod family;
mod life;
mod money;
mod pages;
mod policies;
mod reckoning;
mod rentals;
mod reports;
mod routes;
mod studios;
mod ways;

use std::collections::BTreeMap;

use chrono::{DateTime, Months, NaiveDate, NaiveTime, TimeDelta, Utc};
use futures::{StreamExt, stream};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use self::life::{Held, Life};
use self::reckoning::PLANS;
use self::rentals::{Filings, TIERS, ZONE, month_of};
use self::reports::Statements;
use crate::support::*;

const ROUNDS: usize = 24;
const LIVES_A_SERVER: u64 = 100;
const AT_ONCE: usize = 6;

struct World {
    app: TestApp,
    /// An admin's browser.
    console: Client,
    agent_id: String,
    agent: Client,
    /// The agent's browser.
    desk: Client,
    partner_key: Value,
    partner: Client,
    provider: Client,
    provider_id: String,
    benefit: String,
    /// The rupees by which every annual premium has gone up.
    rise: i64,
    location: String,
    tiers: [String; 2],
    now: DateTime<Utc>,
    today: NaiveDate,
    round: usize,
}

fn date(value: &Value) -> Option<NaiveDate> {
    value.as_str()?.parse().ok()
}

fn plus(day: NaiveDate, days: i64) -> NaiveDate {
    day + TimeDelta::days(days)
}

fn amount(value: &Value, field: &str) -> i64 {
    value[field].as_i64().unwrap_or_else(|| panic!("no {field} in {value}"))
}

fn plans(rise: i64) -> Value {
    let priced = PLANS.iter().map(|one| {
let own = json!({ "daily_premium_amount": one.daily * 100, "coverage_amount": one.sum_insured * 100 });
(one.code, with(plan(one.annual + rise), own))
});
    json!({ "plans": BTreeMap::from_iter(priced) })
}

impl World {
    async fn on(today: NaiveDate) -> Self {
        let app = TestApp::at(&format!("{today}T00:00:00Z")).await;
        let provider_id = app
            .admin
            .provider(json!({ "registers_patients": false, "commission_basis_points": 750 }))
            .await;
        let benefit = app.admin.benefit_of(&provider_id, plans(0)).await;
        let (partner_key, (agent_id, agent)) =
            (app.admin.api_key("partner", &[]).await, app.staff("agent").await);
        Self {
            console: app.browser_of(ADMIN_EMAIL).await,
            agent: app.token_of(&agent).await,
            desk: app.browser_of(&agent).await,
            partner: app.anyone.token_for_key(&text(&partner_key["key"])).await,
            provider: app
                .anyone
                .token_for_key(&text(&app.admin.issuer_key(&provider_id).await["key"]))
                .await,
            location: app.location(json!({ "time_zone": ZONE.name() })).await,
            tiers: [app.tier(TIERS[0]).await, app.tier(TIERS[1]).await],
            now: today.and_time(NaiveTime::MIN).and_utc(),
            app,
            agent_id,
            partner_key,
            provider_id,
            benefit,
            today,
            round: 0,
            rise: 0,
        }
    }
}

async fn play(seed: u64, numbers: std::ops::Range<u64>, done: &mut BTreeMap<String, u64>) {
    let mut random = StdRng::seed_from_u64(seed ^ (numbers.start << 16));
    let mut world =
        World::on(plus("2027-01-01".parse().unwrap(), random.random_range(0..450))).await;
    let mut lives: Vec<Life> = stream::iter(numbers)
        .map(|number| Life::begin(&world, seed, number))
        .buffered(AT_ONCE)
        .collect()
        .await;
    let (mut statements, mut filings) = (Statements::default(), Filings::default());
    for round in 0..ROUNDS {
        world.round = round;
        if round % 8 == 5 {
            world.rise += 107;
            let edit = world
                .app
                .admin
                .patch(
                    &format!("/benefits/{}", world.benefit),
                    json!({ "benefit_details": plans(world.rise) }),
                )
                .await;
            *done.entry(routes::of(&edit.expect(200).request).to_owned()).or_default() += 1;
        }
        books::keep(&world, done).await;
        for fault in ["error", "drop_reply", "late_error"] {
            for service in ["wallet", "razorpay"] {
                let (skip, times) = (random.random_range(0..4), 1 + lives.len() as u32 / 40);
                world.app.fault(service, fault, skip, times).await;
            }
        }
        stream::iter(&mut lives)
            .for_each_concurrent(AT_ONCE, async |life| {
                life.step(&world).await;
                life.finish_online(&world).await;
            })
            .await;
        world.app.sandbox.delete("/control/faults").await.ok();
        if random.random_ratio(1, 3) {
            world.app.lose_webhooks().await;
        }
        let behaviour = ["succeeds", "succeeds", "succeeds_later", "fails_later", "refused"]
            .choose(&mut random);
        world.app.sandbox.post("/control/refunds", json!({ "behaviour": behaviour })).await.ok();
        let since = world.today;
        world.today = plus(since, *[0, 1, 5, 20, 30, 45, 70].choose(&mut random).unwrap());
        let now = format!("{}T{:02}:{}0:00Z", world.today, 1 + round / 2, round % 2 * 3);
        world.now = now.parse().unwrap();
        // The clock may move by less than the pause between two readings.
        world.app.sql("UPDATE jobs SET due_at = 'epoch' WHERE kind = 'read_razorpay'").await;
        world.app.set_clock(&now).await;
        let place = format!("seed {seed}, round {round}");
        assert_eq!(world.app.count_unmatched_online().await, 0, "{place}");

        world.app.check_books(&place).await;
        let stated = statements.by_policy(&world, since).await;
        stream::iter(&mut lives)
            .for_each_concurrent(AT_ONCE, async |life| {
                life.check_accounts(&world, &stated).await;
                life.check_what_is_shown(&world).await;
            })
            .await;
        reports::check(&world, &lives, since, stated.values().sum(), &place).await;
        let (earlier, files) =
            (month_of(world.now) - Months::new(random.random_range(1..4)), round % 2 == 0);
        filings.check(&world, &mut lives, earlier, files).await;
        *done.entry("POST /api/file_report".to_owned()).or_default() += u64::from(files);
        assert_eq!(world.app.count("outbox WHERE channel = 'mail' AND (state = 'failed' OR state = 'waiting' AND attempts > 0)").await, 0, "{place}");
    }
    for (what, count) in lives.iter().flat_map(|life| &life.done) {
        *done.entry(what.clone()).or_default() += count;
    }
    world.app.check_with_hledger("").await;
    world.app.simulation.stop().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn every_page_paper_and_sum_agrees_with_a_reckoning_by_the_day() {
    let (count, seed) = (setting("WALKS", 40), setting("WALKS_SEED", 1));
    let mut done = BTreeMap::new();
    for first in (0..count).step_by(LIVES_A_SERVER as usize) {
        play(seed, first..count.min(first + LIVES_A_SERVER), &mut done).await;
    }
    println!("seed {seed}, {count} walks: {done:#?}");
    let kinds = [
        "new term",
        "reissue",
        "end by hand",
        "correct the end",
        "approve a change",
        "approve a cancellation",
        "daily order",
        "cash",
        "turn a report down",
        "pay online",
        "lose a dispute",
        "be refunded from the dashboard",
        "keep a credit unapplied",
        "pay a withdrawn link",
        "the holder dies",
        "refund an imported payment",
        "have a break in cover",
        "pay for cover from credit",
        "have an invoice refunded",
        "be marked unpaid",
        "pay rent that is draft",
    ];
    let missed = Vec::from_iter(
        kinds
            .into_iter()
            .chain(routes::STEPS.iter().copied())
            .filter(|what| !done.contains_key(*what)),
    );
    assert!(missed.is_empty(), "no walk did this: {missed:#?}");
}
