//! A benefit as an admin types it: rupees, and one row for each plan.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::details::{DAYS, DEPENDANTS};
use super::{BenefitInput, CURRENCY, DetailsInput, InformationInput, PlanCode, PlanInput};
use crate::ids::ProviderId;
use crate::money::Money;
use crate::validation::{Checks, Fault, filled, in_range, validate};
use crate::{Problem, money, percent, text};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct BenefitForm {
    pub name: Option<String>,
    pub provider_id: Option<ProviderId>,
    pub benefit_type: Option<String>,
    pub status: Option<String>,
    pub description: Option<String>,
    pub max_dependants: Option<String>,
    pub free_look_days: Option<String>,
    /// In percent.
    pub tax: Option<String>,
    pub self_and_spouse_are_adults: bool,
    pub any_relative_as_nominee: bool,
    pub information: InformationInput,
    /// By row number.
    pub plans: BTreeMap<String, PlanRow>,
    /// Details that came in over REST and that the editor does not show.
    pub other: BTreeMap<String, Value>,
    pub expected_revision: Option<i32>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PlanRow {
    pub code: Option<String>,
    pub description: Option<String>,
    pub annual_premium: Option<String>,
    pub daily_premium: Option<String>,
    pub sum_insured: Option<String>,
    pub grace_days: Option<String>,
}

impl BenefitForm {
    pub fn to_input(&self) -> Result<BenefitInput, Problem> {
        validate(|checks| {
            let name = checks.required("name", &self.name, text::name);
            if self.provider_id.is_none() {
                checks.refuse("provider_id", "Choose an insurer.");
            }
            let description = checks.optional("description", &self.description, text::paragraph);
            let mut plans = BTreeMap::new();
            for (number, row) in self.plans.iter().filter(|(_, row)| row.is_priced()) {
                checks.within(&format!("plans.{number}"), |checks| {
                    let code = checks.required("code", &row.code, PlanCode::parse);
                    let name = code.map_or("A plan with no valid code".to_owned(), |code| {
                        format!("Plan {code}")
                    });
                    let plan = checks.about(&name, |checks| row.check(checks));
                    if let Some(code) = code
                        && plans.insert(code.to_string(), plan).is_some()
                    {
                        checks.refuse("code", format!("Plan {code} is listed twice."));
                    }
                });
            }
            let details = DetailsInput {
                plans: Some(plans),
                description: Some(description),
                max_dependants: Some(checks.optional(
                    "max_dependants",
                    &self.max_dependants,
                    |text| whole_number(text, DEPENDANTS),
                )),
                free_look_days: Some(checks.optional(
                    "free_look_days",
                    &self.free_look_days,
                    |text| whole_number(text, DAYS),
                )),
                self_and_spouse_are_adults: Some(self.self_and_spouse_are_adults.then_some(true)),
                any_relative_as_nominee: Some(self.any_relative_as_nominee.then_some(true)),
                other: self.other.clone(),
            };
            Some(BenefitInput {
                name,
                provider_id: self.provider_id,
                benefit_type: self.benefit_type.clone(),
                status: self.status.clone(),
                benefit_details: Some(details),
                information: Some(self.information.clone()),
                tax_basis_points: checks.if_given("tax", &self.tax, percent::parse),
                expected_revision: self.expected_revision,
            })
        })
    }
}

impl PlanRow {
    /// A row without amounts is not a plan: that is how spare rows are ignored and plans are dropped.
    fn is_priced(&self) -> bool {
        [&self.annual_premium, &self.daily_premium, &self.sum_insured]
            .into_iter()
            .any(|amount| filled(amount).is_some())
    }

    fn check(&self, checks: &mut Checks) -> PlanInput {
        PlanInput {
            annual_premium_amount: checks.required(
                "annual_premium",
                &self.annual_premium,
                positive_rupees,
            ),
            daily_premium_amount: checks.required(
                "daily_premium",
                &self.daily_premium,
                positive_rupees,
            ),
            coverage_amount: checks.required("sum_insured", &self.sum_insured, positive_rupees),
            grace_period_days: checks
                .optional("grace_days", &self.grace_days, |text| whole_number(text, DAYS)),
            description: checks.optional("description", &self.description, text::name),
            currency: Some(CURRENCY.to_owned()),
        }
    }
}

fn positive_rupees(typed: &str) -> Result<Money, Fault> {
    match money::parse_rupees(typed)? {
        Money::ZERO => Err("must be more than zero".into()),
        paise => Ok(paise),
    }
}

fn whole_number(typed: &str, range: std::ops::RangeInclusive<i64>) -> Result<i64, Fault> {
    in_range(typed.parse().map_err(|_| "must be a whole number")?, range)
}
