//! A family settles up, is erased, and must then be gone.

use super::life::Origin;
use super::{Life, World, amount};
use crate::support::*;

impl Life {
    pub async fn settle_up(&mut self, world: &World) -> Option<()> {
        self.erased.is_none().then_some(())?;
        let (admin, reason) = (&world.app.admin, json!({ "reason": "Test", "reference": "R" }));
        for at in 0..self.held.len() {
            if self.held[at].is_open() {
                self.ask_to_cancel(world, at).await;
            }
            self.decide(world, at).await;
            let path = self.member.policy_path(&self.held[at].policy, "/account");
            let post =
                async |rest: &str, body: Value| admin.post(&format!("{path}{rest}"), body).await;
            if self
                .note("send credit back", &Value::Null, post("/refunds", json!({})).await)
                .is_some()
            {
                self.held[at].was_edited = false;
            }
            let account = admin.get(&path).await.ok();
            let debt = json!({ "amount": amount(&account, "due_amount"), "reason": "Test" });
            self.note("write off", &debt, post("/write_offs", debt.clone()).await);
            for entry in account["entries"].as_array()? {
                let (rest, field) = match entry["state"].as_str()? {
                    "payout" => (format!("/refunds/{}/paid", text(&entry["id"])), "reference"),
                    "reported" => (format!("/payments/{}/reverse", text(&entry["id"])), "reason"),
                    _ => continue,
                };
                self.note(
                    "close an entry",
                    &entry["amount"],
                    post(&rest, json!({ field: reason[field] })).await,
                );
            }
        }
        if let Some(rental) = self.rentals.last_mut().filter(|rental| rental.goes_on_at(world.now))
        {
            admin
                .post(
                    &format!("/reservations/{}/cancel", rental.id),
                    json!({ "timing": "immediate" }),
                )
                .await
                .ok();
            rental.leave(true, world.now);
        }
        self.pay_the_rent(world).await;
        let erasure = self.note(
            "erase",
            &Value::Null,
            admin.post(&self.member.path("/erase"), json!({})).await,
        )?;
        (self.erased, self.browser) = (Some(!erasure["kept_until"].is_null()), None);
        Some(())
    }

    /// The names on an issued policy are retained. Nothing else is.
    pub fn check_absent_from(&self, shown: &str, place: &str) {
        let Some(is_retained) = self.erased else { return };
        let names = (0..4).filter(|_| !is_retained).map(|person| self.first_name(person));
        for gone in names.chain([self.phone[3..].to_owned(), self.member.email.clone()]) {
            assert!(!shown.contains(&gone), "{gone} is in {place}. {}", self.context());
        }
    }

    pub async fn check_gone(&mut self, world: &World) {
        let admin = &world.app.admin;
        for path in [
            self.member.path("/export"),
            format!("/audit_events?q={}", self.member.id),
            "/messages?limit=100".to_owned(),
        ] {
            self.check_absent_from(&admin.get(&path).await.expect(200).text(), &path);
        }
        for link in self.held.iter_mut().filter_map(|held| held.link.take()) {
            world.app.anyone.get(&link).await.expect(404);
        }
        assert_eq!(
            world.agent.get(&format!("/users?q={}", self.member.id)).await.ok()["total"],
            0,
            "{}",
            self.context()
        );
        world.agent.get(&self.member.path("")).await.expect(403);
        if self.origin == Origin::Partner {
            world.partner.get(&self.member.path("/insurance_policies")).await.expect(403);
        }
    }
}
