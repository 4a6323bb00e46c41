//! What happens to a family's people, and to the proof of their cover.

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::reckoning::Death;
use super::{Life, World, date, plus};
use crate::support::*;

impl Life {
    /// For someone who is dead already, it corrects the record.
    pub async fn lose_someone(&mut self, world: &World) -> Option<()> {
        let person = self.random.random_range(0..4);
        let death = Death {
            day: self.near(world.today, -120..1),
            keeps_plan: self.random.random_ratio(1, 4),
        };
        let (id, day, kin) = (
            self.family[person].clone(),
            death.day.to_string(),
            format!("kin.{}", self.member.email),
        );
        if self.random.random_bool(0.5) {
            let body = json!({ "dependant_id": id, "died_on": day, "keep_plan": death.keeps_plan, "write_to_name": "Uma", "write_to_email": kin });
            self.note(
                "record a death",
                &json!([person, day, death.keeps_plan]),
                world.app.admin.post(&self.member.path("/deaths"), body).await,
            )?;
        } else {
            let typed = [
                ("dependant_id", &*id),
                ("died_on", &day),
                ("keep_plan:json", &death.keeps_plan.to_string()),
                ("write_to_name", "Uma"),
            ];
            self.story.push(format!("person {person}"));
            self.tap_twice(
                &world.console,
                &self.death_page(),
                ("record_death", "record_death"),
                &typed,
            )
            .await?;
        }
        if person == 0 {
            self.count("the holder dies");
            (self.member.client, self.browser) = (world.app.admin.clone(), None);
        }
        self.follow(world, person, Some(death)).await
    }

    pub async fn take_a_death_back(&mut self, world: &World) -> Option<()> {
        let person =
            (0..4).filter(|person| self.deaths[*person].is_some()).choose(&mut self.random)?;
        let (admin, id) = (&world.app.admin, self.family[person].clone());
        let policies = admin.get(&self.member.path("/insurance_policies?limit=100")).await.ok();
        for (held, policy) in self.held.iter_mut().zip(policies["data"].as_array()?.iter().rev()) {
            held.policy = policy.clone();
        }
        let were_open = Vec::from_iter(
            self.held.iter().filter(|held| held.is_open()).map(|held| held.policy["id"].clone()),
        );
        self.story.push(format!("person {person}"));
        match self.random.random_range(0..3) {
            0 => {
                self.tap_twice(
                    &world.console,
                    &self.death_page(),
                    (&format!("take-back-{id}"), "take_back_death"),
                    &[],
                )
                .await?
            }
            1 if person == 0 => drop(self.note(
                "switch on",
                &Value::Null,
                admin.patch(&self.member.path(""), json!({ "active": true })).await,
            )?),
            _ => drop(self.note(
                "take a death back",
                &Value::Null,
                admin.delete(&self.member.path(&format!("/deaths/{id}"))).await,
            )?),
        }
        if person == 0 {
            self.sign_in(world).await;
        }
        let mut rejoined = Vec::new();
        for at in 0..self.held.len() {
            let renewed = self
                .held
                .iter()
                .position(|other| other.policy["id"] == self.held[at].policy["renewal_of"]);
            let had_them =
                renewed.is_some_and(|earlier| self.held[earlier].reckoning.would_keep(person));
            let held = &mut self.held[at];
            if std::mem::take(&mut held.was_bought_without[person])
                && had_them
                && were_open.contains(&held.policy["id"])
            {
                held.reckoning.moves.push((
                    plus(date(&held.policy["start_date"])?, -1),
                    person,
                    true,
                ));
                rejoined.push(at);
            }
        }
        self.story.push(format!("back on {rejoined:?}"));
        self.follow(world, person, None).await
    }

    fn death_page(&self) -> String {
        format!("/console/members/{}/death", self.member.id)
    }

    async fn follow(&mut self, world: &World, person: usize, death: Option<Death>) -> Option<()> {
        self.deaths[person] = death;
        let waiting =
            world.app.admin.get("/policy_requests?state=waiting&limit=100").await.ok().to_string();
        for held in &mut self.held {
            held.reckoning.deaths = self.deaths;
            if held.waiting.as_ref().is_some_and(|own| !waiting.contains(&text(&own.request))) {
                held.take_waiting();
            }
        }
        Some(())
    }

    pub async fn share_proof(&mut self, world: &World, at: usize) -> Option<()> {
        let path = self.member.policy_path(&self.held[at].policy, "/verification_links");
        let Some(link) = self.held[at].link.take_if(|_| self.random.random_ratio(1, 3)) else {
            let made = self.note(
                "make a link",
                &Value::Null,
                self.member.client.post(&path, json!({})).await,
            )?;
            self.held[at].link = Some(text(&made["url"]));
            return Some(());
        };
        self.note("stop all links", &Value::Null, self.member.client.delete(&path).await)?;
        world.app.anyone.get(&link).await.expect(404);
        self.held[..at].iter_mut().for_each(|earlier| earlier.link = None);
        Some(())
    }

    /// None of these changes who is covered, or what that costs.
    pub async fn change_details(&mut self, world: &World, at: usize) -> Option<()> {
        let (admin, client) = (&world.app.admin, self.member.client.clone());
        match self.random.random_range(0..5) {
            0 => {
                self.has_agent ^= true;
                let body = json!({ "agent_id": self.has_agent.then_some(&world.agent_id) });
                self.note(
                    "change the agent",
                    &body,
                    admin.patch(&self.member.path(""), body.clone()).await,
                )
                .map(drop)
            }
            1 => {
                let name = format!("Uma{}", self.tag);
                let typed = [
                    ("relationship", "sibling"),
                    ("salutation", "ms"),
                    ("gender", "female"),
                    ("first_name", &name),
                    ("date_of_birth:day", "1"),
                    ("date_of_birth:month", "1"),
                    ("date_of_birth:year", "1988"),
                ];
                self.tap_twice(
                    &self.browser.clone()?,
                    "/my/family/new",
                    ("add_dependant", "add_dependant"),
                    &typed,
                )
                .await?;
                let family = admin.get(&self.member.path("/dependants")).await.ok();
                let added = Vec::from_iter(
                    family["data"].as_array()?.iter().filter(|one| one["first_name"] == name),
                );
                assert_eq!(added.len(), 1, "{}", self.context());
                let path = self.member.path(&format!("/dependants/{}", text(&added[0]["id"])));
                self.note("remove from the family", &Value::Null, client.delete(&path).await)
                    .map(drop)
            }
            _ => {
                let body = json!({ "gender": "male", "salutation": "mr" });
                let path = self
                    .member
                    .path(&format!("/dependants/{}", self.family[self.random.random_range(1..4)]));
                self.note("correct a person", &body, client.patch(&path, body.clone()).await)?;
                let reviews = admin.get("/policy_reviews?limit=100").await.ok();
                let review = reviews["data"]
                    .as_array()?
                    .iter()
                    .find(|review| review["policy_id"] == self.held[at].policy["id"])?;
                let decision = if self.random.random_bool(0.5) { "accept" } else { "undo" };
                self.note(
                    decision,
                    &Value::Null,
                    admin
                        .post(
                            &format!("/policy_reviews/{}/{decision}", text(&review["id"])),
                            json!({}),
                        )
                        .await,
                )
                .map(drop)
            }
        }
    }
}
