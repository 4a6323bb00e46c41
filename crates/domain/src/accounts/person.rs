use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use crate::ids::{DependantId, UserId};
use crate::validation::{Checks, Fault, filled, nothing_to_change, one_of, validate};
use crate::{Problem, TextEnum, calendar, text};

/// Active people on one account. It keeps a family within one page of a list.
pub const MAX_FAMILY_SIZE: usize = 100;

text_enum! {
    Salutation as "SCREAMING_SNAKE_CASE" {
        Mr = "mr", t!("mr");
        Mrs = "mrs", t!("mrs");
        Ms = "ms", t!("ms");
        Master = "master", t!("master");
    }
}

text_enum! {
    Gender as "SCREAMING_SNAKE_CASE" {
        Female = "female", t!("female");
        Male = "male", t!("male");
        Other = "other", t!("other");
    }
}

text_enum! {
    /// How a person is related to the account holder.
    Relationship as "SCREAMING_SNAKE_CASE" {
        #[serde(rename = "SELF")]
        Holder = "self", t!("self");
        Spouse = "spouse", t!("spouse");
        Child = "child", t!("child");
        Mother = "mother", t!("mother");
        Father = "father", t!("father");
        MotherInLaw = "mother_in_law", t!("mother-in-law");
        FatherInLaw = "father_in_law", t!("father-in-law");
        Sibling = "sibling", t!("brother-or-sister");
    }
}

impl Relationship {
    pub fn relatives() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|relationship| *relationship != Self::Holder)
    }

    pub fn parse_relative(text: &str) -> Result<Self, Fault> {
        Self::parse(text).filter(|relationship| *relationship != Self::Holder).ok_or_else(|| {
            let names: Vec<&str> = Self::relatives().map(Self::as_str).collect();
            t!("choice-not-listed", names = names.join(", "))
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Person {
    pub salutation: Salutation,
    pub first_name: String,
    /// Empty for someone who has one name.
    pub last_name: String,
    pub date_of_birth: NaiveDate,
    pub gender: Gender,
    pub relationship: Relationship,
}

pub fn full_name(first_name: &str, last_name: &str) -> String {
    format!("{first_name} {last_name}").trim_end().to_owned()
}

impl Person {
    pub fn full_name(&self) -> String {
        full_name(&self.first_name, &self.last_name)
    }

    pub fn has_name_of(&self, other: &Self) -> bool {
        text::folded(&self.full_name()) == text::folded(&other.full_name())
    }

    pub fn is_holder(&self) -> bool {
        self.relationship == Relationship::Holder
    }
}

/// A person on a member's account. The member is one too, with the relationship `SELF`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Dependant {
    pub id: DependantId,
    pub user_id: UserId,
    #[serde(flatten)]
    pub person: Person,
    pub active: bool,
    pub created_at: DateTime<Utc>,
}

/// All fields but `last_name` are needed to add a person. A change takes any of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PersonInput {
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Salutation>))]
    pub salutation: Option<String>,
    #[cfg_attr(feature = "openapi", schema(max_length = 200, example = "Meera"))]
    pub first_name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(max_length = 200, example = "Iyer"))]
    pub last_name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(format = Date, example = "1992-04-15"))]
    pub date_of_birth: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Gender>))]
    pub gender: Option<String>,
    /// Not read when the person is the member.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Relationship>))]
    pub relationship: Option<String>,
}

impl PersonInput {
    pub fn is_blank(&self) -> bool {
        [
            &self.salutation,
            &self.first_name,
            &self.last_name,
            &self.date_of_birth,
            &self.gender,
            &self.relationship,
        ]
        .into_iter()
        .all(|field| filled(field).is_none())
    }

    pub fn new_relative(&self, today: NaiveDate) -> Result<Person, Problem> {
        validate(|checks| self.check(checks, false, None, today))
    }

    pub fn applied_to(&self, current: &Person, today: NaiveDate) -> Result<Person, Problem> {
        if *self == Self::default() {
            return Err(nothing_to_change(
                "salutation, first_name, last_name, date_of_birth, gender and relationship",
            ));
        }
        validate(|checks| {
            let asked = filled(&self.relationship).map(Relationship::parse);
            if current.is_holder() && asked.is_some_and(|asked| asked != Some(Relationship::Holder))
            {
                checks.refuse("relationship", t!("person-holder-relationship"));
            }
            self.or_from(current).check(checks, current.is_holder(), Some(current), today)
        })
    }

    /// Fills the fields that were left out.
    pub(super) fn or_from(&self, current: &Person) -> Self {
        let or =
            |given: &Option<String>, kept: &str| given.clone().or_else(|| Some(kept.to_owned()));
        Self {
            salutation: or(&self.salutation, current.salutation.as_str()),
            first_name: or(&self.first_name, &current.first_name),
            last_name: or(&self.last_name, &current.last_name),
            date_of_birth: or(&self.date_of_birth, &current.date_of_birth.to_string()),
            gender: or(&self.gender, current.gender.as_str()),
            relationship: or(&self.relationship, current.relationship.as_str()),
        }
    }

    pub(crate) fn check(
        &self,
        checks: &mut Checks,
        is_holder: bool,
        current: Option<&Person>,
        today: NaiveDate,
    ) -> Option<Person> {
        let relationship = if is_holder {
            Some(Relationship::Holder)
        } else {
            checks.required("relationship", &self.relationship, Relationship::parse_relative)
        };
        let salutation = checks.required("salutation", &self.salutation, one_of);
        let first_name = checks.required("first_name", &self.first_name, text::name);
        let last_name = checks.optional("last_name", &self.last_name, text::name);
        if let Some(first) = &first_name {
            let last = last_name.as_deref().unwrap_or_default();
            // A name from before this rule stays usable.
            let is_kept =
                current.is_some_and(|kept| kept.first_name == *first && kept.last_name == last);
            if !is_kept && !first.chars().chain(last.chars()).any(char::is_alphabetic) {
                checks.refuse("first_name", t!("person-name-without-letter"));
            }
        }
        let born = checks.required("date_of_birth", &self.date_of_birth, |text| {
            calendar::parse_past_date(text, today)
        });
        let gender = checks.required("gender", &self.gender, one_of);
        Some(Person {
            salutation: salutation?,
            first_name: first_name?,
            last_name: last_name.unwrap_or_default(),
            date_of_birth: born?,
            gender: gender?,
            relationship: relationship?,
        })
    }
}
