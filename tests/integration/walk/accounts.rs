//! After every step, each account and timeline must equal the reckoning.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use rand::seq::IteratorRandom;

use super::books::standing;
use super::life::Origin;
use super::reckoning::{Day, PLANS, People};
use super::{Life, World, amount, date, plus};
use crate::support::*;

/// Its first and last day, its plan, its sum insured in paise, and its people.
type Span = (NaiveDate, NaiveDate, String, i64, People);

/// Joins those that follow each other and are alike.
fn joined(spans: impl Iterator<Item = Span>) -> Vec<Span> {
    let mut all: Vec<Span> = Vec::new();
    for span in spans {
        match all.last_mut() {
            Some(last)
                if plus(last.1, 1) == span.0
                    && (&last.2, last.3, last.4) == (&span.2, span.3, span.4) =>
            {
                last.1 = span.1
            }
            _ => all.push(span),
        }
    }
    all
}

fn spans_of(days: &[Day]) -> Vec<Span> {
    joined(days.iter().map(|day| {
        (
            day.date,
            day.date,
            PLANS[day.plan].code.to_owned(),
            PLANS[day.plan].sum_insured * 100,
            day.people,
        )
    }))
}

fn spans_in(timeline: &Value, family: &[String]) -> Vec<Span> {
    joined(timeline["spans"].as_array().unwrap().iter().map(|span| {
        let people = [0, 1, 2, 3].map(|person| {
            span["dependant_ids"].as_array().unwrap().contains(&json!(family[person]))
        });
        (
            date(&span["start"]).unwrap(),
            date(&span["end"]).unwrap(),
            text(&span["plan_code"]),
            amount(span, "coverage_amount"),
            people,
        )
    }))
}

impl Life {
    /// One of those who may read its records over REST.
    pub fn reader(&mut self, world: &World) -> Client {
        let is_whole = self.erased.is_none();
        let readers = [
            (&world.app.admin, true),
            (&self.member.client, is_whole),
            (&world.partner, is_whole && self.origin == Origin::Partner),
            (&world.agent, is_whole && self.has_agent),
        ];
        readers.into_iter().filter(|(_, may)| *may).choose(&mut self.random).unwrap().0.clone()
    }

    /// `stated` is the sum of all the statements' rows, by policy.
    pub async fn check_accounts(&mut self, world: &World, stated: &BTreeMap<String, i64>) {
        let reader = self.reader(world);
        let policies = reader.get(&self.member.path("/insurance_policies?limit=100")).await.ok();
        let (mut from_wallet, mut cash) = (0, 0);
        let mut has_refunded_an_import = false;
        assert_eq!(policies["total"], self.held.len(), "{}", self.context());
        for (held, policy) in
            self.held.iter_mut().zip(policies["data"].as_array().unwrap().iter().rev())
        {
            let account = reader.get(&self.member.policy_path(policy, "/account")).await.ok();
            let context = || {
                format!(
                    "{}, on {}\n{:#?}\n{:?}\n{account:#}",
                    self.name, world.today, self.story, held.reckoning
                )
            };
            let entries = account["entries"].as_array().unwrap();
            let stands = |entry: &&Value| {
                let counts: &[&str] = if entry["kind"] == "payment" {
                    &["confirmed"]
                } else {
                    &["pending", "payout", "paid"]
                };
                counts.iter().any(|state| entry["state"] == *state)
            };
            let mut imported = 0;
            let mut money = vec![(None, amount(&account, "written_off_amount"))];
            for payment in entries.iter().filter(|entry| entry["kind"] == "payment") {
                if payment["state"] == "pending" {
                    let shown = (&payment["method"], &payment["amount"]);
                    let reported: i64 = entries
                        .iter()
                        .filter(|entry| entry["state"] == "reported")
                        .map(|entry| amount(entry, "amount"))
                        .sum();
                    assert_eq!(
                        shown,
                        (&json!("online"), &json!(amount(&account, "due_amount") - reported)),
                        "{}",
                        context()
                    );
                }
                let paid = if stands(&payment) { standing(&account, payment) } else { 0 };
                let refunds = entries.iter().filter(|entry| {
                    entry["kind"] == "refund" && entry["of_entry"] == payment["id"]
                });
                let kept = paid
                    - refunds.filter(stands).map(|refund| amount(refund, "amount")).sum::<i64>();
                money.push((date(&payment["for_date"]).filter(|_| paid > 0), kept));
                if payment["method"] == "opening" {
                    imported += paid;
                    has_refunded_an_import |= kept < paid;
                }
                if payment["method"] == "wallet" { from_wallet += kept } else { cash += paid }
            }
            let kept: i64 = money[1..].iter().map(|(_, kept)| kept).sum();
            let days = held.reckoning.days();
            let (cost, due) = match account["premium_period"].as_str() {
                Some("daily") => held.reckoning.by_day(&days, &money, world.today),
                _ => held.reckoning.by_year(&days, &money, world.today),
            };
            let shown =
                ["cost_amount", "due_amount", "credit_amount"].map(|field| amount(&account, field));
            assert_eq!(shown, [cost, due, (kept - cost).max(0)], "{}", context());
            let insured = world
                .provider
                .get(&format!("/provider/policies/{}", text(&policy["id"])))
                .await
                .ok();
            assert_eq!(
                [&policy["due_amount"], &insured["account"]["due_amount"]],
                [due, due],
                "{}",
                context()
            );
            assert!(kept <= cost || held.was_edited, "money is kept for no cover: {}", context());
            assert!(money[0].1 <= (cost - kept).max(0), "too much is written off: {}", context());
            let net = amount(&account, "paid_amount") - amount(&account, "refunded_amount");
            assert_eq!(
                [net, imported + stated.get(&text(&policy["id"])).copied().unwrap_or(0)],
                [kept; 2],
                "{}",
                context()
            );
            let days = if held.reckoning.activated_on.is_some() { days } else { Vec::new() };
            let timeline = reader.get(&self.member.policy_path(policy, "/timeline")).await.ok();
            assert_eq!(spans_in(&timeline, &self.family), spans_of(&days), "{}", context());
            (held.policy, held.account, held.covered_days) = (policy.clone(), account, days);
        }
        if has_refunded_an_import {
            self.count("refund an imported payment");
        }
        let debited = self.deposited - world.app.balance(&self.wallet).await;
        assert_eq!((from_wallet, cash), (debited, self.cash), "{}: {:#?}", self.name, self.story);
    }
}
