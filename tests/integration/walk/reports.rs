//! After every round, each report must be the sum of its rows, and of the lives.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::{Life, World, amount};
use crate::support::*;

fn sum_of(rows: &Value, field: &str) -> i64 {
    rows.as_array().unwrap().iter().map(|row| amount(row, field)).sum()
}

/// The round's steps were taken on `since`.
pub async fn check(world: &World, lives: &[Life], since: NaiveDate, collected: i64, place: &str) {
    let (admin, today) = (&world.app.admin, world.today);
    let figures = admin.get("/reports/health?from=2027-01-01").await.ok()["totals"].clone();
    let arrears: i64 =
        figures["arrears"].as_object().unwrap().values().map(|tally| amount(tally, "amount")).sum();
    let (mut due, mut in_force, mut people) = (0, 0, 0);
    for (life, held) in lives.iter().flat_map(|life| life.held.iter().map(move |held| (life, held)))
    {
        due += amount(&held.account, "due_amount");
        if let Some(day) = held.covered_days.iter().find(|day| day.date == today) {
            in_force += 1;
            people += (0..4)
                .filter(|person| day.people[*person] && life.deaths[*person].is_none())
                .count() as i64;
        }
    }
    let shown = ["collected_amount", "policies_in_force", "people_covered"]
        .map(|field| amount(&figures, field));
    assert_eq!((arrears, shown), (due, [collected, in_force, people]), "{place}");

    let policies = admin.get("/exports/policies?format=csv").await.expect(200).text();
    let members = admin.get("/exports/members?format=csv").await.expect(200).text();
    for life in lives {
        life.check_absent_from(&(members.clone() + &policies), "an export");
        for held in life.held.iter().filter(|_| life.erased.is_none()) {
            let row = policies.lines().find(|line| line.contains(&held.id())).unwrap();
            life.check_names(world, held, &row.replacen(&life.first_name(0), "", 1), "the export");
        }
    }

    let month = since.format("%Y-%m");
    let studios =
        admin.get(&format!("/reports/insurance_coverage?month={month}&format=json")).await.ok();
    for location in studios["locations"].as_array().unwrap() {
        for field in ["premium_cents", "credit_cents", "paid_cents", "due_cents"] {
            assert_eq!(
                amount(&location["totals"], field),
                sum_of(&location["rows"], field),
                "{place}"
            );
        }
    }
    let takings = admin.get(&format!("/reports/takings?date={since}")).await.ok();
    assert_eq!(
        [
            sum_of(&takings["totals"], "amount"),
            sum_of(&takings["rows"], "amount") + sum_of(&takings["unapplied"], "amount")
        ],
        [amount(&takings, "amount"); 2],
        "{place}"
    );
    let served = lives
        .iter()
        .filter(|life| life.has_agent && life.erased.is_none() && life.deaths[0].is_none());
    let agents = world.agent.get("/reports/agents").await.ok();
    assert_eq!(agents["data"][0]["members"], served.count(), "{place}");
    for format in ["csv", "xlsx", "pdf"] {
        admin
            .get(&format!(
                "/reports/premium_statement?provider_id={}&month={month}&format={format}",
                world.provider_id
            ))
            .await
            .expect(200);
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
