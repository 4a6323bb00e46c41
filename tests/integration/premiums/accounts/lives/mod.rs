//! Random lives, each checked against a reckoning by the day after every step.
//!
//! `LIVES` and `LIVES_SEED` set the number and the seed. Lives share a server and its clock, so they
//! take their steps in rounds. docs/premiums.md has the long run.

mod checks;
mod money;
mod reckoning;
mod steps;
mod ways;

use std::collections::BTreeMap;

use chrono::{NaiveDate, TimeDelta};
use futures::{StreamExt, stream};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use self::checks::Statements;
use self::reckoning::{PLANS, Reckoning};
use crate::support::*;

const ROUNDS: usize = 24;
const LIVES_A_SERVER: u64 = 100;
const AT_ONCE: usize = 6;

struct World {
    app: TestApp,
    provider: Client,
    provider_id: String,
    benefit: String,
    today: NaiveDate,
}

struct Held {
    policy: Value,
    reckoning: Reckoning,
    activated_on: Option<NaiveDate>,
    /// A request, the day on which it was made, and the plan if it is a change.
    waiting: Option<(Value, NaiveDate, Option<usize>)>,
    /// Only an admin's edit may leave a credit waiting.
    was_edited: bool,
    account: Value,
}

struct Life {
    name: String,
    random: StdRng,
    member: Member,
    wallet: String,
    family: Vec<String>,
    /// Oldest first.
    held: Vec<Held>,
    deposited: i64,
    /// All that was paid other than from the wallet.
    cash: i64,
    /// A link that is open in the member's browser.
    link: Option<Value>,
    story: Vec<String>,
    done: BTreeMap<&'static str, u64>,
}

fn date(value: &Value) -> Option<NaiveDate> {
    value.as_str()?.parse().ok()
}

fn plus(day: NaiveDate, days: i64) -> NaiveDate {
    day + TimeDelta::days(days)
}

fn amount(value: &Value, field: &str) -> i64 {
    value[field].as_i64().unwrap()
}

impl Held {
    fn new(policy: Value) -> Self {
        let plan = PLANS.iter().position(|plan| policy["plan_code"] == plan.0).unwrap();
        let terms = Vec::from_iter(date(&policy["start_date"]).zip(date(&policy["end_date"])));
        let reckoning = Reckoning {
            terms,
            stopped_on: None,
            is_free: false,
            plans: vec![(NaiveDate::MIN, plan)],
        };
        Self {
            policy,
            reckoning,
            activated_on: None,
            waiting: None,
            was_edited: false,
            account: json!({ "entries": [] }),
        }
    }

    fn is(&self, status: &str) -> bool {
        self.policy["status"] == status
    }

    fn last_day(&self) -> Option<NaiveDate> {
        let end = self.reckoning.terms.last()?.1;
        Some(self.reckoning.stopped_on.map_or(end, |stop| stop.min(end)))
    }

    fn entry(&self, wanted: impl Fn(&Value) -> bool) -> Option<Value> {
        self.account["entries"].as_array().unwrap().iter().find(|entry| wanted(entry)).cloned()
    }

    fn stop(&mut self, day: NaiveDate) {
        let stopped_on = &mut self.reckoning.stopped_on;
        *stopped_on = Some(stopped_on.map_or(day, |earlier| earlier.min(day)));
    }
}

impl Life {
    async fn begin(world: &World, key: &Value, seed: u64, number: u64) -> Self {
        let mut random = StdRng::seed_from_u64((seed << 32) + number);
        let member = world
            .app
            .anyone
            .partner_member(key, &number.to_string())
            .await
            .onboarded(json!({}))
            .await;
        let family = vec![
            member.spouse().await,
            member.child("2020-01-01").await,
            member.child("2022-01-01").await,
        ];
        let rupees = *[150, 150, 5000, 40_000, 40_000].choose(&mut random).unwrap();
        let wallet = world.app.give_wallet(&member, rupees).await;
        let name = format!("seed {seed}, life {number}");
        Self {
            name,
            random,
            member,
            wallet,
            family,
            held: Vec::new(),
            deposited: rupees * 100,
            cash: 0,
            link: None,
            story: Vec::new(),
            done: BTreeMap::new(),
        }
    }

    /// `None` if it was refused, as random steps often are.
    fn note(&mut self, what: &'static str, sent: &Value, answer: Response) -> Option<Value> {
        self.story.push(format!("{what} {sent}: {}", answer.status));
        assert!(answer.status < 500, "{}: {:#?} {}", self.name, self.story, answer.text());
        (answer.status < 300).then(|| {
            *self.done.entry(what).or_default() += 1;
            answer.json()
        })
    }

    fn people(&self, plan: usize) -> Value {
        json!({ "dependant_ids": self.family[..[0, 1, 3][plan]] })
    }

    fn near(&mut self, day: NaiveDate, days: std::ops::Range<i64>) -> NaiveDate {
        plus(day, self.random.random_range(days))
    }
}

async fn play(seed: u64, numbers: std::ops::Range<u64>, done: &mut BTreeMap<&'static str, u64>) {
    let mut random = StdRng::seed_from_u64(seed ^ (numbers.start << 16));
    let today = plus("2027-01-01".parse().unwrap(), random.random_range(0..450));
    let app = TestApp::at(&format!("{today}T00:00:00Z")).await;
    let provider_id = app.admin.provider(json!({ "registers_patients": false })).await;
    let priced = PLANS.map(|(code, annual, daily)| {
        (code, with(plan(annual), json!({ "daily_premium_amount": daily * 100 })))
    });
    let benefit =
        app.admin.benefit_of(&provider_id, json!({ "plans": BTreeMap::from(priced) })).await;
    let key = app.admin.api_key("partner", &[]).await;
    let mut world = World {
        provider: app.provider_client(&[&provider_id]).await,
        app,
        provider_id,
        benefit,
        today,
    };
    let mut lives: Vec<Life> = stream::iter(numbers)
        .map(|number| Life::begin(&world, &key, seed, number))
        .buffered(AT_ONCE)
        .collect()
        .await;

    let mut statements = Statements::default();
    for round in 0..ROUNDS {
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
        world
            .app
            .set_clock(&format!("{}T{:02}:{}0:00Z", world.today, 1 + round / 2, round % 2 * 3))
            .await;

        assert_eq!(world.app.count_unmatched_online().await, 0, "seed {seed}, round {round}");
        let stated = statements.by_policy(&world, since).await;
        stream::iter(&mut lives)
            .for_each_concurrent(AT_ONCE, |life| life.check(&world, &stated))
            .await;
        let accounts = lives.iter().flat_map(|life| &life.held).map(|held| &held.account);
        let figures =
            world.app.admin.get("/reports/health?from=2027-01-01").await.ok()["totals"].clone();
        let listed: i64 = figures["arrears"]
            .as_object()
            .unwrap()
            .values()
            .map(|tally| amount(tally, "amount"))
            .sum();
        assert_eq!(
            listed,
            accounts.map(|account| amount(account, "due_amount")).sum::<i64>(),
            "seed {seed}, round {round}"
        );
        assert_eq!(amount(&figures, "collected_amount"), stated.values().sum::<i64>());
    }
    for (what, count) in lives.iter().flat_map(|life| &life.done) {
        *done.entry(what).or_default() += count;
    }
    world.app.simulation.stop().await;
}

#[tokio::test]
async fn every_account_agrees_with_a_reckoning_by_the_day() {
    let (count, seed) = (setting("LIVES", 40), setting("LIVES_SEED", 1));
    let mut done = BTreeMap::new();
    for first in (0..count).step_by(LIVES_A_SERVER as usize) {
        play(seed, first..count.min(first + LIVES_A_SERVER), &mut done).await;
    }
    println!("seed {seed}, {count} lives: {done:?}");
    for what in [
        "new term",
        "reissue",
        "end by hand",
        "correct the end",
        "renew",
        "approve a change",
        "approve a cancellation",
        "daily order",
        "autopay",
        "cash",
        "confirm a report",
        "turn a report down",
        "pay online",
        "pay a withdrawn link",
    ] {
        assert!(done.contains_key(what), "no life did this: {what}");
    }
}
