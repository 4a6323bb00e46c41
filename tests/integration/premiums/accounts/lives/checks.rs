//! What must hold after every step.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::{Life, World, amount, date};
use crate::support::*;

impl Life {
    /// `stated` is the sum of all the statements' rows, by policy.
    pub async fn check(&mut self, world: &World, stated: &BTreeMap<String, i64>) {
        let policies =
            self.member.client.get(&self.member.path("/insurance_policies?limit=100")).await.ok();
        let (mut from_wallet, mut cash) = (0, 0);
        for (held, policy) in
            self.held.iter_mut().zip(policies["data"].as_array().unwrap().iter().rev())
        {
            let account =
                self.member.client.get(&self.member.policy_path(policy, "/account")).await.ok();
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
            let mut money = vec![(None, amount(&account, "written_off_amount"))];
            for payment in entries.iter().filter(|entry| entry["kind"] == "payment") {
                if payment["state"] == "pending" {
                    let shown = (&payment["method"], &payment["amount"]);
                    assert_eq!(shown, (&json!("online"), &account["due_amount"]), "{}", context());
                }
                let paid = if stands(&payment) { amount(payment, "amount") } else { 0 };
                let refunds = entries.iter().filter(|entry| {
                    entry["kind"] == "refund" && entry["of_entry"] == payment["id"]
                });
                let kept = paid
                    - refunds.filter(stands).map(|refund| amount(refund, "amount")).sum::<i64>();
                money.push((date(&payment["for_date"]).filter(|_| paid > 0), kept));
                if payment["method"] == "wallet" { from_wallet += kept } else { cash += paid }
            }
            let kept: i64 = money[1..].iter().map(|(_, kept)| kept).sum();
            let (cost, due) = match account["premium_period"].as_str() {
                Some("daily") => held.reckoning.by_day(&money, world.today),
                _ => held.reckoning.by_year(&money, world.today),
            };
            let shown =
                ["cost_amount", "due_amount", "credit_amount"].map(|field| amount(&account, field));
            assert_eq!(shown, [cost, due, (kept - cost).max(0)], "{}", context());
            assert!(kept <= cost || held.was_edited, "money is kept for no cover: {}", context());
            assert!(money[0].1 <= (cost - kept).max(0), "too much is written off: {}", context());
            let net = amount(&account, "paid_amount") - amount(&account, "refunded_amount");
            assert_eq!(
                [net, stated.get(&text(&policy["id"])).copied().unwrap_or(0)],
                [kept; 2],
                "{}",
                context()
            );
            (held.policy, held.account) = (policy.clone(), account);
        }
        let debited = self.deposited - world.app.balance(&self.wallet).await;
        assert_eq!((from_wallet, cash), (debited, self.cash), "{}: {:#?}", self.name, self.story);
    }
}

/// Adds up the statements by policy. Months before `since` are not read again.
#[derive(Default)]
pub struct Statements {
    by_month: BTreeMap<String, Value>,
}

impl Statements {
    pub async fn by_policy(&mut self, world: &World, since: NaiveDate) -> BTreeMap<String, i64> {
        let mut months: Vec<String> = since
            .iter_days()
            .take_while(|day| *day <= world.today)
            .map(|day| day.format("%Y-%m").to_string())
            .collect();
        months.dedup();
        for month in months {
            let path = format!(
                "/reports/premium_statement?provider_id={}&month={month}",
                world.provider_id
            );
            self.by_month.insert(month, world.provider.get(&path).await.ok());
        }
        let (mut sums, mut net) = (BTreeMap::new(), 0);
        for statement in self.by_month.values() {
            net += amount(&statement["totals"], "net_amount");
            for row in statement["rows"].as_array().unwrap() {
                *sums.entry(text(&row["policy_id"])).or_default() += amount(row, "amount");
            }
        }
        assert_eq!(sums.values().sum::<i64>(), net);
        sums
    }
}
