//! Who has joined a policy, left it or died, and on which day. Its plans follow from that, so the
//! order in which things were entered makes no difference.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{CoveredPerson, Policy, Quote};
use crate::accounts::Dependant;
use crate::calendar::{plus_days, written};
use crate::catalogue::{BenefitDetails, PlanCode};
use crate::ids::DependantId;
use crate::premiums::{Cover, Term};
use crate::{Code, Problem};

/// It is stored in this form, from a policy's first change or death.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Roll {
    first_plan: PlanCode,
    /// The policyholder's comes first.
    stays: Vec<Stay>,
    deaths: Vec<Loss>,
}

/// Days that were agreed for one person. An open side goes as far as the cover does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Stay {
    id: DependantId,
    priced_age: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    from: Option<NaiveDate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    to: Option<NaiveDate>,
}

/// The death of someone on the roll. They are covered on its day.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Loss {
    pub id: DependantId,
    pub died_on: NaiveDate,
    pub keeps_plan: bool,
    /// It leaves the people and the plan as they were: it came after the cover, or is the policyholder's within it.
    pub is_unpriced: bool,
}

/// The plans that a policy was sold under, and its holder's family, past and present.
#[derive(Clone, Copy)]
pub struct Pricing<'a> {
    pub sold: &'a BenefitDetails,
    pub family: &'a [Dependant],
}

impl Stay {
    fn days(&self) -> Term {
        Term { start: self.from.unwrap_or(NaiveDate::MIN), end: self.to.unwrap_or(NaiveDate::MAX) }
    }
}

impl Roll {
    /// Takes each person with their priced age, the policyholder first.
    pub fn new(first_plan: PlanCode, people: impl IntoIterator<Item = (DependantId, u32)>) -> Self {
        let stay =
            |(id, priced_age): (DependantId, u32)| Stay { id, priced_age, from: None, to: None };
        Self { first_plan, stays: people.into_iter().map(stay).collect(), deaths: Vec::new() }
    }

    /// The one that is stored, or else the one that the policy begins with.
    pub fn of(policy: &Policy, cover: &Cover) -> Self {
        let people = policy.dependants.iter().map(|covered| (covered.id, covered.priced_age));
        cover.roll().cloned().unwrap_or_else(|| Self::new(policy.plan_code, people))
    }

    /// They are covered on every day after `day`, whatever was agreed before.
    pub fn join(&mut self, id: DependantId, priced_age: u32, day: NaiveDate) {
        self.leave(id, day);
        match self.stays.iter_mut().find(|stay| stay.id == id && stay.to == Some(day)) {
            Some(unbroken) => unbroken.to = None,
            None => {
                self.stays.push(Stay { id, priced_age, from: Some(plus_days(day, 1)), to: None })
            }
        }
    }

    /// They are covered on no day after `day`.
    pub fn leave(&mut self, id: DependantId, day: NaiveDate) {
        self.stays.retain(|stay| stay.id != id || stay.days().start <= day);
        for stay in self.stays.iter_mut().filter(|stay| stay.id == id) {
            stay.to = Some(stay.days().end.min(day));
        }
    }

    pub fn deaths(&self) -> &[Loss] {
        &self.deaths
    }

    /// Those of others are passed over.
    pub fn set_deaths(&mut self, mut deaths: Vec<Loss>) {
        deaths.retain(|death| self.has(death.id));
        deaths.sort_by_key(|death| death.id);
        self.deaths = deaths;
    }

    pub fn has(&self, id: DependantId) -> bool {
        self.stays.iter().any(|stay| stay.id == id)
    }

    /// No change has taken them off, whether or not they live.
    pub fn would_keep(&self, id: DependantId) -> bool {
        self.stays.iter().any(|stay| stay.id == id && stay.to.is_none())
    }

    pub fn died_on(&self, id: DependantId) -> Option<NaiveDate> {
        self.deaths.iter().find(|death| death.id == id).map(|death| death.died_on)
    }

    /// Each once, with the age at which they were last priced.
    pub fn people(&self) -> Vec<(DependantId, u32)> {
        let mut people: Vec<(DependantId, u32)> = Vec::new();
        for stay in &self.stays {
            match people.iter_mut().find(|(id, _)| *id == stay.id) {
                Some((_, age)) => *age = stay.priced_age,
                None => people.push((stay.id, stay.priced_age)),
            }
        }
        people
    }

    /// Without regard to the policy's terms.
    pub fn days_of(&self, id: DependantId) -> impl Iterator<Item = Term> {
        let last = self.died_on(id).unwrap_or(NaiveDate::MAX);
        self.stays
            .iter()
            .filter(move |stay| stay.id == id)
            .filter_map(move |stay| stay.days().up_to(last))
    }

    /// The first day after which no one on it lives, if there is one.
    pub fn last_living_day(&self) -> Option<NaiveDate> {
        let lives: Vec<Term> = self.stays.iter().flat_map(|stay| self.days_of(stay.id)).collect();
        let is_outlived = |day: &NaiveDate| {
            *day == NaiveDate::MAX || lives.iter().any(|life| life.contains(plus_days(*day, 1)))
        };
        lives.iter().map(|life| life.end).filter(|day| !is_outlived(day)).min()
    }

    pub fn holder(&self) -> Option<DependantId> {
        self.stays.first().map(|stay| stay.id)
    }

    fn priced_deaths(&self) -> impl Iterator<Item = &Loss> {
        self.deaths.iter().filter(|death| !death.is_unpriced)
    }

    fn seated_on(&self, day: NaiveDate, family: &[Dependant]) -> Vec<CoveredPerson> {
        let has_died = |id: DependantId| {
            self.priced_deaths().any(|death| death.id == id && death.died_on < day)
        };
        let seated =
            self.stays.iter().filter(|stay| stay.days().contains(day) && !has_died(stay.id));
        let covered = |stay: &Stay| {
            let person = family.iter().find(|known| known.id == stay.id)?.person.clone();
            Some(CoveredPerson { id: stay.id, person, priced_age: stay.priced_age })
        };
        seated.filter_map(covered).collect()
    }

    /// The last day of each line-up but the final one.
    fn turning_days(&self) -> BTreeSet<NaiveDate> {
        let agreed =
            self.stays.iter().flat_map(|stay| [stay.from.map(|from| plus_days(from, -1)), stay.to]);
        agreed.flatten().chain(self.priced_deaths().map(|death| death.died_on)).collect()
    }

    /// The people and plan that follow `before` once `day` is over. `None` if they are the same people.
    fn after(
        &self,
        day: NaiveDate,
        before: &Quote,
        pricing: Pricing,
    ) -> Result<Option<Quote>, Problem> {
        let people = self.seated_on(plus_days(day, 1), pricing.family);
        let is_among =
            |these: &[CoveredPerson], id: DependantId| these.iter().any(|one| one.id == id);
        let joins = people.iter().any(|one| !is_among(&before.people, one.id));
        let deaths: Vec<Option<&Loss>> = (before
            .people
            .iter()
            .filter(|one| !is_among(&people, one.id)))
        .map(|gone| self.priced_deaths().find(|death| death.id == gone.id && death.died_on == day))
        .collect();
        if !joins && deaths.is_empty() {
            return Ok(None);
        }
        let quote = if joins || deaths.contains(&None) {
            let is_bereaved = before.plan_code.people() > before.people.len()
                || self.priced_deaths().any(|death| death.died_on <= day);
            match Quote::new(people.clone(), pricing.sold) {
                Ok(exact) if !is_bereaved => Ok(exact),
                _ => Quote::holding(people, pricing.sold, None),
            }
        } else if deaths.iter().flatten().any(|death| death.keeps_plan) {
            Ok(Quote { people, plan_code: before.plan_code, plan: before.plan.clone() })
        } else {
            Quote::holding(people, pricing.sold, Some(before.plan_code))
        };
        quote.map(Some).map_err(|problem| {
            let date = written(plus_days(day, 1));
            problem.code.because(t!("change-no-plan-from", date = date, why = problem.detail))
        })
    }
}

impl Cover {
    /// With the rates that follow from `roll`. Also gives its last people and plan.
    pub fn following(&self, roll: Roll, pricing: Pricing) -> Result<(Self, Quote), Problem> {
        let plan = pricing.sold.plans.get(&roll.first_plan).cloned();
        let mut quote = Quote {
            people: roll.seated_on(NaiveDate::MIN, pricing.family),
            plan_code: roll.first_plan,
            plan: plan.ok_or_else(|| Code::Internal.because(t!("error-internal")))?,
        };
        let (mut cover, holder) = (self.clone(), quote.people.first().cloned());
        cover.replace_rate(quote.rate());
        for day in roll.turning_days() {
            if let Some(next) = roll.after(day, &quote, pricing)? {
                cover.change_rate(next.rate(), day);
                quote = next;
            }
        }
        // The policy stays in its holder's name, alive or not.
        let late_holder =
            holder.filter(|holder| quote.people.first().is_none_or(|first| first.id != holder.id));
        quote.people.splice(..0, late_holder);
        cover.people = quote.people.iter().map(|covered| covered.id).collect();
        cover.set_roll(roll);
        Ok((cover, quote))
    }
}
