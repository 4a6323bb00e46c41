//! An edit of a product's plans and rules, in words.

use std::collections::BTreeSet;

use super::{BenefitDetails, Plan, PlanCode};
use crate::money::rupees;

fn figures(plan: &Plan) -> [(&'static str, String); 4] {
    [
        ("annual premium", rupees(plan.annual_premium_amount)),
        ("daily premium", rupees(plan.daily_premium_amount)),
        ("sum insured", rupees(plan.coverage_amount)),
        ("days of grace", plan.grace_period_days.unwrap_or(0).to_string()),
    ]
}

fn differences<const N: usize>(
    lead: &str,
    before: [(&str, String); N],
    after: [(&str, String); N],
) -> Vec<String> {
    let pairs = before.into_iter().zip(after).filter(|((_, from), (_, to))| from != to);
    pairs.map(|((what, from), (_, to))| format!("{lead}{what}: from {from} to {to}")).collect()
}

impl BenefitDetails {
    fn rules(&self) -> [(&'static str, String); 5] {
        let number = |value: Option<i64>| {
            value.map_or_else(|| "not set".to_owned(), |value| value.to_string())
        };
        let switch =
            |value: Option<bool>| if value == Some(true) { "yes" } else { "no" }.to_owned();
        [
            ("Most dependants", number(self.max_dependants)),
            ("Days of the free look", number(self.free_look_days)),
            ("A member and their spouse count as adults", switch(self.self_and_spouse_are_adults)),
            ("Any relative as nominee", switch(self.any_relative_as_nominee)),
            ("Description", format!("“{}”", self.description.as_deref().unwrap_or_default())),
        ]
    }

    pub fn changes_from(&self, before: &Self) -> Vec<String> {
        let codes: BTreeSet<&PlanCode> = before.plans.keys().chain(self.plans.keys()).collect();
        let of_plan = |code: &PlanCode| match (before.plans.get(code), self.plans.get(code)) {
            (Some(old), Some(new)) => {
                differences(&format!("Plan {code}, "), figures(old), figures(new))
            }
            (_, Some(new)) => {
                vec![format!("Plan {code} added, at {} a year", rupees(new.annual_premium_amount))]
            }
            _ => vec![format!("Plan {code} removed")],
        };
        codes
            .into_iter()
            .flat_map(of_plan)
            .chain(differences("", before.rules(), self.rules()))
            .collect()
    }
}
