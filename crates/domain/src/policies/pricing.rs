use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{Application, CoveredPerson};
use crate::accounts::{Dependant, Gender, Relationship, Salutation};
use crate::catalogue::{
    ADULT_AGE, Benefit, BenefitDetails, MAX_PEOPLE_ON_A_POLICY, Plan, PlanCode,
};
use crate::ids::{BenefitId, DependantId, UserId};
use crate::money::Money;
use crate::text_enum::lower;
use crate::validation::validate;
use crate::{Code, Problem, calendar, money};

/// In paise.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PremiumAmounts {
    pub daily: Money,
    pub annual: Money,
    pub currency: String,
}

impl From<&Plan> for PremiumAmounts {
    fn from(plan: &Plan) -> Self {
        Self {
            daily: plan.daily_premium_amount,
            annual: plan.annual_premium_amount,
            currency: plan.currency.clone(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PremiumPreview {
    pub benefit_id: BenefitId,
    pub benefit_name: String,
    /// Send it as `expected_benefit_version` to buy only on these terms.
    #[serde(default)]
    pub benefit_version: i32,
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2A1C"))]
    pub plan_code: PlanCode,
    /// The policyholder first.
    pub members: Vec<MemberDetail>,
    pub premium_amounts: PremiumAmounts,
    pub coverage_amount: Money,
    pub grace_period_days: Option<i64>,
    pub nominee_required: bool,
}

/// Its enums are in lower case.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct MemberDetail {
    pub dependant_id: DependantId,
    pub first_name: String,
    pub last_name: String,
    #[serde(serialize_with = "lower")]
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "mrs"))]
    pub salutation: Salutation,
    pub age: u32,
    #[serde(serialize_with = "lower")]
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "female"))]
    pub gender: Gender,
    #[serde(serialize_with = "lower")]
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "spouse"))]
    pub relationship: Relationship,
}

/// A family matched to a plan.
#[derive(Clone, Debug)]
pub struct Quote {
    pub people: Vec<CoveredPerson>,
    pub plan_code: PlanCode,
    pub plan: Plan,
}

impl Application {
    /// The benefit, and the people asked for in their order, each once.
    pub fn choice(&self) -> Result<(BenefitId, Vec<DependantId>), Problem> {
        validate(|checks| {
            let benefit_id = checks.present("benefit_id", self.benefit_id);
            let asked = checks.present("dependant_ids", self.dependant_ids.as_deref())?;
            Some((benefit_id?, asked))
        })
        .and_then(|(benefit_id, asked)| Ok((benefit_id, distinct_people(asked)?)))
    }

    pub fn check_terms(&self, benefit: &Benefit, plan: &Plan) -> Result<(), Problem> {
        self.check_price(plan.annual_premium_amount)?;
        if self.expected_benefit_version.is_none_or(|expected| expected == benefit.version) {
            return Ok(());
        }
        Err(Code::PriceChanged.because(t!(
            "pricing-terms-moved",
            insurer = benefit.provider.name,
            sum_insured = money::rupees(plan.coverage_amount),
            annual = money::rupees(plan.annual_premium_amount),
            daily = money::rupees(plan.daily_premium_amount)
        )))
    }

    fn check_price(&self, annual: Money) -> Result<(), Problem> {
        match self.expected_annual_premium {
            Some(expected) if expected != annual => Err(Code::PriceChanged.because(t!(
                "pricing-premium-moved",
                annual = money::rupees(annual),
                expected = money::rupees(expected)
            ))),
            _ => Ok(()),
        }
    }
}

pub fn distinct_people(asked: &[DependantId]) -> Result<Vec<DependantId>, Problem> {
    let mut ids = Vec::new();
    for id in asked {
        if !ids.contains(id) {
            ids.push(*id);
        }
        check_head_count(ids.len())?;
    }
    Ok(ids)
}

fn check_head_count(people: usize) -> Result<(), Problem> {
    if people > MAX_PEOPLE_ON_A_POLICY {
        let message = t!("pricing-too-many-people", count = MAX_PEOPLE_ON_A_POLICY);
        return Err(Code::Validation.at("dependant_ids", message));
    }
    Ok(())
}

/// Picks the people to cover out of `known`, which holds the member's own entry and whichever of
/// `asked` exist, and puts the member first.
pub fn roster(
    user_id: UserId,
    asked: &[DependantId],
    known: &[Dependant],
    ages_on: NaiveDate,
) -> Result<Vec<CoveredPerson>, Problem> {
    let holder = known
        .iter()
        .find(|dependant| dependant.user_id == user_id && dependant.person.is_holder())
        .ok_or_else(|| Code::Validation.at("user_id", t!("pricing-not-onboarded")))?;
    let mut people = vec![holder];
    for id in asked.iter().filter(|id| **id != holder.id) {
        let dependant = known
            .iter()
            .find(|dependant| dependant.id == *id && dependant.active)
            .ok_or_else(|| {
                Code::DependantNotFound
                    .at(&format!("dependant_ids.{id}"), t!("pricing-person-not-found"))
            })?;
        if dependant.user_id != user_id {
            return Err(Code::DependantNotOwned
                .because(format!("Dependant {id} is not in this member's family.")));
        }
        people.push(dependant);
    }
    check_head_count(people.len())?;
    let cover = |dependant: &Dependant| CoveredPerson {
        id: dependant.id,
        person: dependant.person.clone(),
        priced_age: calendar::age_on(ages_on, dependant.person.date_of_birth),
    };
    Ok(people.into_iter().map(cover).collect())
}

fn counts_as_adult(covered: &CoveredPerson, details: &BenefitDetails) -> bool {
    details.counts_as_adult(covered.person.relationship, covered.priced_age)
}

pub fn plan_code(people: &[CoveredPerson], details: &BenefitDetails) -> PlanCode {
    let adults = people.iter().filter(|covered| counts_as_adult(covered, details)).count();
    let narrow = |count: usize| u8::try_from(count).unwrap_or(u8::MAX);
    PlanCode { adults: narrow(adults), children: narrow(people.len() - adults) }
}

impl Quote {
    pub fn new(people: Vec<CoveredPerson>, details: &BenefitDetails) -> Result<Self, Problem> {
        let plan_code = plan_code(&people, details);
        match details.plans.get(&plan_code) {
            Some(plan) if details.allows_size_of(plan_code) => {
                Ok(Self { people, plan_code, plan: plan.clone() })
            }
            _ => Err(Code::PlanNotAvailable.because(why_unpriced(&people, plan_code, details))),
        }
    }

    /// On the cheapest plan that holds these people, and no dearer by the year or the day than `ceiling`.
    pub fn holding(
        people: Vec<CoveredPerson>,
        details: &BenefitDetails,
        ceiling: Option<PlanCode>,
    ) -> Result<Self, Problem> {
        let (family, limit) =
            (plan_code(&people, details), ceiling.and_then(|code| details.plans.get(&code)));
        let is_affordable = |plan: &Plan| {
            limit.is_none_or(|limit| {
                plan.annual_premium_amount <= limit.annual_premium_amount
                    && plan.daily_premium_amount <= limit.daily_premium_amount
            })
        };
        let cheapest = (details.plans_on_sale())
            .filter(|(code, plan)| code.holds(family) && is_affordable(plan))
            .min_by_key(|(code, plan)| (plan.annual_premium_amount, code.people()));
        match cheapest.or(ceiling.zip(limit)) {
            Some((plan_code, plan)) => Ok(Self { plan: plan.clone(), people, plan_code }),
            None => Self::new(people, details),
        }
    }

    /// For a new policy. `known` is as for [`roster`].
    pub fn for_sale(
        benefit: &Benefit,
        user_id: UserId,
        asked: &[DependantId],
        known: &[Dependant],
        ages_on: NaiveDate,
    ) -> Result<Self, Problem> {
        benefit.check_on_sale()?;
        Self::new(roster(user_id, asked, known, ages_on)?, &benefit.benefit_details)
    }

    pub fn preview(&self, benefit: &Benefit) -> PremiumPreview {
        let member = |covered: &CoveredPerson| MemberDetail {
            dependant_id: covered.id,
            first_name: covered.person.first_name.clone(),
            last_name: covered.person.last_name.clone(),
            salutation: covered.person.salutation,
            age: covered.priced_age,
            gender: covered.person.gender,
            relationship: covered.person.relationship,
        };
        PremiumPreview {
            benefit_id: benefit.id,
            benefit_name: benefit.name.clone(),
            benefit_version: benefit.version,
            plan_code: self.plan_code,
            members: self.people.iter().map(member).collect(),
            premium_amounts: (&self.plan).into(),
            coverage_amount: self.plan.coverage_amount,
            grace_period_days: self.plan.grace_period_days,
            nominee_required: self.plan_code.needs_nominee(),
        }
    }
}

fn why_unpriced(people: &[CoveredPerson], code: PlanCode, details: &BenefitDetails) -> String {
    let mut sentences = vec![match details.max_dependants {
        Some(limit) if !details.allows_size_of(code) => {
            t!("pricing-dependant-limit", limit = limit)
        }
        _ => t!("pricing-no-plan", people = code.in_words(), code = code.to_string()),
    }];
    for covered in people {
        let (name, age) = (&covered.person.first_name, covered.priced_age);
        match (covered.person.relationship, counts_as_adult(covered, details)) {
            (Relationship::Child, true) => sentences.push(t!(
                "pricing-counts-as-adult",
                name = name,
                age = age,
                adult_age = ADULT_AGE
            )),
            (Relationship::Child, false) | (_, true) => {}
            (_, false) => sentences.push(t!(
                "pricing-counts-as-child",
                name = name,
                age = age,
                adult_age = ADULT_AGE
            )),
        }
    }
    let on_sale: Vec<String> =
        details.plans_on_sale().map(|(code, _)| format!("{} ({code})", code.in_words())).collect();
    if !on_sale.is_empty() {
        sentences.push(t!("pricing-available-plans", plans = on_sale.join("; ")));
    }
    sentences.join(" ")
}

/// The patient registry knows only male and female.
pub fn check_registrable(people: &[CoveredPerson]) -> Result<(), Problem> {
    match people.iter().find(|covered| covered.person.gender == Gender::Other) {
        Some(covered) => Err(Code::GenderNotAccepted
            .because(t!("pricing-gender-unsupported", name = covered.person.full_name()))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::TextEnum;
    use crate::accounts::Person;
    use crate::calendar::day;

    fn covered(relationship: Relationship, priced_age: u32) -> CoveredPerson {
        let person = Person {
            salutation: Salutation::Ms,
            first_name: "Asha".into(),
            last_name: "Rao".into(),
            date_of_birth: day("2000-01-01"),
            gender: Gender::Female,
            relationship,
        };
        CoveredPerson { id: DependantId::default(), person, priced_age }
    }

    fn any_family() -> impl Strategy<Value = Vec<CoveredPerson>> {
        let person = (proptest::sample::select(Relationship::ALL), 0..60_u32)
            .prop_map(|(relationship, age)| covered(relationship, age));
        proptest::collection::vec(person, 1..=MAX_PEOPLE_ON_A_POLICY)
    }

    #[test]
    fn someone_of_23_alone_is_a_child_unless_the_option_is_on() {
        let alone = [covered(Relationship::Holder, 23)];
        let relaxed =
            BenefitDetails { self_and_spouse_are_adults: Some(true), ..Default::default() };
        assert_eq!(plan_code(&alone, &BenefitDetails::default()).to_string(), "0A1C");
        assert_eq!(plan_code(&alone, &relaxed).to_string(), "1A");
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn everyone_is_counted_once_by_age_alone(mut family in any_family()) {
            let code = plan_code(&family, &BenefitDetails::default());
            prop_assert_eq!(code.people(), family.len());
            prop_assert_eq!(usize::from(code.children), family.iter().filter(|covered| covered.priced_age <= 24).count());
            family.reverse();
            prop_assert_eq!(plan_code(&family, &BenefitDetails::default()), code);
        }

        #[test]
        fn the_couple_option_promotes_only_the_young_couple(family in any_family()) {
            let relaxed = BenefitDetails { self_and_spouse_are_adults: Some(true), ..Default::default() };
            let young_couple = family.iter().filter(|covered| covered.priced_age <= 24 && ["self", "spouse"].contains(&covered.person.relationship.as_str())).count();
            let promoted = plan_code(&family, &relaxed).adults - plan_code(&family, &BenefitDetails::default()).adults;
            prop_assert_eq!(usize::from(promoted), young_couple);
        }
    }
}
