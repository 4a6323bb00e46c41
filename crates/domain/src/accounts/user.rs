use chrono::{DateTime, NaiveDate, Utc};
use language::{Language, t};
use serde::{Deserialize, Serialize};

use super::{Gender, Person, PersonInput, Relationship, Salutation};
use crate::ids::{DependantId, LocationId, UserId};
use crate::validation::{Fault, null_as_blank, validate};
use crate::{Problem, phone, text};

text_enum! {
    Role as "snake_case" {
        Member = "member", t!("member");
        Agent = "agent", t!("agent");
        Clerk = "clerk", t!("clerk");
Staff = "staff", t!("staff");
        Admin = "admin", t!("admin");
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct User {
    pub id: UserId,
    pub role: Role,
    pub active: bool,
    /// Null for a member who has not given it yet.
    pub name: Option<String>,
    /// Null for a partner's member, and for one who was enrolled and has not taken their account over.
    pub sign_in_email: Option<String>,
    /// The partner's own id for this member.
    pub external_id: Option<String>,
    pub onboarded: bool,
    /// The member's own entry among their dependants.
    pub self_dependant_id: Option<DependantId>,
    pub salutation: Option<Salutation>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub date_of_birth: Option<NaiveDate>,
    pub gender: Option<Gender>,
    pub phone: Option<String>,
    /// Where the member can be reached.
    pub email: Option<String>,
    /// Whether a link sent to `email`, or else to `sign_in_email`, has been opened.
    pub email_verified: bool,
    /// Whether a partner or staff gave `email`. Mail has details and documents only if this or `email_verified` is true.
    pub email_given: bool,
    pub has_second_factor: bool,
    /// The version of the privacy notice that the member last accepted, and when.
    pub privacy_version: Option<i32>,
    pub privacy_accepted_at: Option<DateTime<Utc>>,
    /// When their personal data was erased.
    pub erased_at: Option<DateTime<Utc>>,
    #[serde(default)]
    pub died_on: Option<NaiveDate>,
    pub address: Option<String>,
    /// The member's account at the wallet service.
    pub wallet_account_id: Option<String>,
    /// For staff: their locations, or null for all.
    pub location_ids: Option<Vec<LocationId>>,
    /// For a member: the agent who acts for them.
    pub agent_id: Option<UserId>,
    /// The language that they chose for pages and mail, such as `hi`.
    pub language: Option<String>,
    pub created_at: DateTime<Utc>,
}

impl User {
    pub fn mail_address(&self) -> Option<&str> {
        self.email.as_deref().or(self.sign_in_email.as_deref())
    }

    /// They were enrolled or imported, and have no way of their own to sign in.
    pub fn awaits_handover(&self) -> bool {
        self.role == Role::Member && self.sign_in_email.is_none() && self.external_id.is_none()
    }

    /// `None` until onboarding is finished.
    pub fn profile(&self) -> Option<Profile> {
        let person = Person {
            salutation: self.salutation?,
            first_name: self.first_name.clone()?,
            last_name: self.last_name.clone()?,
            date_of_birth: self.date_of_birth?,
            gender: self.gender?,
            relationship: Relationship::Holder,
        };
        Some(Profile {
            person,
            contact: Contact {
                phone: self.phone.clone()?,
                email: self.email.clone(),
                address: self.address.clone(),
            },
        })
    }
    pub fn display_name(&self) -> &str {
        [&self.name, &self.sign_in_email, &self.external_id]
            .into_iter()
            .find_map(Option::as_deref)
            .unwrap_or(if self.erased_at.is_some() {
                t!("erased-member")
            } else {
                t!("new-member")
            })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Contact {
    pub phone: String,
    pub email: Option<String>,
    pub address: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    #[serde(flatten)]
    pub person: Person,
    #[serde(flatten)]
    pub contact: Contact,
}

/// The first time, all but `last_name`, `email` and `address` are needed. Later, any field may be sent alone.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ProfileInput {
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Salutation>))]
    pub salutation: Option<String>,
    #[cfg_attr(feature = "openapi", schema(max_length = 200, example = "Arjun"))]
    pub first_name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(max_length = 200, example = "Iyer"))]
    pub last_name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(format = Date, example = "1990-06-21"))]
    pub date_of_birth: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Gender>))]
    pub gender: Option<String>,
    #[cfg_attr(feature = "openapi", schema(example = "+915550100123"))]
    pub phone: Option<String>,
    /// Null or blank removes it.
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
    /// Null or blank removes it.
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub address: Option<String>,
}

impl ProfileInput {
    pub fn applied_to(
        &self,
        current: Option<&Profile>,
        today: NaiveDate,
    ) -> Result<Profile, Problem> {
        let mut person = PersonInput {
            salutation: self.salutation.clone(),
            first_name: self.first_name.clone(),
            last_name: self.last_name.clone(),
            date_of_birth: self.date_of_birth.clone(),
            gender: self.gender.clone(),
            relationship: None,
        };
        if let Some(current) = current {
            person = person.or_from(&current.person);
        }
        let kept = current.map(|profile| &profile.contact);
        let phone = self.phone.clone().or_else(|| Some(kept?.phone.clone()));
        let email = self.email.clone().or_else(|| kept?.email.clone());
        let address = self.address.clone().or_else(|| kept?.address.clone());

        validate(|checks| {
            let person = person.check(checks, true, current.map(|profile| &profile.person), today);
            // A number from before a rule was added stays usable.
            let phone = checks.required("phone", &phone, |typed| match kept {
                Some(kept) if kept.phone == typed => Ok(kept.phone.clone()),
                _ => phone::parse(typed),
            });
            let email = checks.optional("email", &email, text::email);
            let address = checks.optional("address", &address, text::paragraph);
            Some(Profile { person: person?, contact: Contact { phone: phone?, email, address } })
        })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct LanguageChoice {
    /// Null leaves the pages to the browser, and mail in English.
    #[cfg_attr(feature = "openapi", schema(example = "hi"))]
    pub language: Option<String>,
}

impl LanguageChoice {
    pub fn parse(&self) -> Result<Option<Language>, Problem> {
        validate(|checks| Some(checks.optional("language", &self.language, parse_language)))
    }
}

pub fn parse_language(tag: &str) -> Result<Language, Fault> {
    let tags = || Vec::from_iter(Language::all().map(Language::tag)).join(", ");
    Language::parse(tag).ok_or_else(|| t!("choice-not-listed", names = tags()))
}

/// What an admin may change on any account.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AccountUpdate {
    /// False ends every session and token of the user at once.
    pub active: Option<bool>,
    /// Replaces a forgotten password, and signs the user out everywhere.
    pub password: Option<String>,
    /// For a user who has lost both their authenticator and their recovery codes.
    pub remove_second_factor: Option<bool>,
    /// Corrects the address that the user signs in with. The old one is told.
    pub sign_in_email: Option<String>,
    #[serde(flatten)]
    pub locations: super::StaffLocations,
    /// Gives a member to this agent. Null or blank takes them from theirs.
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub agent_id: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct UserFilter {
    pub role: Option<Role>,
    /// Part of a name, an email address or a phone number.
    pub q: Option<String>,
}
