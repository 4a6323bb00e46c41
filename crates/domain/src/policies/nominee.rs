use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use crate::accounts::{Dependant, Gender, Person, Relationship, Salutation};
use crate::catalogue::{BenefitDetails, PlanCode};
use crate::ids::{DependantId, UserId};
use crate::text_enum::{lower, lower_if_some};
use crate::validation::{Checks, filled, one_of, validate};
use crate::{Code, Problem, TextEnum, calendar, phone, text};

const FIELD: &str = "nominee_details";
const NO_ONE: &str = "none";
pub const AGE_OF_MAJORITY: u32 = 18;

/// Who receives what the policy pays if the policyholder dies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Nominee {
    /// Someone on the member's account.
    Dependant {
        dependant_id: DependantId,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        appointee: Option<Appointee>,
    },
    /// Someone who is not.
    External(NomineePerson),
}

/// Its enums are in lower case.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct NomineePerson {
    #[serde(serialize_with = "lower_if_some", skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, example = "mrs"))]
    pub salutation: Option<Salutation>,
    pub name: String,
    #[serde(serialize_with = "lower")]
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "spouse"))]
    pub relationship: Relationship,
    pub date_of_birth: NaiveDate,
    #[serde(serialize_with = "lower_if_some")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, example = "female"))]
    pub gender: Option<Gender>,
    pub phone: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub appointee: Option<Appointee>,
}

/// An adult who receives for a nominee under 18.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Appointee {
    #[serde(default)]
    pub name: String,
    /// To the nominee, in any words.
    pub relationship: Option<String>,
    pub phone: Option<String>,
}

impl Appointee {
    pub fn in_words(&self) -> String {
        let more: Vec<&str> =
            [&self.relationship, &self.phone].into_iter().filter_map(Option::as_deref).collect();
        if more.is_empty() {
            self.name.clone()
        } else {
            format!("{} ({})", self.name, more.join(", "))
        }
    }

    /// `None` also if nothing is filled in.
    fn check(&self, checks: &mut Checks) -> Option<Self> {
        let name = Some(self.name.clone());
        [&name, &self.relationship, &self.phone].into_iter().find_map(filled)?;
        checks.within("appointee", |checks| {
            let relationship = checks.optional("relationship", &self.relationship, text::name);
            let phone = checks.optional("phone", &self.phone, phone::parse);
            Some(Self { name: checks.required("name", &name, text::name)?, relationship, phone })
        })
    }
}

impl From<&Person> for NomineePerson {
    fn from(person: &Person) -> Self {
        Self {
            salutation: Some(person.salutation),
            name: person.full_name(),
            relationship: person.relationship,
            date_of_birth: person.date_of_birth,
            gender: Some(person.gender),
            phone: None,
            appointee: None,
        }
    }
}

impl Nominee {
    pub fn appointee(&self) -> Option<&Appointee> {
        match self {
            Self::Dependant { appointee, .. } | Self::External(NomineePerson { appointee, .. }) => {
                appointee.as_ref()
            }
        }
    }

    pub fn dependant_id(&self) -> Option<DependantId> {
        match self {
            Self::Dependant { dependant_id, .. } => Some(*dependant_id),
            Self::External(_) => None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct NomineeInput {
    pub r#type: Option<String>,
    pub dependant_id: Option<DependantId>,
    pub salutation: Option<String>,
    pub name: Option<String>,
    pub relationship: Option<String>,
    pub date_of_birth: Option<String>,
    pub gender: Option<String>,
    pub phone: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub appointee: Option<Appointee>,

    /// It is stored already, and may be from before a rule was added.
    #[serde(skip)]
    pub stored: Option<Nominee>,
}

impl From<&Nominee> for NomineeInput {
    fn from(nominee: &Nominee) -> Self {
        let input = match nominee {
            Nominee::Dependant { dependant_id, .. } => Self::dependant(*dependant_id),
            Nominee::External(person) => person.into(),
        };
        Self { appointee: nominee.appointee().cloned(), stored: Some(nominee.clone()), ..input }
    }
}

/// Reads an explicit `null` as [`NomineeInput::no_one`], so that a change can tell it from a missing key.
pub fn null_as_no_one<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<NomineeInput>, D::Error> {
    Ok(Some(Option::deserialize(deserializer)?.unwrap_or_else(NomineeInput::no_one)))
}

impl From<&NomineePerson> for NomineeInput {
    fn from(person: &NomineePerson) -> Self {
        Self {
            r#type: Some("external".to_owned()),
            salutation: person.salutation.map(|salutation| salutation.as_str().to_owned()),
            name: Some(person.name.clone()),
            relationship: Some(person.relationship.as_str().to_owned()),
            date_of_birth: Some(person.date_of_birth.to_string()),
            gender: person.gender.map(|gender| gender.as_str().to_owned()),
            phone: person.phone.clone(),
            ..Self::default()
        }
    }
}

impl NomineeInput {
    pub fn no_one() -> Self {
        Self { r#type: Some(NO_ONE.to_owned()), ..Self::default() }
    }

    pub fn is_no_one(&self) -> bool {
        self.r#type.as_deref() == Some(NO_ONE)
    }

    pub fn is_external(&self) -> bool {
        filled(&self.r#type).is_some_and(|kind| kind.eq_ignore_ascii_case("external"))
    }
    pub fn dependant(dependant_id: DependantId) -> Self {
        Self {
            r#type: Some("dependant".to_owned()),
            dependant_id: Some(dependant_id),
            ..Self::default()
        }
    }

    fn check(&self, checks: &mut Checks, today: NaiveDate) -> Option<Nominee> {
        if self.stored.is_some() {
            return self.stored.clone();
        }
        let appointee = self.appointee.as_ref().and_then(|appointee| appointee.check(checks));
        let is_dependant =
            checks.required("type", &self.r#type, |kind| match kind.to_lowercase().as_str() {
                "dependant" => Ok(true),
                "external" => Ok(false),
                _ => Err("must be dependant or external".into()),
            })?;
        if is_dependant {
            return Some(Nominee::Dependant {
                dependant_id: checks.present("dependant_id", self.dependant_id)?,
                appointee,
            });
        }
        let salutation = checks.optional("salutation", &self.salutation, one_of);
        let name = checks.required("name", &self.name, text::name);
        let relationship =
            checks.required("relationship", &self.relationship, Relationship::parse_relative);
        let born = checks.required("date_of_birth", &self.date_of_birth, |text| {
            calendar::parse_past_date(text, today)
        });
        let gender = checks.optional("gender", &self.gender, one_of);
        let phone = checks.optional("phone", &self.phone, phone::parse);
        Some(Nominee::External(NomineePerson {
            salutation,
            name: name?,
            relationship: relationship?,
            date_of_birth: born?,
            gender,
            phone,
            appointee,
        }))
    }
}

impl BenefitDetails {
    /// Without this, a widow with a child could name no one on a product that asks for the spouse.
    pub fn for_the_bereaved_or_divorced(self) -> Self {
        Self { any_relative_as_nominee: Some(true), ..self }
    }

    pub fn accepts_as_nominee(&self, relationship: Relationship) -> bool {
        relationship == Relationship::Spouse
            || (self.allows_any_nominee() && relationship != Relationship::Holder)
    }
}

/// A nominee that the plan accepts: what is stored, and who that is.
#[derive(Clone, Debug)]
pub struct Nomination {
    pub nominee: Nominee,
    pub person: NomineePerson,
}

pub struct NomineeRules<'a> {
    pub user_id: UserId,
    pub plan_code: PlanCode,
    pub details: &'a BenefitDetails,
    /// Holds the dependant that the input names, if there is one.
    pub known: &'a [Dependant],
    pub today: NaiveDate,
}

impl NomineeRules<'_> {
    pub fn check(&self, input: Option<&NomineeInput>) -> Result<Option<Nomination>, Problem> {
        let Some(input) = input else {
            return if self.plan_code.needs_nominee() {
                Err(Code::NomineeRequired.at(
                    FIELD,
                    t!(
                        "nominee-required",
                        people = self.plan_code.in_words(),
                        plan_code = self.plan_code.to_string()
                    ),
                ))
            } else {
                Ok(None)
            };
        };
        let nominee =
            validate(|checks| checks.within(FIELD, |checks| input.check(checks, self.today)))?;
        let (person, field) = match &nominee {
            Nominee::Dependant { dependant_id, .. } => {
                (self.relative(*dependant_id)?, "nominee_details.dependant_id")
            }
            Nominee::External(person) => (person.clone(), "nominee_details.relationship"),
        };
        if input.stored.is_none() && !self.details.accepts_as_nominee(person.relationship) {
            let rule = if self.details.allows_any_nominee() {
                t!("nominee-not-a-relative")
            } else {
                t!("nominee-not-the-spouse")
            };
            return Err(Code::Validation.at(field, rule));
        }
        if input.stored.is_none()
            && nominee.appointee().is_none()
            && calendar::age_on(self.today, person.date_of_birth) < AGE_OF_MAJORITY
        {
            let advice = t!(
                "nominee-needs-appointee",
                name = person.name,
                age_of_majority = AGE_OF_MAJORITY
            );
            return Err(Code::Validation.at("nominee_details.appointee.name", advice));
        }
        Ok(Some(Nomination { nominee, person }))
    }

    fn relative(&self, id: DependantId) -> Result<NomineePerson, Problem> {
        match self.known.iter().find(|dependant| dependant.id == id && dependant.active) {
            Some(dependant) if dependant.user_id == self.user_id => Ok((&dependant.person).into()),
            Some(_) => Err(Code::DependantNotOwned.because(t!("nominee-not-in-family"))),
            None => Err(Code::NomineeNotFound.because(t!("nominee-not-found"))),
        }
    }
}
