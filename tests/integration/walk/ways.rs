//! Reported and online payments. Each is begun in one step and may end after others, so they race.

use rand::RngExt;

use super::{Life, World, amount};
use crate::support::*;

impl Life {
    pub async fn pay_another_way(&mut self, world: &World, at: usize) -> Option<()> {
        let path = self.member.policy_path(&self.held[at].policy, "/account/payments");
        let is_alive = self.deaths[0].is_none();
        let waiting = self.held[at].entry(|entry| entry["state"] == "reported");
        match (self.random.random_range(0..20), waiting) {
            (0..2, _) => {
                let answer = self.member.client.post(&path, json!({ "method": "online" })).await;
                if answer.status != 502 {
                    self.link = Some(self.note("open a link", &json!({}), answer)?);
                }
            }
            (2, _) if is_alive => {
                let due = self.held[at].account["due_amount"].as_i64().unwrap_or(100_000);
                let sum = due / self.random.random_range(1..3);
                let body =
                    json!({ "method": "upi", "amount": sum, "reference": unique().to_string() });
                self.note("report", &json!(sum), self.member.client.post(&path, body).await)?;
            }
            (3..9, Some(report)) => {
                let (address, body) = match self.random.random_bool(0.5) {
                    true => (format!("{path}/{}/confirm", text(&report["id"])), json!({})),
                    false => {
                        ("/payment_reports/confirm".to_owned(), json!({ "ids": [report["id"]] }))
                    }
                };
                let answer = world.app.admin.post(&address, body).await;
                self.note("confirm a report", &report["amount"], answer)?;
                self.cash += amount(&report, "amount");
            }
            (9..11, Some(report)) => {
                let path = format!("{path}/{}/reverse", text(&report["id"]));
                let answer = world.app.admin.post(&path, json!({ "reason": "Test" })).await;
                self.note("turn a report down", &report["amount"], answer)?;
            }
            (12..14, _) => {
                let order = self.held[at].entry(|entry| {
                    entry["kind"] == "payment"
                        && entry["method"] == "wallet"
                        && entry["state"] == "confirmed"
                })?;
                self.note("sync", &order["amount"], world.provider.sync(&order).await)?;
            }
            (14..19, _) => {
                let payout = self.held[at].entry(|entry| entry["state"] == "payout")?;
                let path =
                    path.replace("/payments", &format!("/refunds/{}/paid", text(&payout["id"])));
                self.note(
                    "pay out",
                    &payout["amount"],
                    world.app.admin.post(&path, json!({ "reference": "R" })).await,
                )?;
            }
            (11, _) => {
                let (page, sum) = (
                    format!("/console/policies/{}/account", self.held[at].id()),
                    self.random.random_range(1..500),
                );
                self.tap_twice(
                    &world.console,
                    &page,
                    ("record_payment", "record_payment"),
                    &[("method", "cash"), ("amount", &sum.to_string())],
                )
                .await?;
                self.cash += sum * 100;
            }
            _ => {}
        }
        Some(())
    }

    /// Pays the open link, whatever has happened to the account since.
    pub async fn finish_online(&mut self, world: &World) -> Option<()> {
        let link = self.link.take_if(|_| self.random.random_ratio(3, 4))?;
        let back = world.app.pay_link(&link).await?;
        self.cash += amount(&link, "amount");
        let is_live = world
            .app
            .count(&format!("payment_links WHERE id = '{}' AND state = 'live'", text(&link["id"])))
            .await
            == 1;
        let what = if is_live { "pay online" } else { "pay a withdrawn link" };
        self.story.push(format!("{what} {}", link["amount"]));
        self.count(what);
        if self.random.random_bool(0.5) {
            world.app.anyone.get(&back).await.expect(200);
        }
        Some(())
    }
}
