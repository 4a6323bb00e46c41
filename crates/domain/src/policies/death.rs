//! The death of someone in a member's family.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{ChangeInput, ChangeQuote, Loss, Policy, Roll};
use crate::accounts::Person;
use crate::ids::DependantId;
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
    /// Keeps the others on their plan and sum insured, at its price. A correction keeps what was chosen, unless it says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keep_plan: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Death {
    pub dependant_id: DependantId,
    pub died_on: NaiveDate,
    pub write_to_name: Option<String>,
    pub write_to_email: Option<String>,
    pub keeps_plan: bool,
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
            Some(Death {
                dependant_id,
                died_on: died_on?,
                write_to_name,
                write_to_email,
                keeps_plan: self.keep_plan == Some(true),
            })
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

impl Roll {
    /// With the family's deaths as they are now on record. `cover` is not cancelled by one of them.
    pub fn with_deaths(mut self, deaths: &[Death], cover: &Cover) -> Self {
        let loss = |death: &Death| Loss {
            id: death.dependant_id,
            died_on: death.died_on,
            keeps_plan: death.keeps_plan,
            is_unpriced: false,
        };
        self.set_deaths(deaths.iter().map(loss).collect());
        let (start, end) = (
            cover.all_terms().next().map(|term| term.start),
            cover.all_terms().last().map(|term| term.end),
        );
        let is_settled = cover.activated_on.is_some() || !cover.terms.status.is_open();
        let end = [self.ends(cover), is_settled.then(|| end.unwrap_or(NaiveDate::MIN))]
            .into_iter()
            .flatten()
            .min();
        let placed = self.deaths().iter().map(|death| {
            let is_holders_in_the_term = Some(death.id) == self.holder()
                && start.is_some_and(|start| death.died_on >= start);
            Loss {
                is_unpriced: is_holders_in_the_term || end.is_some_and(|end| death.died_on >= end),
                ..*death
            }
        });
        self.set_deaths(placed.collect());
        self
    }

    /// The day with which the cover must end, since no one on it lives longer.
    pub fn ends(&self, cover: &Cover) -> Option<NaiveDate> {
        let goes_on = |day: &NaiveDate| {
            cover.terms.status.is_open() || cover.all_terms().any(|term| term.end > *day)
        };
        self.last_living_day().filter(goes_on)
    }
}
