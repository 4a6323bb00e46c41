//! A family that is known only by its ages, which is enough for a price.

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{ADULT_AGE, Benefit, BenefitDetails, MAX_PEOPLE_ON_A_POLICY, Plan, PlanCode};
use crate::accounts::Dependant;
use crate::accounts::Relationship::{self, Child, Father, Holder, Spouse};
use crate::calendar::age_on;
use crate::ids::{BenefitId, DependantId};
use crate::money::Money;
use crate::policies::PremiumAmounts;
use crate::validation::{Fault, filled, validate};
use crate::{Code, Problem, typed};

const OLDEST: u32 = 120;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct AgesInput {
    /// The member's age, in whole years.
    #[cfg_attr(feature = "openapi", param(value_type = u32))]
    pub age: Option<String>,
    /// Their spouse's age, if the spouse is to be covered.
    #[cfg_attr(feature = "openapi", param(value_type = Option<u32>))]
    pub spouse_age: Option<String>,
    /// Like `8, 5`.
    pub child_ages: Option<String>,
    /// Like `62, 58`.
    pub parent_ages: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Quotes {
    /// The products that this family can buy.
    pub data: Vec<AgeQuote>,
    /// The other products that are on sale.
    pub unavailable: Vec<NoQuote>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AgeQuote {
    pub benefit_id: BenefitId,
    pub benefit_name: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2A1C"))]
    pub plan_code: PlanCode,
    pub premium_amounts: PremiumAmounts,
    /// The sum insured.
    pub coverage_amount: Money,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct NoQuote {
    pub benefit_id: BenefitId,
    pub benefit_name: String,
    /// Why this family cannot buy it.
    pub reason: String,
}

impl Quotes {
    pub fn of(benefits: Vec<Benefit>, ages: &AgesInput) -> Result<Self, Problem> {
        let family =
            ages.parse()?.ok_or_else(|| Code::Validation.at("age", t!("ages-own-missing")))?;
        let mut quotes = Self { data: Vec::new(), unavailable: Vec::new() };
        for Benefit { id: benefit_id, name: benefit_name, benefit_details, .. } in benefits {
            match benefit_details.plan_for_ages(&family) {
                Ok((plan_code, plan)) => quotes.data.push(AgeQuote {
                    benefit_id,
                    benefit_name,
                    plan_code,
                    premium_amounts: plan.into(),
                    coverage_amount: plan.coverage_amount,
                }),
                Err(reason) => {
                    quotes.unavailable.push(NoQuote { benefit_id, benefit_name, reason })
                }
            }
        }
        Ok(quotes)
    }
}

/// The member comes first. Either parent is entered as a father, since only their ages count.
#[derive(Clone, Debug, PartialEq)]
pub struct FamilyAges(pub Vec<(Relationship, u32)>);

fn ages(typed: &str) -> Result<Vec<u32>, Fault> {
    let plain = typed::plain(typed);
    (plain.split([',', ';', '&', ' ']).filter(|part| !["", "and"].contains(part)))
        .map(|part| part.parse().ok().filter(|age| *age <= OLDEST))
        .collect::<Option<Vec<u32>>>()
        .ok_or_else(|| t!("ages-not-whole-years", oldest = OLDEST))
}

fn one_age(typed: &str) -> Result<Vec<u32>, Fault> {
    Some(ages(typed)?).filter(|ages| ages.len() == 1).ok_or_else(|| t!("must-be-one-number").into())
}

impl AgesInput {
    pub fn pairs(&self) -> Vec<(&'static str, &str)> {
        let all = [
            ("age", &self.age),
            ("spouse_age", &self.spouse_age),
            ("child_ages", &self.child_ages),
            ("parent_ages", &self.parent_ages),
        ];
        all.into_iter().filter_map(|(name, value)| Some((name, filled(value)?))).collect()
    }

    /// `None` if no age is given.
    pub fn parse(&self) -> Result<Option<FamilyAges>, Problem> {
        if self.pairs().is_empty() {
            return Ok(None);
        }
        if filled(&self.age).is_none() {
            return Err(Code::Validation.at("age", t!("ages-own-missing")));
        }
        let people: Vec<(Relationship, u32)> = validate(|checks| {
            let groups = [
                (Holder, checks.optional("age", &self.age, one_age)),
                (Spouse, checks.optional("spouse_age", &self.spouse_age, one_age)),
                (Child, checks.optional("child_ages", &self.child_ages, ages)),
                (Father, checks.optional("parent_ages", &self.parent_ages, ages)),
            ];
            Some(
                groups
                    .into_iter()
                    .flat_map(|(who, ages)| ages.into_iter().flatten().map(move |age| (who, age)))
                    .collect(),
            )
        })?;
        if people.len() > MAX_PEOPLE_ON_A_POLICY {
            return Err(Code::Validation
                .at("child_ages", t!("ages-too-many", count = MAX_PEOPLE_ON_A_POLICY)));
        }
        let family = FamilyAges(people);
        family.check_generations()?;
        Ok(Some(family))
    }
}

impl FamilyAges {
    /// The relatives who were priced: for each age, the one of that kind who is nearest to it.
    pub fn matched_in(&self, family: &[Dependant], today: NaiveDate) -> Vec<DependantId> {
        let kind = |relationship: Relationship| match relationship {
            Relationship::Mother | Relationship::MotherInLaw | Relationship::FatherInLaw => Father,
            other => other,
        };
        let mut ids = Vec::new();
        for (relationship, age) in self.0.iter().skip(1) {
            let free = family.iter().filter(|one| {
                kind(one.person.relationship) == *relationship && !ids.contains(&one.id)
            });
            ids.extend(
                free.min_by_key(|one| age_on(today, one.person.date_of_birth).abs_diff(*age))
                    .map(|one| one.id),
            );
        }
        ids
    }

    /// Buying would refuse these people, so they get no price.
    fn check_generations(&self) -> Result<(), Problem> {
        let Some(((_, own), relatives)) = self.0.split_first() else { return Ok(()) };
        relatives.iter().try_for_each(|(who, age)| match who {
            Child if age >= own => Err(Code::Validation.at("child_ages", t!("ages-child-too-old"))),
            Father if age <= own => {
                Err(Code::Validation.at("parent_ages", t!("ages-parent-too-young")))
            }
            _ => Ok(()),
        })
    }
}

impl BenefitDetails {
    pub fn counts_as_adult(&self, relationship: Relationship, age: u32) -> bool {
        age >= ADULT_AGE
            || (matches!(relationship, Holder | Spouse) && self.counts_couple_as_adults())
    }

    /// The error says why there is no plan.
    pub fn plan_for_ages(&self, family: &FamilyAges) -> Result<(PlanCode, &Plan), String> {
        let adults = family.0.iter().filter(|(who, age)| self.counts_as_adult(*who, *age)).count();
        let code = PlanCode { adults: adults as u8, children: (family.0.len() - adults) as u8 };
        self.plans_on_sale().find(|(on_sale, _)| *on_sale == code).ok_or_else(|| {
            let is_counted_oddly = family
                .0
                .iter()
                .any(|(who, age)| (*who == Child) == self.counts_as_adult(*who, *age));
            let rule = is_counted_oddly.then(|| t!("ages-adult-age-hint", adult_age = ADULT_AGE));
            crate::text::sentences([Some(t!("ages-no-plan", people = code.in_words())), rule])
        })
    }

    /// Whether the plan wants a spouse as nominee, and there is none among these people.
    pub fn needs_absent_spouse(&self, family: &FamilyAges, code: PlanCode) -> bool {
        code.needs_nominee()
            && !self.allows_any_nominee()
            && family.0.iter().all(|(who, _)| *who != Spouse)
    }

    /// For the product's editor: usual families, each with its plan or why it cannot buy.
    pub fn common_families(&self) -> Vec<(&'static str, Result<PlanCode, String>)> {
        let families: [(&str, &[(Relationship, u32)]); 9] = [
            ("One person of 23", &[(Holder, 23)]),
            ("One person of 35", &[(Holder, 35)]),
            ("A couple", &[(Holder, 35), (Spouse, 33)]),
            ("A couple with one child", &[(Holder, 35), (Spouse, 33), (Child, 5)]),
            ("A couple with two children", &[(Holder, 35), (Spouse, 33), (Child, 8), (Child, 5)]),
            (
                "A couple with three children",
                &[(Holder, 35), (Spouse, 33), (Child, 10), (Child, 8), (Child, 5)],
            ),
            ("A single parent with one child", &[(Holder, 35), (Child, 5)]),
            ("A single parent with two children", &[(Holder, 35), (Child, 8), (Child, 5)]),
            ("A couple with a parent", &[(Holder, 35), (Spouse, 33), (Father, 62)]),
        ];
        let plan = |people: &[(Relationship, u32)]| {
            let family = FamilyAges(people.to_vec());
            let (code, _) = self.plan_for_ages(&family)?;
            Some(code)
                .filter(|code| !self.needs_absent_spouse(&family, *code))
                .ok_or_else(|| "The nominee has to be a spouse.".to_owned())
        };
        families.into_iter().map(|(name, people)| (name, plan(people))).collect()
    }

    /// What the editor starts from. The prices are examples, in the usual proportions.
    pub fn starter() -> Self {
        let plan = |(adults, children, rupees_a_day): (u8, u8, i64)| {
            let plan = Plan {
                description: None,
                daily_premium_amount: Money(rupees_a_day * 100),
                annual_premium_amount: Money(rupees_a_day * 100 * 365),
                coverage_amount: Money(50_000_000),
                currency: super::CURRENCY.to_owned(),
                grace_period_days: Some(30),
            };
            (PlanCode { adults, children }, plan)
        };
        Self {
            plans: [(1, 0, 10), (1, 1, 14), (1, 2, 18), (2, 0, 16), (2, 1, 20), (2, 2, 24)]
                .map(plan)
                .into(),
            self_and_spouse_are_adults: Some(true),
            any_relative_as_nominee: Some(true),
            ..Self::default()
        }
    }
}
