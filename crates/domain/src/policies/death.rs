//! The death of someone in a member's family.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::accounts::Person;
use crate::validation::validate;
use crate::{Problem, calendar, text};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct DeathInput {
    /// For the member, their `self_dependant_id`.
    #[cfg_attr(feature = "openapi", schema(value_type = Uuid))]
    pub dependant_id: Option<Uuid>,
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
    pub dependant_id: Uuid,
    pub died_on: NaiveDate,
    pub write_to_name: Option<String>,
    pub write_to_email: Option<String>,
}

impl DeathInput {
    pub fn parse(
        &self,
        dependant_id: Uuid,
        person: &Person,
        today: NaiveDate,
    ) -> Result<Death, Problem> {
        validate(|checks| {
            let died_on = checks.required("died_on", &self.died_on, |typed| {
                Some(calendar::parse_past_date(typed, today)?)
                    .filter(|day| *day >= person.date_of_birth)
                    .ok_or_else(|| "must not be before the date of birth".to_owned())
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
