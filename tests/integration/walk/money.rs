//! What a life does with money.

use rand::RngExt;

use super::{Life, World, amount};
use crate::support::*;

impl Life {
    pub async fn move_money(&mut self, world: &World, at: usize) -> Option<()> {
        let (admin, policy) = (&world.app.admin, self.held[at].policy.clone());
        let base = self.member.policy_path(&policy, "/account");
        let post = async |rest: &str, body: Value| admin.post(&format!("{base}{rest}"), body).await;
        let (some, reason) = (
            json!({ "amount": self.random.random_range(1..300_000) }),
            json!({ "reason": "Test" }),
        );
        match self.random.random_range(0..20) {
            0..4 => self.note(
                "annual order",
                &json!({}),
                world.provider.collect(&policy, json!({})).await,
            )?,
            4..8 => {
                let body = daily(&self.near(world.today, -5..60).to_string());
                self.note(
                    "daily order",
                    &body,
                    world.provider.collect(&policy, body.clone()).await,
                )?
            }
            8 => self.note(
                "adjustment",
                &json!({}),
                world.provider.collect(&policy, json!({ "premium_period": "adjustment" })).await,
            )?,
            9..12 => self.note(
                "pay",
                &json!({}),
                post("/payments", json!({ "method": "wallet" })).await,
            )?,
            12..14 => {
                let entry = self.note(
                    "cash",
                    &some,
                    post("/payments", with(some.clone(), json!({ "method": "cash" }))).await,
                )?;
                self.cash += amount(&entry, "amount");
                entry
            }
            14 => self.note(
                "write off",
                &some,
                post("/write_offs", with(some.clone(), reason)).await,
            )?,
            15 => {
                let entry = self.held[at]
                    .entry(|entry| entry["kind"] == "payment" && entry["method"] == "cash")?;
                let reversal = self.note(
                    "reverse",
                    &entry["amount"],
                    post(&format!("/payments/{}/reverse", text(&entry["id"])), reason).await,
                )?;
                self.cash -= amount(&reversal, "amount");
                reversal
            }
            16..18 => {
                let account =
                    self.note("send credit back", &json!({}), post("/refunds", json!({})).await)?;
                self.held[at].was_edited = false;
                account
            }
            // A full wallet would be charged for hundreds of days, which only takes time.
            _ if self.deposited < 100_000 => {
                let body = json!({ "enabled": self.random.random_ratio(3, 4) });
                // Not through the wallet's route, which the faults would hit.
                let top_up = "UPDATE sandbox.wallet_accounts SET own = own + 5000 WHERE id";
                world.app.sql(&format!("{top_up} = '{}'", self.wallet)).await;
                self.deposited += 5000;
                self.note(
                    "autopay",
                    &body,
                    self.member.client.put(&format!("{base}/autopay"), body.clone()).await,
                )?
            }
            _ => {
                let order = self.held[at].entry(|entry| entry["state"] == "failed")?;
                self.note("sync", &order["amount"], world.provider.sync(&order).await)?
            }
        };
        Some(())
    }
}
