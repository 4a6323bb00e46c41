//! Receipts in a life, and the office's own work in each round.

use std::collections::BTreeMap;

use rand::RngExt;

use super::life::Life;
use super::{World, amount, plus, routes};
use crate::support::books::statement_of;
use crate::support::*;

/// A payment, less what has been reversed of it.
pub fn standing(account: &Value, payment: &Value) -> i64 {
    let reversals = account["entries"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|entry| entry["kind"] == "reversal" && entry["of_entry"] == payment["id"]);
    amount(payment, "amount") - reversals.map(|entry| amount(entry, "amount")).sum::<i64>()
}

impl Life {
    /// Nothing is left unapplied, so that the family can still be erased.
    pub async fn use_receipts(&mut self, world: &World, at: usize) -> Option<()> {
        let (admin, policy) = (&world.app.admin, self.held[at].policy.clone());
        let (account, sum) =
            (self.member.policy_path(&policy, "/account"), self.random.random_range(100..20_000));
        let shares = json!({ "shares": [{ "policy_id": policy["id"], "amount": sum }] });
        let taker = if self.has_agent && self.deaths[0].is_none() { &world.agent } else { admin };
        match self.random.random_range(0..20) {
            0 => {
                let body = with(shares.clone(), json!({ "method": "cash", "amount": 3 * sum }));
                let path = format!(
                    "/receipts/{}",
                    text(
                        &self.note(
                            "take too much",
                            &body,
                            taker.post("/receipts", body.clone()).await
                        )?["id"]
                    )
                );
                let shared = self.note(
                    "share out",
                    &shares,
                    admin.post(&format!("{path}/shares"), shares.clone()).await,
                );
                let rest = if shared.is_some() { sum } else { 2 * sum };
                self.note(
                    "return",
                    &json!(rest),
                    admin
                        .post(
                            &format!("{path}/returns"),
                            json!({ "method": "cash", "amount": rest }),
                        )
                        .await,
                )
                .unwrap();
                self.note(
                    "reverse a part",
                    &json!(50),
                    admin
                        .post(&format!("{path}/reverse"), json!({ "reason": "Test", "amount": 50 }))
                        .await,
                )
                .unwrap();
                self.cash += 3 * sum - rest - 50;
            }
            1 => {
                self.note(
                    "pay at a meeting",
                    &shares,
                    taker.post("/collection_sheets", shares.clone()).await,
                )?;
                self.cash += sum;
            }
            2..5 => {
                let report = self.held[at].entry(|entry| entry["state"] == "reported")?;
                let path = format!("{account}/payments/{}", text(&report["id"]));
                self.note(
                    "correct a report",
                    &json!(sum),
                    admin.patch(&path, json!({ "amount": sum })).await,
                );
                self.note("withdraw a report", &json!({}), admin.delete(&path).await)?;
            }
            5..13
                if self.held[at].account["credit_amount"].as_i64()? > 0
                    && self.held[at].entry(|entry| entry["method"] == "online").is_none() =>
            {
                let before = admin.get(&account).await.ok();
                self.note(
                    "keep a credit unapplied",
                    &json!({}),
                    admin
                        .post(&format!("{account}/refunds"), json!({ "to_unapplied": true }))
                        .await,
                )?;
                self.cash -= amount(&before, "credit_amount");
                let held = admin.get("/receipts?unapplied=true&limit=100").await.ok();
                for receipt in held["data"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .filter(|receipt| receipt["payer_id"] == self.member.id)
                {
                    let back = json!({ "method": "upi", "amount": receipt["unapplied_amount"] });
                    admin
                        .post(&format!("/receipts/{}/returns", text(&receipt["id"])), back)
                        .await
                        .created();
                }
            }
            13..16 if self.leaves_in.is_none() => {
                let now = admin.get(&account).await.ok();
                let is_whole = |entry: &&Value| {
                    entry["method"] == "online"
                        && entry["state"] == "confirmed"
                        && entry["kind"] == "payment"
                        && standing(&now, entry) > sum
                };
                let payment_id =
                    now["entries"].as_array().unwrap().iter().find(is_whole)?["reference"].clone();
                let (what, answer) = match self.random.random_bool(0.5) {
                    true => (
                        "lose a dispute",
                        world.app.dispute_at_razorpay(&payment_id, sum, "lost").await,
                    ),
                    false => (
                        "be refunded from the dashboard",
                        world.app.refund_at_razorpay(&payment_id, sum).await,
                    ),
                };
                self.story.push(format!("{what} {sum}: {}", answer.status));
                // A refund that was waiting is held, and stays as a credit.
                self.held[at].was_edited = true;
                (answer.status == 200).then(|| self.count(what))?;
                self.cash -= if what == "lose a dispute" { sum } else { 0 };
            }
            _ => {}
        }
        Some(())
    }
}

/// Each step must move just the accounts that it should.
pub async fn keep(world: &World, done: &mut BTreeMap<String, u64>) {
    let (admin, insurer) = (&world.app.admin, format!("/benefit_providers/{}", world.provider_id));
    let figures = async || {
        let now = world.app.balances("").await;
        [
            &now["agents"][0]["amount"],
            &now["office_cash_amount"],
            &now["bank_amount"],
            &now["providers"][0]["amount"],
        ]
        .map(|sum| sum.as_i64().unwrap())
    };
    let mut expected = figures().await;
    let mut step = async |answer: Response, moves: [i64; 4]| {
        assert!(answer.status < 300, "{}", answer.text());
        *done.entry(routes::of(&answer.request).to_owned()).or_default() += 1;
        expected = std::array::from_fn(|place| expected[place] + moves[place]);
        assert_eq!(figures().await, expected, "{}", answer.request);
        answer.json()
    };
    if let held @ 100.. = figures().await[0] {
        step(
            admin
                .post("/cash_handovers", json!({ "agent_id": world.agent_id, "amount": held - 7 }))
                .await,
            [7 - held, held - 7, 0, 0],
        )
        .await;
        step(
            admin
                .post("/cash_shortfalls", json!({ "agent_id": world.agent_id, "amount": 2 }))
                .await,
            [-2, 0, 0, 0],
        )
        .await;
    }
    if let cash @ 1.. = figures().await[1] {
        step(admin.post("/bank_deposits", json!({ "amount": cash })).await, [0, -cash, cash, 0])
            .await;
    }
    let (sum, reference) = (1000 + world.round as i64, format!("SBIN4270101{:05}", world.round));
    let remittance = json!({ "method": "bank_transfer", "amount": sum, "reference": reference });
    step(admin.post(&format!("{insurer}/remittances"), remittance).await, [0, 0, -sum, -sum]).await;
    let mistaken = step(
        admin
            .post(
                &format!("{insurer}/commissions"),
                json!({ "method": "upi", "amount": 90, "tax_deducted_amount": 9 }),
            )
            .await,
        [0, 0, 90, 0],
    )
    .await;
    step(
        admin
            .post(
                &format!("/journal_entries/{}/reverse", text(&mistaken["id"])),
                json!({ "reason": "Test" }),
            )
            .await,
        [0, 0, -90, 0],
    )
    .await;
    let day = world.today.to_string();
    let file =
        statement_of(0, &[(&day, &format!("NEFT {reference}"), -sum), (&day, "CHARGES", -5)]);
    assert_eq!(step(admin.post_bytes("/bank_statements", file).await, [0; 4]).await["matched"], 1);
    let line =
        format!("/bank_lines/{}", text(&admin.get("/bank_lines").await.ok()["data"][0]["id"]));
    step(admin.post(&format!("{line}/settle"), json!({ "kind": "charge" })).await, [0, 0, -5, 0])
        .await;
    step(admin.post(&format!("{line}/reopen"), json!({})).await, [0, 0, 5, 0]).await;
    step(
        admin.post("/books/close", json!({ "closed_through": plus(world.today, -1) })).await,
        [0; 4],
    )
    .await;
    if world.round % 6 == 1 {
        admin.patch(&insurer, json!({ "remit": if world.round % 12 == 1 { "as_issued" } else { "as_collected" } })).await.ok();
    }
}
