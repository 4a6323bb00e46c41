//! The death of someone in a member's family.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{ChangeInput, ChangeQuote, CoveredPerson, Policy};
use crate::accounts::Person;
use crate::ids::DependantId;
use crate::money::Money;
use crate::premiums::Cover;
use crate::validation::validate;
use crate::{Problem, calendar, text};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct DeathInput {
    /// For the member, their `self_dependant_id`.
    #[cfg_attr(feature = "openapi", schema(value_type = Uuid))]
    pub dependant_id: Option<DependantId>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Date))]
    pub died_on: Option<String>,
    /// Needed for the member: whom to write to from now on.
    pub write_to_name: Option<String>,
    /// Without it, no more mail is sent about the member's policies.
    pub write_to_email: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Death {
    pub dependant_id: DependantId,
    pub died_on: NaiveDate,
    pub write_to_name: Option<String>,
    pub write_to_email: Option<String>,
}

impl Death {
    /// `saved` is how much less the family's cover costs.
    pub fn warning(&self, saved: Money) -> Option<String> {
        (saved > 0).then(|| format!(
            "With a death on {}, the family’s cover costs {} less. A wrong day cannot be put right afterwards, so check it.",
            calendar::written(self.died_on), crate::money::exact_rupees(saved)))
    }
}

impl DeathInput {
    pub fn parse(
        &self,
        dependant_id: DependantId,
        person: &Person,
        first_insured_on: Option<NaiveDate>,
        today: NaiveDate,
    ) -> Result<Death, Problem> {
        validate(|checks| {
            let died_on = checks.required("died_on", &self.died_on, |typed| {
                let day = calendar::parse_past_date(typed, today)?;
                match first_insured_on {
                    _ if day < person.date_of_birth => {
                        Err("must not be before the date of birth".to_owned())
                    }
                    // A slip in the year would give back a whole term's premium.
                    Some(first) if day < first => Err(format!(
                        "must not be before {}, when cover for them was first bought",
                        calendar::written(first)
                    )),
                    _ => Ok(day),
                }
            });
            let (mut write_to_name, mut write_to_email) = (None, None);
            if person.is_holder() {
                write_to_name = checks.required("write_to_name", &self.write_to_name, text::name);
                write_to_email =
                    checks.optional("write_to_email", &self.write_to_email, text::email);
            }
            Some(Death { dependant_id, died_on: died_on?, write_to_name, write_to_email })
        })
    }
}

impl ChangeInput {
    /// For `reason: death`.
    pub fn deaths(&self, policy: &Policy, quote: &ChangeQuote) -> Vec<DeathInput> {
        let death = |id: &DependantId| DeathInput {
            dependant_id: Some(*id),
            died_on: self.effective_date.clone(),
            ..DeathInput::default()
        };
        policy
            .dependant_ids
            .iter()
            .filter(|id| !quote.dependant_ids.contains(id))
            .map(death)
            .collect()
    }
}

/// What the deaths in a family mean for one of its policies. The day is that of the latest death.
pub enum AfterDeath {
    GoesOn,
    Shrinks(NaiveDate),
    Ends(NaiveDate),
}

impl Policy {
    /// The policyholder stays on the policy, alive or not.
    pub fn survivors(&self, died_on: &BTreeMap<DependantId, NaiveDate>) -> Vec<CoveredPerson> {
        let stays = |covered: &&CoveredPerson| {
            covered.person.is_holder() || !died_on.contains_key(&covered.id)
        };
        self.dependants.iter().filter(stays).cloned().collect()
    }

    pub fn after_deaths(
        &self,
        cover: &Cover,
        died_on: &BTreeMap<DependantId, NaiveDate>,
    ) -> AfterDeath {
        let day_of = |covered: &CoveredPerson| died_on.get(&covered.id).copied();
        let everyone: Option<Vec<NaiveDate>> = self.dependants.iter().map(day_of).collect();
        if let Some(last) = everyone.and_then(|days| days.into_iter().max()) {
            return if self.status.is_open() { AfterDeath::Ends(last) } else { AfterDeath::GoesOn };
        }
        let relatives = self.dependants.iter().filter(|covered| !covered.person.is_holder());
        let Some(day) = relatives.filter_map(day_of).max() else { return AfterDeath::GoesOn };
        let outlasted_them =
            cover.activated_on.and(cover.present_term()).is_some_and(|term| term.end > day);
        // A first application is left to an admin, who is warned.
        let is_renewal = self.status.is_open() && self.renewal_of.is_some();
        if self.status.is_running() || outlasted_them || is_renewal {
            AfterDeath::Shrinks(day)
        } else {
            AfterDeath::GoesOn
        }
    }
}
