//! What a life does to its policies, and what that means for its reckoning.

use chrono::NaiveDate;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::life::Waiting;
use super::{Held, Life, World, date, plus};
use crate::premiums::accounts::{LAPSED, REISSUE};
use crate::support::*;

const FREE_LOOK_DAYS: i64 = 30;

impl Life {
    pub async fn buy(&mut self, world: &World) -> Option<()> {
        let size = *[1, 2, 3, 4, 4].choose(&mut self.random).unwrap();
        let people = [0, 1, 2, 3].map(|person| person < size && self.deaths[person].is_none());
        let body = application(&world.benefit, &self.ids_of(people));
        let policy = self.note("buy", &json!(people), self.member.try_buy(body).await)?;
        self.held.push(Held::new(world, policy, people, self.deaths));
        Some(())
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

    pub async fn activate(&mut self, world: &World, at: usize) -> Option<()> {
        if self.random.random_ratio(1, 10) {
            if self.random.random_bool(0.5) {
                self.as_insurer(world, at, "decline", json!({ "reason": "Not taken" })).await?;
            } else {
                self.patch(world, at, "reject", json!({ "status": "rejected" })).await?;
            }
            (self.held[at].reckoning.is_free, self.held[at].was_edited) = (true, false);
            return Some(());
        }
        let mut update = json!({ "status": "active", "external_policy_id": self.new_number() });
        if self.held[at].reckoning.terms.is_empty() {
            let start = self.near(world.today, -15..15);
            let length = *[40, 100, 200, 364, 364, 365, 366, 730].choose(&mut self.random).unwrap();
            update = with(update, json!({ "start_date": start, "end_date": plus(start, length) }));
        }
        let term = if self.random.random_ratio(1, 4) {
            self.activate_by_file(world, at, &update).await?
        } else if self.random.random_ratio(1, 3) {
            update.as_object_mut()?.remove("status");
            let issued = self
                .as_insurer(
                    world,
                    at,
                    "issue",
                    with(update, json!({ "allow_unusual_dates": true })),
                )
                .await?;
            date(&issued["start_date"]).zip(date(&issued["end_date"]))?
        } else {
            self.patch(world, at, "activate", update).await?
        };
        (self.held[at].reckoning.terms, self.held[at].reckoning.activated_on) =
            (vec![term], Some(world.today));
        Some(())
    }

    async fn as_insurer(
        &mut self,
        world: &World,
        at: usize,
        action: &'static str,
        body: Value,
    ) -> Option<Value> {
        let path = format!("/provider/policies/{}/{action}", self.held[at].id());
        let policy = self.note(action, &body, world.provider.post(&path, body.clone()).await)?;
        self.held[at].was_edited = true;
        Some(policy)
    }

    async fn activate_by_file(
        &mut self,
        world: &World,
        at: usize,
        update: &Value,
    ) -> Option<(NaiveDate, NaiveDate)> {
        let [number, start, end] = ["external_policy_id", "start_date", "end_date"]
            .map(|field| update[field].as_str().unwrap_or_default());
        let file = format!("{HEADER}\n{},{number},{start},{end}", self.held[at].id());
        let report = self.note(
            "activate by file",
            update,
            world.app.admin.import("?allow_unusual_dates=true", file).await,
        )?;
        self.held[at].was_edited = true;
        date(&report["changes"][0]["start_date"]).zip(date(&report["changes"][0]["end_date"]))
    }

    pub async fn edit(&mut self, world: &World, at: usize) -> Option<()> {
        let (today, held) = (world.today, &self.held[at]);
        let (activated_on, last_day) = (held.reckoning.activated_on?, held.last_day()?);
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

    pub async fn renew(&mut self, world: &World, at: usize) -> Option<()> {
        let policy = self.note(
            "renew",
            &json!({}),
            self.member.ask(&self.held[at].policy, "renew", json!({})).await,
        )?;
        self.held.push(Held::new(
            world,
            policy,
            self.held[at].reckoning.last_people(),
            self.deaths,
        ));
        Some(())
    }

    pub async fn ask(&mut self, world: &World, at: usize) -> Option<()> {
        let person = self.random.random_range(0..4);
        if person == 0 {
            return self.ask_to_cancel(world, at).await;
        }
        let joins = !self.held[at].reckoning.last_people()[person];
        let body = json!({ if joins { "add_dependant_ids" } else { "remove_dependant_ids" }: [self.family[person]], "nominee_details": external_nominee() });
        let asked = self.note(
            "ask for a change",
            &json!([person, joins]),
            self.member.ask(&self.held[at].policy, "changes", body).await,
        )?;
        self.held[at].waiting = Some(Waiting {
            request: asked["policy_request_id"].clone(),
            asked_on: world.today,
            change: Some((person, joins)),
        });
        Some(())
    }

    pub async fn ask_to_cancel(&mut self, world: &World, at: usize) -> Option<()> {
        let policy = self.held[at].policy.clone();
        match self.browser.clone().filter(|_| self.random.random_bool(0.5)) {
            Some(browser) => {
                self.tap_twice(
                    &browser,
                    &format!("/my/policies/{}/cancel", self.held[at].id()),
                    ("cancel_policy", "cancel_policy"),
                    &[],
                )
                .await?
            }
            None => drop(self.note(
                "ask to cancel",
                &json!({}),
                self.member.ask(&policy, "cancel", json!({})).await,
            )?),
        }
        let requests =
            world.app.admin.get(&self.member.policy_path(&policy, "/requests")).await.ok();
        let held = &mut self.held[at];
        match requests["data"].as_array()?.iter().find(|request| request["state"] == "waiting") {
            None => (held.reckoning.is_free, held.was_edited) = (true, false),
            Some(request) => {
                let asked_on = *held.reckoning.asked_to_end_on.get_or_insert(world.today);
                held.waiting =
                    Some(Waiting { request: request["id"].clone(), asked_on, change: None });
            }
        }
        Some(())
    }

    pub async fn decide(&mut self, world: &World, at: usize) -> Option<()> {
        let Waiting { request, asked_on, change } = self.held[at].take_waiting()?;
        let (admin, path) = (&world.app.admin, format!("/policy_requests/{}", text(&request)));
        if self.leaves_in.is_none() && self.random.random_ratio(1, 8) {
            let own = self
                .member
                .policy_path(&self.held[at].policy, &format!("/requests/{}", text(&request)));
            return self
                .note("withdraw", &Value::Null, self.member.client.delete(&own).await)
                .map(drop);
        }
        let given =
            Some(self.near(world.today, -90..30)).filter(|_| self.random.random_ratio(1, 3));
        let (body, what) = (
            json!({ "effective_date": given }),
            if change.is_some() { "approve a change" } else { "approve a cancellation" },
        );
        if self
            .note(what, &body, admin.post(&format!("{path}/approve"), body.clone()).await)
            .is_none()
        {
            return self
                .note(
                    "decline",
                    &Value::Null,
                    admin.post(&format!("{path}/decline"), json!({})).await,
                )
                .map(drop);
        }
        let held = &mut self.held[at];
        let (reckoning, id) = (&mut held.reckoning, held.policy["id"].clone());
        let Some((person, joins)) = change else {
            let (day, is_first) = (given.unwrap_or(asked_on), held.policy["renewal_of"].is_null());
            reckoning.is_free = day < reckoning.terms.first()?.0
                || (is_first && day <= plus(reckoning.activated_on?, FREE_LOOK_DAYS));
            reckoning.terms.iter_mut().for_each(|term| term.1 = term.1.min(day));
            held.was_edited = false;
            return Some(());
        };
        let before = reckoning.last_plan();
        reckoning.moves.push((world.today, person, joins));
        let rises = reckoning.last_plan() > before;
        reckoning.moves.last_mut()?.0 = given.unwrap_or(if rises { world.today } else { asked_on });
        let renewal = self
            .held
            .iter_mut()
            .find(|other| other.policy["renewal_of"] == id && other.is_open())?;
        if renewal.reckoning.last_people()[person] != joins {
            renewal.reckoning.moves.push((
                plus(date(&renewal.policy["start_date"])?, -1),
                person,
                joins,
            ));
            self.count("change a renewal");
        }
        Some(())
    }
}
