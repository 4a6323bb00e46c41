//! Whether people can be related as they are said to be.

use chrono::NaiveDate;
use language::t;

use super::{Dependant, Person, Relationship};
use crate::calendar::{age_on, written};
use crate::{Code, Problem, TextEnum};

/// A smaller gap is only a doubt, since a stepchild can be nearly as old as the member.
const USUAL_YEARS_TO_A_CHILD: u32 = 12;
/// These are low, so as to refuse only a mistyped year or a wrong relationship.
const YOUNGEST_SPOUSE: u32 = 15;
const YOUNGEST_PARENT: u32 = 18;

impl Person {
    /// Why this person cannot be that to `holder`, who is `None` before onboarding.
    pub fn misfit(&self, holder: Option<&Person>, today: NaiveDate) -> Option<String> {
        let (born, holder_born) = (self.date_of_birth, holder.map(|holder| holder.date_of_birth));
        let (name, date) = (&self.first_name, written(born));
        let who = self.relationship.label().to_lowercase();
        let too_young =
            |age: u32| t!("kinship-too-young", name = name, date = date, who = who, age = age);
        Some(match self.relationship {
            Relationship::Child if holder_born.is_some_and(|holder| born <= holder) => {
                t!("kinship-not-younger", name = name, date = date, who = who)
            }
            Relationship::Mother | Relationship::Father
                if holder_born.is_some_and(|holder| born >= holder) =>
            {
                t!("kinship-not-older", name = name, date = date, who = who)
            }
            Relationship::Spouse if age_on(today, born) < YOUNGEST_SPOUSE => {
                too_young(YOUNGEST_SPOUSE)
            }
            Relationship::Mother
            | Relationship::Father
            | Relationship::MotherInLaw
            | Relationship::FatherInLaw
                if age_on(today, born) < YOUNGEST_PARENT =>
            {
                too_young(YOUNGEST_PARENT)
            }
            _ => return None,
        })
    }

    /// For a parent and a child who are unusually close in age.
    pub fn odd_age_gap(&self, holder: &Person) -> Option<String> {
        let (parent, child) = match self.relationship {
            Relationship::Child => (holder, self),
            Relationship::Mother | Relationship::Father => (self, holder),
            _ => return None,
        };
        (age_on(child.date_of_birth, parent.date_of_birth) < USUAL_YEARS_TO_A_CHILD).then(|| {
            t!(
                "kinship-gap-too-small",
                parent = parent.first_name,
                child = child.first_name,
                years = USUAL_YEARS_TO_A_CHILD
            )
        })
    }

    /// Only a fault that this change makes is refused, so that an older record stays editable.
    pub fn check_place_in(
        &self,
        family: &[Dependant],
        before: Option<&Person>,
        today: NaiveDate,
    ) -> Result<(), Problem> {
        let mut people = family.iter().map(|dependant| &dependant.person);
        let fault = match before {
            Some(before)
                if (before.date_of_birth, before.relationship)
                    == (self.date_of_birth, self.relationship) =>
            {
                None
            }
            _ if self.is_holder() => people
                .filter(|relative| relative.misfit(before, today).is_none())
                .find_map(|relative| relative.misfit(Some(self), today)),
            _ => self.misfit(people.find(|person| person.is_holder()), today),
        };
        fault.map_or(Ok(()), |fault| Err(Code::Validation.at("date_of_birth", fault)))
    }

    /// Why this looks like someone who is in `others` already. Twins can be unnamed, so it is only a doubt.
    pub fn repeats<'a>(
        &self,
        mut others: impl Iterator<Item = &'a Person> + Clone,
    ) -> Option<String> {
        let is_same =
            |other: &&Person| other.date_of_birth == self.date_of_birth && other.has_name_of(self);
        if others.clone().any(|other| is_same(&other)) {
            return Some(t!(
                "kinship-duplicate",
                name = self.full_name(),
                date = written(self.date_of_birth)
            ));
        }
        let spouse = others.find(|other| {
            [self, other].iter().all(|person| person.relationship == Relationship::Spouse)
        })?;
        Some(t!("kinship-two-spouses", first = spouse.full_name(), second = self.full_name()))
    }
}
