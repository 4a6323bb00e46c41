//! A change of people or of the nominee, and what it costs.

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{
    Application, CoveredPerson, Loss, Nominee, NomineeInput, Policy, PolicyStatus, PremiumAmounts,
    Quote, Roll,
};
use crate::accounts::Relationship;
use crate::calendar::{plus_days, written};
use crate::catalogue::{BenefitDetails, PlanCode};
use crate::ids::{DependantId, PolicyRequestId};
use crate::money::Money;
use crate::premiums::{Account, Cover, Rate};
use crate::validation::nothing_to_change;
use crate::{Code, Problem, TextEnum, money};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChangeInput {
    /// Everyone to cover from now on, besides the policyholder. The present people unless given.
    pub dependant_ids: Option<Vec<DependantId>>,
    pub add_dependant_ids: Option<Vec<DependantId>>,
    pub remove_dependant_ids: Option<Vec<DependantId>>,
    /// Takes effect at once. Null clears the nominee if the plan needs none, and waits for the approval if only the new plan needs none.
    #[serde(default, deserialize_with = "super::null_as_no_one")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<super::Nominee>))]
    pub nominee_details: Option<NomineeInput>,
    /// Refuses the request with IP-1017 if the difference is no longer this.
    pub expected_difference_amount: Option<Money>,
    /// Admins only. The last day on the old plan. It must be within the term.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub effective_date: Option<String>,
    /// Admins only. With `death`, the people who are removed died on `effective_date`, and the change is approved at once.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<ChangeReason>,
}

text_enum! {
    ChangeReason as "snake_case" {
        Death = "death", "Death";
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChangeQuote {
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2A1C"))]
    pub plan_code: PlanCode,
    pub premium_amounts: PremiumAmounts,
    pub coverage_amount: Money,
    /// Everyone who would be covered, the policyholder first.
    pub dependant_ids: Vec<DependantId>,
    /// Names.
    pub added: Vec<String>,
    pub removed: Vec<String>,
    /// The last day on the old plan.
    pub effective_date: NaiveDate,
    /// The days of the term after that day.
    pub days_left: i64,
    /// How much more the cover costs. It is negative if it costs less.
    pub difference_amount: Money,
    /// The same for a renewal that is already bought, which changes too. Null if there is none to change.
    pub renewal_difference_amount: Option<Money>,
    pub currency: String,
    pub nominee_required: bool,
    /// The nominee is among those who are removed. They stay the nominee unless that is changed too.
    #[serde(default)]
    pub removes_nominee: bool,
    /// The policy has no nominee once this is approved.
    #[serde(default)]
    pub clears_nominee: bool,
    pub reason: Option<ChangeReason>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChangeOutcome {
    #[serde(flatten)]
    pub quote: ChangeQuote,
    /// The request that waits for an admin. Null if only the nominee changed.
    pub policy_request_id: Option<PolicyRequestId>,
}

/// The days that decide from when a change holds.
#[derive(Clone, Copy)]
pub struct ChangeDays {
    pub asked_on: NaiveDate,
    /// A quote takes it that the change is approved today.
    pub today: NaiveDate,
    pub given: Option<NaiveDate>,
}

impl Quote {
    pub fn rate(&self) -> Rate {
        Rate::new(self.plan_code, &(&self.plan).into())
    }
}

impl Account {
    /// No one pays more for days on which the change still waited, nor goes on paying for those who left.
    pub fn effective_day(&self, rate: Rate, days: ChangeDays) -> NaiveDate {
        let rises = rate.is_dearer_than(self.cover.rate, self.period());
        days.given.unwrap_or(if rises { days.today } else { days.asked_on })
    }
}

impl Policy {
    /// People who are already covered keep the age that they were priced at.
    pub fn with_priced_ages(&self, mut people: Vec<CoveredPerson>) -> Vec<CoveredPerson> {
        for person in &mut people {
            if let Some(covered) = self.dependants.iter().find(|covered| covered.id == person.id) {
                person.priced_age = covered.priced_age;
            }
        }
        people
    }

    /// The plan for a change of people, among those that it was `sold` under.
    pub fn plan_for(
        &self,
        people: Vec<CoveredPerson>,
        sold: &BenefitDetails,
        reason: Option<ChangeReason>,
    ) -> Result<Quote, Problem> {
        let are_the_same = people.len() == self.dependants.len()
            && people.iter().all(|person| self.dependant_ids.contains(&person.id));
        let quote = match sold.plans.get(&self.plan_code) {
            Some(plan) if are_the_same => {
                Ok(Quote { people, plan_code: self.plan_code, plan: plan.clone() })
            }
            _ if reason == Some(ChangeReason::Death) => {
                Quote::holding(people, sold, Some(self.plan_code))
            }
            _ if self.has_spare_seat() => Quote::holding(people, sold, None),
            _ => Quote::new(people, sold),
        };
        let advice = t!("change-no-plan-advice");
        quote.map_err(|problem| problem.code.because(format!("{} {advice}", problem.detail)))
    }

    /// For a parent who has lost their spouse. A product may have no plan for one adult with children.
    pub fn plan_for_a_lone_parent(
        &self,
        people: Vec<CoveredPerson>,
        sold: &BenefitDetails,
    ) -> Result<Quote, Problem> {
        self.plan_for(people.clone(), sold, None)
            .or_else(|problem| Quote::holding(people, sold, None).map_err(|_| problem))
    }

    pub fn loses_spouse(&self, kept: &[DependantId]) -> bool {
        (self.dependants.iter()).any(|covered| {
            covered.person.relationship == Relationship::Spouse && !kept.contains(&covered.id)
        })
    }

    /// Its people, with those joining and leaving who do so on `renewed`.
    pub fn people_following(&self, renewed: &Self, changed_to: &[DependantId]) -> Vec<DependantId> {
        let has_left =
            |id: &&DependantId| renewed.dependant_ids.contains(id) && !changed_to.contains(id);
        let joins = |id: &&DependantId| {
            !renewed.dependant_ids.contains(id) && !self.dependant_ids.contains(id)
        };
        self.dependant_ids
            .iter()
            .filter(|id| !has_left(id))
            .chain(changed_to.iter().filter(joins))
            .copied()
            .collect()
    }

    /// Its roll, once it has gone over to `people` after `day`. With a reason, those who leave died on that day.
    pub fn roll_with(
        &self,
        cover: &Cover,
        people: &[CoveredPerson],
        day: NaiveDate,
        reason: Option<ChangeReason>,
    ) -> Roll {
        let mut roll = Roll::of(self, cover);
        let leaving = self
            .dependant_ids
            .iter()
            .copied()
            .filter(|id| people.iter().all(|covered| covered.id != *id));
        match reason {
            Some(ChangeReason::Death) => {
                let deaths = leaving.map(|id| Loss {
                    id,
                    died_on: day,
                    keeps_plan: false,
                    is_unpriced: false,
                });
                roll.set_deaths(deaths.chain(roll.deaths().iter().copied()).collect());
            }
            None => leaving.for_each(|id| roll.leave(id, day)),
        }
        for joining in people.iter().filter(|covered| !self.dependant_ids.contains(&covered.id)) {
            roll.join(joining.id, joining.priced_age, day);
        }
        roll
    }

    /// The day on which those who join are priced. On a renewal it is never before the term.
    pub fn ages_on(&self, days: ChangeDays) -> NaiveDate {
        let day = days.given.map_or(days.asked_on, |given| plus_days(given, 1));
        self.renewal_of.and(self.start_date).map_or(day, |start| start.max(day))
    }

    pub fn check_change(
        &self,
        change: &ChangeQuote,
        quote: &Quote,
        days: ChangeDays,
    ) -> Result<(), Problem> {
        let reason = change.reason;
        let allows_people =
            self.status == PolicyStatus::Active || (reason.is_some() && self.status.is_running());
        if !self.goes_on(days.today) || (change.changes_people() && !allows_people) {
            let detail = t!("change-wrong-status", status = self.status.label());
            return Err(Code::StatusChangeNotAllowed.because(detail));
        }
        let is_unborn = |covered: &&CoveredPerson| {
            !self.dependant_ids.contains(&covered.id)
                && days.given.is_some_and(|day| covered.person.date_of_birth > plus_days(day, 1))
        };
        if let Some(CoveredPerson { person, .. }) = quote.people.iter().find(is_unborn) {
            let detail = t!(
                "change-before-birth",
                name = person.full_name(),
                date = written(person.date_of_birth)
            );
            return Err(Code::Validation.at("effective_date", detail));
        }
        Ok(())
    }

    /// Whether or not the policy can take it.
    pub fn price_change(
        &self,
        (changed, quote): (&Cover, &Quote),
        account: &Account,
        effective_on: NaiveDate,
        reason: Option<ChangeReason>,
    ) -> ChangeQuote {
        let only_in = |these: &[CoveredPerson], those: &[CoveredPerson]| -> Vec<String> {
            these
                .iter()
                .filter(|this| those.iter().all(|that| that.id != this.id))
                .map(|this| this.person.full_name())
                .collect()
        };

        ChangeQuote {
            plan_code: quote.plan_code,
            premium_amounts: (&quote.plan).into(),
            coverage_amount: quote.plan.coverage_amount,
            dependant_ids: quote.people.iter().map(|covered| covered.id).collect(),
            added: only_in(&quote.people, &self.dependants),
            removed: only_in(&self.dependants, &quote.people),
            effective_date: effective_on,
            days_left: changed
                .present_term()
                .map_or(0, |term| (term.end - effective_on).num_days().clamp(0, term.length())),
            difference_amount: changed.cost(account.period()) - account.cost(),
            renewal_difference_amount: None,
            currency: quote.plan.currency.clone(),
            nominee_required: quote.plan_code.needs_nominee(),
            removes_nominee: (self.nominee_details.as_ref().and_then(Nominee::dependant_id))
                .is_some_and(|id| {
                    self.dependant_ids.contains(&id)
                        && quote.people.iter().all(|covered| covered.id != id)
                }),
            clears_nominee: false,
            reason,
        }
    }
}

impl ChangeQuote {
    /// What is confirmed.
    pub fn in_words(&self) -> String {
        t!(
            "change-outcome",
            date = written(plus_days(self.effective_date, 1)),
            sum_insured = money::rupees(self.coverage_amount),
            amount = money::exact_rupees(
                self.difference_amount + self.renewal_difference_amount.unwrap_or_default()
            )
        )
    }

    pub fn changes_people(&self) -> bool {
        !self.added.is_empty() || !self.removed.is_empty()
    }
}

impl ChangeInput {
    pub fn application(&self, policy: &Policy) -> Result<Application, Problem> {
        let (added, removed) = (
            self.add_dependant_ids.as_deref().unwrap_or_default(),
            self.remove_dependant_ids.as_deref().unwrap_or_default(),
        );
        if self.dependant_ids.is_none()
            && added.is_empty()
            && removed.is_empty()
            && self.nominee_details.is_none()
        {
            return Err(nothing_to_change(
                "dependant_ids, add_dependant_ids, remove_dependant_ids and nominee_details",
            ));
        }
        if removed
            .iter()
            .any(|id| !policy.dependant_ids.iter().skip(1).any(|covered| covered == id))
        {
            return Err(Code::Validation.at("remove_dependant_ids", t!("change-cannot-remove")));
        }
        let kept = self
            .dependant_ids
            .as_ref()
            .unwrap_or(&policy.dependant_ids)
            .iter()
            .filter(|id| !removed.contains(id));
        Ok(policy
            .application(Some(kept.chain(added).copied().collect()), self.nominee_details.clone()))
    }

    /// For `reason: death`: it may only remove people, on a day that has come.
    pub fn check_reason(&self, quote: &ChangeQuote, days: ChangeDays) -> Result<(), Problem> {
        match days.given {
            _ if self.reason.is_none() => Ok(()),
            _ if !quote.added.is_empty() || quote.removed.is_empty() => Err(Code::Validation.at(
                "remove_dependant_ids",
                "Give those who have died, and add no one in the same change.",
            )),
            Some(day) if day <= days.today => Ok(()),
            _ => Err(Code::Validation
                .at("effective_date", "Give the day of the death, which cannot be in the future.")),
        }
    }

    pub fn check_price(&self, quote: &ChangeQuote) -> Result<(), Problem> {
        if self
            .expected_difference_amount
            .is_none_or(|expected| expected == quote.difference_amount)
        {
            return Ok(());
        }
        Err(Code::PriceChanged.because(t!(
            "change-difference-moved",
            amount = money::rupees(quote.difference_amount)
        )))
    }
}
