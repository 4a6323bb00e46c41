//! The little that a member has to give in order to rent a studio.

use serde::{Deserialize, Serialize};

use super::{ProfileInput, User};
use crate::validation::{null_as_blank, validate};
use crate::{Problem, phone, text};

/// The first time, `first_name` and `phone` are needed. Later, any field may be sent alone.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ContactInput {
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub phone: Option<String>,
    /// If it is not the one that they sign in with. Null or blank removes it.
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Tenant {
    pub first_name: String,
    pub last_name: String,
    pub phone: String,
    pub email: Option<String>,
}

impl User {
    /// `None` until they have given a name and a phone.
    pub fn tenant(&self) -> Option<Tenant> {
        Some(Tenant {
            first_name: self.first_name.clone()?,
            last_name: self.last_name.clone()?,
            phone: self.phone.clone()?,
            email: self.email.clone(),
        })
    }
}

impl ContactInput {
    pub fn applied_to(&self, user: &User) -> Result<Tenant, Problem> {
        let or = |given: &Option<String>, kept: &Option<String>| given.clone().or(kept.clone());
        validate(|checks| {
            let first_name =
                checks.required("first_name", &or(&self.first_name, &user.first_name), text::name);
            let last_name = checks
                .optional("last_name", &or(&self.last_name, &user.last_name), text::name)
                .unwrap_or_default();
            let phone = checks.required("phone", &or(&self.phone, &user.phone), phone::parse);
            let email = checks.optional("email", &or(&self.email, &user.email), text::email);
            Some(Tenant { first_name: first_name?, last_name, phone: phone?, email })
        })
    }
}

impl From<ContactInput> for ProfileInput {
    fn from(ContactInput { first_name, last_name, phone, email }: ContactInput) -> Self {
        Self { first_name, last_name, phone, email, ..Self::default() }
    }
}
