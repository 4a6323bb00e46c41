//! A whole family, entered at once.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Dependant, Person, PersonInput, Profile, ProfileInput};
use crate::Problem;
use crate::validation::{Checks, filled, validate};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct HouseholdInput {
    /// Not read if the member has given their details before.
    #[serde(flatten)]
    pub holder: ProfileInput,
    /// By their number on the page. One with no name and no birth date is passed over.
    #[serde(default)]
    pub people: BTreeMap<String, PersonInput>,
}

pub struct Household {
    /// `None` if the member has one already.
    pub profile: Option<Profile>,
    /// Each with its id if it is in the family already, as when a form is sent again.
    pub relatives: Vec<(Option<Uuid>, Person)>,
}

fn report<T>(checks: &mut Checks, outcome: Result<T, Problem>) -> Option<T> {
    outcome
        .map_err(|problem| {
            problem.errors.into_iter().for_each(|error| checks.refuse(&error.field, error.message))
        })
        .ok()
}

impl HouseholdInput {
    pub fn parse(&self, family: &[Dependant], today: NaiveDate) -> Result<Household, Problem> {
        let known =
            family.iter().map(|dependant| &dependant.person).find(|person| person.is_holder());
        let is_given = |input: &PersonInput| {
            [&input.first_name, &input.last_name, &input.date_of_birth]
                .into_iter()
                .any(|field| filled(field).is_some())
        };
        let mut given: Vec<(&String, &PersonInput)> =
            self.people.iter().filter(|(_, input)| is_given(input)).collect();
        given.sort_by_key(|(number, _)| (number.len(), *number));
        validate(|checks| {
            let profile = known
                .is_none()
                .then(|| report(checks, self.holder.applied_to(None, today)))
                .flatten();
            let holder = known.or(profile.as_ref().map(|profile| &profile.person));
            let mut relatives: Vec<(Option<Uuid>, Person)> = Vec::new();
            for (number, input) in given {
                let check = |checks: &mut Checks| {
                    let person = input.check(checks, false, None, today)?;
                    if let Some(fault) = person.misfit(holder, today) {
                        checks.refuse("date_of_birth", fault);
                    }
                    Some(person)
                };
                let subject = filled(&input.first_name).map_or_else(
                    || format!("Person {number}"),
                    |name| name.chars().take(40).collect(),
                );
                let Some(person) = checks
                    .within(&format!("people.{number}"), |checks| checks.about(&subject, check))
                else {
                    continue;
                };
                let is_same = |known: &&Dependant| {
                    known.person == person && relatives.iter().all(|(id, _)| *id != Some(known.id))
                };
                relatives.push((family.iter().find(is_same).map(|known| known.id), person));
            }
            Some(Household { profile, relatives })
        })
    }
}

impl Household {
    /// Why someone new looks like a repeat.
    pub fn doubt(&self, family: &[Dependant]) -> Option<String> {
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
