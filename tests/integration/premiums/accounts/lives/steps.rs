//! What a life does to its policies, and what that means for its reckoning.

use chrono::NaiveDate;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Held, Life, World, date, plus};
use crate::premiums::accounts::{LAPSED, REISSUE};
use crate::support::*;

const FREE_LOOK_DAYS: i64 = 30;

impl Life {
    pub async fn step(&mut self, world: &World) -> Option<()> {
        self.story.push(format!("on {}", world.today));
        let is_over =
            |held: &Held| ["expired", "rejected", "cancelled"].iter().any(|status| held.is(status));
        if self.held.last().is_none_or(|held| is_over(held) && self.random.random_bool(0.7)) {
            let plan = self.random.random_range(0..3);
            let body = with(application(&world.benefit, &[]), self.people(plan));
            let policy = self.note("buy", &json!(plan), self.member.try_buy(body).await)?;
            self.held.push(Held::new(policy));
        }
        let at = self.held.len().saturating_sub(1 + usize::from(self.random.random_ratio(1, 4)));
        self.story.push(format!("policy {at}"));
        self.pay_another_way(world, at).await;
        if self.random.random_bool(0.5) {
            self.move_money(world, at).await;
        }
        match self.random.random_range(0..20) {
            ..12 if self.held[at].is("pending") => self.activate(world, at).await,
            ..12 if self.held[at].waiting.is_some() => self.decide(world, at).await,
            0..6 => self.ask(world, at).await,
            6..13 => self.edit(world, at).await,
            13..17 => self.renew(at).await,
            _ => self.move_money(world, at).await,
        }
    }

    async fn patch(
        &mut self,
        world: &World,
        at: usize,
        what: &'static str,
        update: Value,
    ) -> Option<(NaiveDate, NaiveDate)> {
        let answer = world.app.admin.update_policy(&self.held[at].policy, update.clone()).await;
        let policy = self.note(what, &update, answer)?;
        let dates = (
            date(&policy["start_date"]).unwrap_or_default(),
            date(&policy["end_date"]).unwrap_or_default(),
        );
        (self.held[at].policy, self.held[at].was_edited) = (policy, true);
        Some(dates)
    }

    async fn activate(&mut self, world: &World, at: usize) -> Option<()> {
        if self.random.random_ratio(1, 10) {
            self.patch(world, at, "reject", json!({ "status": "rejected" })).await?;
            (self.held[at].reckoning.is_free, self.held[at].was_edited) = (true, false);
            return Some(());
        }
        let mut update = json!({ "status": "active", "external_policy_id": unique().to_string() });
        if self.held[at].reckoning.terms.is_empty() {
            let start = self.near(world.today, -15..15);
            let length = *[40, 100, 200, 364, 364, 365, 366, 730].choose(&mut self.random).unwrap();
            update = with(update, json!({ "start_date": start, "end_date": plus(start, length) }));
        }
        let term = self.patch(world, at, "activate", update).await?;
        (self.held[at].reckoning.terms, self.held[at].activated_on) =
            (vec![term], Some(world.today));
        Some(())
    }

    async fn edit(&mut self, world: &World, at: usize) -> Option<()> {
        let (today, held) = (world.today, &self.held[at]);
        let (activated_on, last_day) = (held.activated_on?, held.last_day()?);
        let (first, shown_start) =
            (held.reckoning.terms.last()?.0, date(&held.policy["start_date"])?);
        let (is_lapsed, is_active) = (held.is(LAPSED), held.is("active"));
        if held.reckoning.is_free || held.is("expired") || last_day < first.max(activated_on) {
            return None;
        }
        match self.random.random_range(0..10) {
            ..6 if last_day < today => {
                let term = self
                    .patch(
                        world,
                        at,
                        "new term",
                        json!({ "status": "active", "start_date": today }),
                    )
                    .await?;
                let reckoning = &mut self.held[at].reckoning;
                reckoning.terms.last_mut()?.1 = last_day;
                reckoning.terms.push(term);
                reckoning.stopped_on = None;
            }
            _ if is_lapsed => {
                let (_, end) =
                    self.patch(world, at, "reinstate", json!({ "status": "active" })).await?;
                self.held[at].reckoning.terms.last_mut()?.1 = end;
                self.held[at].reckoning.stopped_on = None;
            }
            0..2 if is_active && first <= today => {
                self.patch(world, at, "send for reissue", json!({ "status": REISSUE })).await?;
                self.patch(
                    world,
                    at,
                    "reissue",
                    json!({ "status": "active", "start_date": today }),
                )
                .await?;
            }
            2..4 if is_active
                && first == shown_start
                && self.held[at].reckoning.terms.len() == 1 =>
            {
                let start = self.near(first, -10..10);
                self.patch(world, at, "correct the start", json!({ "start_date": start })).await?;
                self.held[at].reckoning.terms.last_mut()?.0 = start;
            }
            4..6 => {
                let status = *[LAPSED, LAPSED, "expired"].choose(&mut self.random).unwrap();
                self.patch(world, at, "end by hand", json!({ "status": status })).await?;
                self.held[at].stop(today);
            }
            _ => {
                let end = self.near(today, -5..400).max(activated_on);
                self.patch(world, at, "correct the end", json!({ "end_date": end })).await?;
                self.held[at].reckoning.terms.last_mut()?.1 = end;
            }
        }
        Some(())
    }

    async fn renew(&mut self, at: usize) -> Option<()> {
        let policy = self.note(
            "renew",
            &json!({}),
            self.member.ask(&self.held[at].policy, "renew", json!({})).await,
        )?;
        self.held.push(Held::new(policy));
        Some(())
    }

    async fn ask(&mut self, world: &World, at: usize) -> Option<()> {
        let plan = Some(self.random.random_range(0..4)).filter(|plan| *plan < 3);
        let (action, body) =
            plan.map_or(("cancel", json!({})), |plan| ("changes", self.people(plan)));
        let asked = self.note(
            action,
            &json!(plan),
            self.member.ask(&self.held[at].policy, action, body).await,
        )?;
        let held = &mut self.held[at];
        if asked["status"] == "cancelled" {
            (held.reckoning.is_free, held.was_edited) = (true, false);
        } else {
            held.waiting = Some((asked, world.today, plan));
        }
        Some(())
    }

    async fn decide(&mut self, world: &World, at: usize) -> Option<()> {
        let (asked, asked_on, plan) = self.held[at].waiting.take()?;
        let given =
            Some(self.near(world.today, -60..10)).filter(|_| self.random.random_ratio(1, 4));
        let (path, body) = (
            format!("/policy_requests/{}", text(&asked["policy_request_id"])),
            json!({ "effective_date": given }),
        );
        let answer = world.app.admin.post(&format!("{path}/approve"), body.clone()).await;
        if self
            .note(
                if plan.is_some() { "approve a change" } else { "approve a cancellation" },
                &body,
                answer,
            )
            .is_none()
        {
            world.app.admin.post(&format!("{path}/decline"), json!({})).await.ok();
            return None;
        }
        let held = &mut self.held[at];
        let Some(plan) = plan else {
            let day = given.unwrap_or(asked_on);
            let reckoning = &mut held.reckoning;
            reckoning.is_free = day <= plus(held.activated_on?, FREE_LOOK_DAYS);
            reckoning.terms.iter_mut().for_each(|term| term.1 = term.1.min(day));
            held.was_edited = false;
            return Some(());
        };
        let (old, id) = (held.reckoning.plan(), held.policy["id"].clone());
        held.reckoning
            .plans
            .push((given.unwrap_or(if plan > old { world.today } else { asked_on }), plan));

        let is_open = |held: &Held| {
            ["pending", "active", REISSUE, "requires_customer_renewal_in_grace"]
                .iter()
                .any(|status| held.is(status))
        };
        let renewal = self
            .held
            .iter_mut()
            .find(|other| other.policy["renewal_of"] == id && is_open(other))?;
        // Plans nest, so the same people joining or leaving gives the larger or the smaller of the two.
        let own = renewal.reckoning.plan();
        let followed = if plan > old {
            own.max(plan)
        } else if own == old {
            plan
        } else {
            own.min(plan)
        };
        if followed != own {
            renewal.reckoning.plans = vec![(NaiveDate::MIN, followed)];
            *self.done.entry("change a renewal").or_default() += 1;
        }
        Some(())
    }
}
