//! A whole family, entered at once.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{Dependant, Gender, Person, PersonInput, Profile, ProfileInput, Salutation};
use crate::ids::DependantId;
use crate::policies::AGE_OF_MAJORITY;
use crate::validation::{Checks, filled, validate};
use crate::{Problem, calendar};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct HouseholdInput {
    /// Blank if the member has given their details before.
    #[serde(flatten)]
    pub holder: ProfileInput,
    /// By their number on the page. One with no name and no birth date is passed over.
    #[serde(default)]
    pub people: BTreeMap<String, PersonInput>,
    /// For someone who is enrolled at the desk.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accepts_privacy_notice: Option<bool>,
}

pub struct Household {
    /// `None` if it was not asked for.
    pub profile: Option<Profile>,
    /// Each with its id if it is in the family already, as when a form is corrected and sent again.
    pub relatives: Vec<(Option<DependantId>, Person)>,
}

fn report<T>(checks: &mut Checks, outcome: Result<T, Problem>) -> Option<T> {
    outcome
        .map_err(|problem| {
            problem.errors.into_iter().for_each(|error| checks.refuse(&error.field, error.message))
        })
        .ok()
}

impl HouseholdInput {
    pub fn parse(
        &self,
        kept: Option<&Profile>,
        family: &[Dependant],
        today: NaiveDate,
    ) -> Result<Household, Problem> {
        let has_holder = kept.is_none() || filled(&self.holder.first_name).is_some();
        let is_given = |input: &PersonInput| {
            [&input.first_name, &input.last_name, &input.date_of_birth]
                .into_iter()
                .any(|field| filled(field).is_some())
        };
        let mut given: Vec<(&String, &PersonInput)> =
            self.people.iter().filter(|(_, input)| is_given(input)).collect();
        given.sort_by_key(|(number, _)| (number.len(), *number));
        validate(|checks| {
            let profile =
                has_holder.then(|| report(checks, self.holder.applied_to(kept, today))).flatten();
            let holder = profile.as_ref().or(kept).map(|profile| &profile.person);
            let mut relatives: Vec<(Option<DependantId>, Person)> = Vec::new();
            for (number, input) in given {
                let check = |checks: &mut Checks| {
                    let person = input.check(checks, false, None, today)?;
                    if let Some(fault) = person.misfit(holder, today) {
                        checks.refuse("date_of_birth", fault);
                    }
                    Some(person)
                };
                let subject = filled(&input.first_name).map_or_else(
                    || t!("person-number", number = number),
                    |name| name.chars().take(40).collect(),
                );
                let Some(person) = checks
                    .within(&format!("people.{number}"), |checks| checks.about(&subject, check))
                else {
                    continue;
                };
                relatives.push((None, person));
            }
            recognise(&mut relatives, family);
            super::check_consent(checks, self.accepts_privacy_notice);
            Some(Household { profile, relatives })
        })
    }
}

/// Finds those who are stored already: first the unchanged, then those with a corrected birth date or name.
fn recognise(relatives: &mut [(Option<DependantId>, Person)], family: &[Dependant]) {
    let likenesses: [fn(&Person, &Person) -> bool; 3] = [
        |one, other| one == other,
        Person::has_name_of,
        |one, other| one.date_of_birth == other.date_of_birth,
    ];
    let mut unclaimed: Vec<&Dependant> = family.iter().collect();
    for is_like in likenesses {
        for (id, person) in relatives.iter_mut().filter(|(id, _)| id.is_none()) {
            let is_meant = |known: &&Dependant| {
                known.person.relationship == person.relationship && is_like(&known.person, person)
            };
            *id = unclaimed.iter().position(is_meant).map(|place| unclaimed.remove(place).id);
        }
    }
}

fn is_oddly_addressed(person: &Person) -> bool {
    matches!(
        (person.salutation, person.gender),
        (Salutation::Mr | Salutation::Master, Gender::Female)
            | (Salutation::Mrs | Salutation::Ms, Gender::Male)
    )
}

impl Household {
    /// Why the policyholder looks too young, a title looks wrong, or someone new looks like a repeat.
    pub fn doubt(&self, family: &[Dependant], today: NaiveDate) -> Option<String> {
        if let Some(Profile { person, .. }) = &self.profile
            && let age @ ..AGE_OF_MAJORITY = calendar::age_on(today, person.date_of_birth)
        {
            return Some(t!("household-young-holder", name = person.first_name, age = age));
        }
        let entered = self
            .profile
            .iter()
            .map(|profile| &profile.person)
            .chain(self.relatives.iter().map(|(_, person)| person));
        if let Some(person) = entered
            .filter(|person| family.iter().all(|known| known.person != **person))
            .find(|person| is_oddly_addressed(person))
        {
            return Some(t!("household-title-misfit", name = person.first_name));
        }
        let mut others: Vec<&Person> = (family.iter().map(|known| &known.person))
            .chain(self.profile.as_ref().map(|profile| &profile.person))
            .collect();
        self.relatives.iter().filter(|(id, _)| id.is_none()).find_map(|(_, person)| {
            let doubt = person.repeats(others.iter().copied());
            others.push(person);
            doubt
        })
    }
}
