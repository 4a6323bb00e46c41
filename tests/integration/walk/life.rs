//! One family, and what it is known to hold.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use rand::RngExt;
use rand::rngs::StdRng;

use super::reckoning::{Day, Death, People, Reckoning};
use super::rentals::Rental;
use super::{World, date, plus, routes};
use crate::support::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Partner,
    Desk,
    Import,
}

pub struct Waiting {
    pub request: Value,
    pub asked_on: NaiveDate,
    /// For a change: who is to join or leave.
    pub change: Option<(usize, bool)>,
}

pub struct Held {
    pub policy: Value,
    pub reckoning: Reckoning,
    pub waiting: Option<Waiting>,
    /// Who was on record as dead when it was bought, and still is.
    pub was_bought_without: People,
    /// Only an admin's edit may leave a credit waiting.
    pub was_edited: bool,
    pub account: Value,
    /// As of the last check. There are none until it is issued.
    pub covered_days: Vec<Day>,
    /// The address of a verification link that has not been stopped.
    pub link: Option<String>,
}

pub struct Life {
    pub name: String,
    pub random: StdRng,
    pub origin: Origin,
    /// Three letters that are in all its names, its address and its policy numbers, and in no other life's.
    pub tag: String,
    pub phone: String,
    /// Once the member has died, its client is an admin's.
    pub member: Member,
    pub browser: Option<Client>,
    pub has_agent: bool,
    pub wallet: String,
    /// In the order of [`People`].
    pub family: Vec<String>,
    pub deaths: [Option<Death>; 4],
    /// Oldest first.
    pub held: Vec<Held>,
    pub deposited: i64,
    /// All that was paid other than from the wallet.
    pub cash: i64,
    /// A payment link that is open in the member's browser.
    pub link: Option<Value>,
    /// Oldest first. Only some families rent.
    pub rentals: Vec<Rental>,
    pub is_tenant: bool,
    /// From this round on it settles up, to be erased.
    pub leaves_in: Option<usize>,
    /// Set once it is, with whether its policies are retained.
    pub erased: Option<bool>,
    pub story: Vec<String>,
    pub done: BTreeMap<String, u64>,
}

impl Held {
    pub fn new(world: &World, policy: Value, people: People, deaths: [Option<Death>; 4]) -> Self {
        let terms = Vec::from_iter(date(&policy["start_date"]).zip(date(&policy["end_date"])));
        let moves = (0..4).map(|person| (NaiveDate::MIN, person, people[person])).collect();
        Self {
            policy,
            reckoning: Reckoning { terms, moves, deaths, rise: world.rise, ..Reckoning::default() },
            waiting: None,
            was_bought_without: deaths.map(|death| death.is_some()),
            was_edited: false,
            account: json!({ "entries": [] }),
            covered_days: Vec::new(),
            link: None,
        }
    }

    pub fn id(&self) -> String {
        text(&self.policy["id"])
    }

    pub fn is(&self, status: &str) -> bool {
        self.policy["status"] == status
    }

    pub fn is_open(&self) -> bool {
        ["pending", "active", "requires_policy_reissuance", "requires_customer_renewal_in_grace"]
            .iter()
            .any(|status| self.is(status))
    }

    pub fn last_day(&self) -> Option<NaiveDate> {
        let end = self.reckoning.terms.last()?.1;
        Some(self.reckoning.stopped_on.map_or(end, |stop| stop.min(end)))
    }

    pub fn entry(&self, wanted: impl Fn(&Value) -> bool) -> Option<Value> {
        self.account["entries"].as_array().unwrap().iter().find(|entry| wanted(entry)).cloned()
    }

    pub fn stop(&mut self, day: NaiveDate) {
        let stopped_on = &mut self.reckoning.stopped_on;
        *stopped_on = Some(stopped_on.map_or(day, |earlier| earlier.min(day)));
    }

    pub fn take_waiting(&mut self) -> Option<Waiting> {
        self.reckoning.asked_to_end_on = None;
        self.waiting.take()
    }
}

impl Life {
    pub async fn step(&mut self, world: &World) -> Option<()> {
        self.story.push(format!("on {}", world.today));
        if self.leaves_in.is_some_and(|round| round <= world.round) {
            return self.settle_up(world).await;
        }
        for _ in 0..2 * usize::from(self.is_tenant) {
            self.rent(world).await;
        }
        let is_over =
            |held: &Held| ["expired", "rejected", "cancelled"].iter().any(|status| held.is(status));
        if self.held.last().is_none_or(|held| is_over(held) && self.random.random_bool(0.7)) {
            self.buy(world).await;
        }
        let at = self
            .held
            .len()
            .checked_sub(1)?
            .saturating_sub(usize::from(self.random.random_ratio(1, 4)));
        self.story.push(format!("policy {at}"));
        self.pay_another_way(world, at).await;
        self.use_receipts(world, at).await;
        if self.random.random_bool(0.5) {
            self.move_money(world, at).await;
        }
        match self.random.random_range(0..20) {
            ..12 if self.held[at].is("pending") => self.activate(world, at).await,
            ..12 if self.held[at].waiting.is_some() => self.decide(world, at).await,
            0..6 => self.ask(world, at).await,
            6..13 => self.edit(world, at).await,
            13..17 => self.renew(world, at).await,
            _ => self.move_money(world, at).await,
        };
        match self.random.random_range(0..20) {
            0..2 => self.lose_someone(world).await,
            2..5 => self.take_a_death_back(world).await,
            5..8 => self.share_proof(world, at).await,
            8..10 => self.change_details(world, at).await,

            _ => None,
        }
    }

    pub fn count(&mut self, what: &str) {
        *self.done.entry(what.to_owned()).or_default() += 1;
    }

    /// `None` if it was refused, as random steps often are.
    pub fn note(&mut self, what: &str, sent: &Value, answer: Response) -> Option<Value> {
        self.story.push(format!("{what} {sent}: {}", answer.status));
        assert!(answer.status < 500, "{} {}", self.context(), answer.text());
        (answer.status < 300).then(|| {
            self.count(what);
            self.count(routes::of(&answer.request));
            if answer.bytes.is_empty() { Value::Null } else { answer.json() }
        })
    }

    /// Sends a page's form twice at once, and its confirmation too. `None` if it is not offered, or was refused.
    pub async fn tap_twice(
        &mut self,
        browser: &Client,
        page: &str,
        (id, action): (&str, &str),
        typed: &[(&str, &str)],
    ) -> Option<()> {
        let form = Form::find(&browser.get(page).await.text(), id)?;
        let mut answer = browser
            .send_twice(&typed.iter().fold(form, |form, (name, value)| form.with(name, value)))
            .await;
        if answer.status == 200 && answer.text().contains("<title>Confirm: ") {
            answer = browser.send_twice(&Form::in_page(&answer.text(), id)).await;
        }
        self.story.push(format!("{action} {typed:?}: {}", answer.status));
        assert!(answer.status < 500, "{} {}", self.context(), words_on(&answer.text()));
        let is_done = answer.status == 303 && !answer.header("set-cookie").contains("warning");
        is_done.then(|| self.count(&format!("POST /api/{action}")))
    }

    pub fn context(&self) -> String {
        format!("{}: {:#?}", self.name, self.story)
    }

    pub fn first_name(&self, person: usize) -> String {
        format!("{}{}", ["Asha", "Meera", "Tara", "Devi"][person], self.tag)
    }

    pub fn new_number(&self) -> String {
        format!("W{}Q-{}", self.tag.to_uppercase(), unique())
    }

    pub fn ids_of(&self, people: People) -> Vec<&str> {
        (0..4).filter(|person| people[*person]).map(|person| self.family[person].as_str()).collect()
    }

    pub fn near(&mut self, day: NaiveDate, days: std::ops::Range<i64>) -> NaiveDate {
        plus(day, self.random.random_range(days))
    }
}
