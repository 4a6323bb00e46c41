use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{MAX_PEOPLE_ON_A_POLICY, PlanCode};
use crate::money::{MAX_AMOUNT, Money, rupees};
use crate::text;
use crate::validation::{Checks, Fault, if_given, in_range};

pub const CURRENCY: &str = "INR";
pub(super) const DAYS: std::ops::RangeInclusive<i64> = 0..=366;
pub(super) const DEPENDANTS: std::ops::RangeInclusive<i64> = 0..=MAX_PEOPLE_ON_A_POLICY as i64;

/// The plans of a benefit and the rules for buying them. Other keys are kept as they are sent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BenefitDetails {
    /// By plan code, such as `2A1C`. Only these make-ups of a family can buy.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(value_type = BTreeMap<String, Plan>))]
    pub plans: BTreeMap<PlanCode, Plan>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// People on a policy besides the policyholder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_dependants: Option<i64>,
    /// Days after activation in which cancelling refunds everything. 30 unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub free_look_days: Option<i64>,
    /// Count the policyholder and spouse as adults, whatever their age.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub self_and_spouse_are_adults: Option<bool>,
    /// Let any relative be the nominee, not only the spouse.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub any_relative_as_nominee: Option<bool>,
    #[serde(flatten)]
    pub other: BTreeMap<String, Value>,
}

/// Amounts are in paise.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Plan {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    pub daily_premium_amount: Money,
    pub annual_premium_amount: Money,
    /// The sum insured.
    pub coverage_amount: Money,
    #[cfg_attr(feature = "openapi", schema(example = "INR"))]
    pub currency: String,
    /// Days after the end date in which the policy can still be renewed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grace_period_days: Option<i64>,
}

impl BenefitDetails {
    pub fn counts_couple_as_adults(&self) -> bool {
        self.self_and_spouse_are_adults == Some(true)
    }

    pub fn allows_any_nominee(&self) -> bool {
        self.any_relative_as_nominee == Some(true)
    }

    pub fn allows_size_of(&self, code: PlanCode) -> bool {
        self.max_dependants.is_none_or(|limit| code.people() as i64 <= limit + 1)
    }

    pub fn plans_on_sale(&self) -> impl Iterator<Item = (PlanCode, &Plan)> {
        self.plans
            .iter()
            .map(|(code, plan)| (*code, plan))
            .filter(|(code, _)| self.allows_size_of(*code))
    }

    /// Tells an admin which priced plans the rules keep from the people they are meant for.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for code in self.plans.keys().copied() {
            if !self.allows_size_of(code) {
                warnings.push(format!(
                    "No one can buy {code}: it has more dependants than the limit allows."
                ));
            } else if code.adults == 0 && self.counts_couple_as_adults() {
                warnings.push(format!(
                    "No one can buy {code}: the policyholder always counts as an adult."
                ));
            } else if code.adults <= 1 && code.needs_nominee() && !self.allows_any_nominee() {
                warnings.push(format!(
                    "Someone without a spouse cannot buy {code}, because it needs a spouse as nominee. Turn on “Any relative can be the nominee” to allow it."
                ));
            }
        }
        for (code, plan) in &self.plans {
            let (annual, by_day) = (
                plan.annual_premium_amount,
                Money(plan.daily_premium_amount.0.saturating_mul(365)),
            );
            if by_day.0.abs_diff(annual.0) > annual.0.unsigned_abs() / 4 {
                warnings.push(format!(
                    "A year of {code} costs {} at once, but {} by the day. Check both premiums.",
                    rupees(annual),
                    rupees(by_day)
                ));
            }
        }
        let prices_the_young = self.plans.contains_key(&PlanCode { adults: 0, children: 1 });
        if self.plans.contains_key(&PlanCode::ONE_ADULT)
            && !self.counts_couple_as_adults()
            && !prices_the_young
        {
            warnings.push(
                "Someone under 25 cannot buy 1A, because they count as a child. Turn on “Policyholder and spouse always count as adults” to allow it.".to_owned(),
            );
        }
        warnings
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DetailsInput {
    pub plans: Option<BTreeMap<String, PlanInput>>,
    #[serde(default, deserialize_with = "if_given", skip_serializing_if = "Option::is_none")]
    pub description: Option<Option<String>>,
    #[serde(default, deserialize_with = "if_given", skip_serializing_if = "Option::is_none")]
    pub max_dependants: Option<Option<i64>>,
    #[serde(default, deserialize_with = "if_given", skip_serializing_if = "Option::is_none")]
    pub free_look_days: Option<Option<i64>>,
    #[serde(default, deserialize_with = "if_given", skip_serializing_if = "Option::is_none")]
    pub self_and_spouse_are_adults: Option<Option<bool>>,
    #[serde(default, deserialize_with = "if_given", skip_serializing_if = "Option::is_none")]
    pub any_relative_as_nominee: Option<Option<bool>>,
    #[serde(flatten)]
    pub other: BTreeMap<String, Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PlanInput {
    pub description: Option<String>,
    pub daily_premium_amount: Option<Money>,
    pub annual_premium_amount: Option<Money>,
    pub coverage_amount: Option<Money>,
    pub currency: Option<String>,
    pub grace_period_days: Option<i64>,
}

impl DetailsInput {
    pub(super) fn check(&self, checks: &mut Checks, kept: BenefitDetails) -> BenefitDetails {
        let mut plans = if self.plans.is_some() { BTreeMap::new() } else { kept.plans };
        for (key, input) in self.plans.iter().flatten() {
            let field = format!("plans.{key}");
            match PlanCode::parse(key) {
                Ok(code) if plans.contains_key(&code) => {
                    checks.refuse(&field, format!("Plan {code} is listed twice."))
                }
                Ok(code) => plans.extend(
                    checks.within(&field, |checks| input.check(checks)).map(|plan| (code, plan)),
                ),
                Err(fault) => checks.refuse(&field, format!("A plan code {fault}.")),
            }
        }
        for (key, value) in &self.other {
            if key.contains('\0') || !is_storable(value, 8) {
                checks.refuse(
                    &key.replace('\0', ""),
                    "Extra details must hold no NUL character and no extreme number, and be at most 8 levels deep.",
                );
            }
        }
        let mut number =
            |field: &str, value: Option<i64>, range| checks.accept(field, in_range(value?, range));
        let mut other = kept.other;
        other.extend(self.other.clone());
        other.retain(|key, _| self.other.get(key) != Some(&Value::Null));
        BenefitDetails {
            plans,
            max_dependants: number(
                "max_dependants",
                self.max_dependants.unwrap_or(kept.max_dependants),
                DEPENDANTS,
            ),
            free_look_days: number(
                "free_look_days",
                self.free_look_days.unwrap_or(kept.free_look_days),
                DAYS,
            ),
            description: checks.optional(
                "description",
                &self.description.clone().unwrap_or(kept.description),
                text::paragraph,
            ),
            self_and_spouse_are_adults: self
                .self_and_spouse_are_adults
                .unwrap_or(kept.self_and_spouse_are_adults),
            any_relative_as_nominee: self
                .any_relative_as_nominee
                .unwrap_or(kept.any_relative_as_nominee),
            other,
        }
    }
}

impl PlanInput {
    fn check(&self, checks: &mut Checks) -> Option<Plan> {
        let mut amount = |field: &str, value: Option<Money>| {
            let value = checks.present(field, value)?;
            checks.accept(field, in_range(value.0, 1..=MAX_AMOUNT.0).map(Money))
        };
        let daily = amount("daily_premium_amount", self.daily_premium_amount);
        let annual = amount("annual_premium_amount", self.annual_premium_amount);
        let coverage = amount("coverage_amount", self.coverage_amount);
        let currency = checks.required("currency", &self.currency, supported_currency);
        let description = checks.optional("description", &self.description, text::name);
        let grace_period_days = self
            .grace_period_days
            .and_then(|days| checks.accept("grace_period_days", in_range(days, DAYS)));
        Some(Plan {
            description,
            daily_premium_amount: daily?,
            annual_premium_amount: annual?,
            coverage_amount: coverage?,
            currency: currency?,
            grace_period_days,
        })
    }
}

fn supported_currency(text: &str) -> Result<String, Fault> {
    if text.eq_ignore_ascii_case(CURRENCY) {
        Ok(CURRENCY.to_owned())
    } else {
        Err(format!("must be {CURRENCY}"))
    }
}

/// PostgreSQL's JSON cannot hold a NUL. Very deep JSON and extreme numbers could not be read back.
fn is_storable(value: &Value, depth: u8) -> bool {
    match value {
        Value::String(text) => !text.contains('\0'),
        Value::Array(items) => depth > 0 && items.iter().all(|item| is_storable(item, depth - 1)),
        Value::Object(fields) => {
            depth > 0
                && fields
                    .iter()
                    .all(|(key, item)| !key.contains('\0') && is_storable(item, depth - 1))
        }
        Value::Number(number) => {
            !number.is_f64()
                || number
                    .as_f64()
                    .is_some_and(|number| number == 0.0 || (1e-15..1e15).contains(&number.abs()))
        }
        _ => true,
    }
}
