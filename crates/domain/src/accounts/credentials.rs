use chrono::{DateTime, Utc};
use language::t;
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use uuid::Uuid;

use super::Role;
use crate::ids::{LocationId, SessionId, UserId};
use crate::validation::{Checks, one_of, validate};
use crate::{Problem, text};

pub const MIN_PASSWORD_CHARS: usize = 8;
const MAX_PASSWORD_CHARS: usize = 200;

/// Has no `Debug`, so that it cannot reach a log.
pub struct Password(String);

impl Password {
    /// Spaces count. Only the Unicode form is evened out, because keyboards differ in it.
    pub fn typed(raw: &Option<String>) -> Self {
        Self(raw.as_deref().unwrap_or_default().nfc().collect())
    }

    pub fn check_new(checks: &mut Checks, field: &str, raw: &Option<String>) -> Option<Self> {
        let password = Self::typed(raw);
        let judged = match password.0.chars().count() {
            ..MIN_PASSWORD_CHARS => Err(t!("password-too-short", count = MIN_PASSWORD_CHARS)),
            MIN_PASSWORD_CHARS..=MAX_PASSWORD_CHARS => Ok(password),
            _ => Err(t!("password-too-long", count = MAX_PASSWORD_CHARS)),
        };
        checks.accept(field, judged)
    }

    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Credentials {
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "arjun@example.com"))]
    pub email: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Password))]
    pub password: Option<String>,
    /// To sign in to an account with a second factor: a code from the app, or a recovery code.
    pub code: Option<String>,
    /// For a new account. True records the consent, and false is refused.
    pub accepts_privacy_notice: Option<bool>,
}

pub struct NewAccount {
    pub role: Role,
    pub name: Option<String>,
    pub email: String,
    pub password: Password,
    pub locations: StaffLocations,
    pub accepts_privacy_notice: bool,
}

impl Credentials {
    pub fn for_sign_up(&self) -> Result<NewAccount, Problem> {
        validate(|checks| {
            let email = checks.required("email", &self.email, text::email);
            let password = Password::check_new(checks, "password", &self.password);
            let accepts_privacy_notice = super::check_consent(checks, self.accepts_privacy_notice);
            Some(NewAccount {
                accepts_privacy_notice,
                role: Role::Member,
                name: None,
                email: email?,
                password: password?,
                locations: StaffLocations::default(),
            })
        })
    }

    pub fn for_sign_in(&self) -> Result<(String, Password), Problem> {
        validate(|checks| {
            let email = checks.required("email", &self.email, text::email);
            checks.present("password", self.password.as_ref().filter(|typed| !typed.is_empty()))?;
            Some((email?, Password::typed(&self.password)))
        })
    }
}

/// The locations whose lockouts and reports a member of staff sees. New staff have none unless given.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct StaffLocations {
    pub location_ids: Option<Vec<LocationId>>,
    /// Every location, those opened later too.
    pub all_locations: Option<bool>,
}

impl StaffLocations {
    /// `None` if neither field is given. `Some(None)` is every location.
    pub fn asked(&self) -> Option<Option<Vec<LocationId>>> {
        match (self.all_locations, &self.location_ids) {
            (Some(true), _) => Some(None),
            (None, None) => None,
            (_, ids) => Some(Some(ids.clone().unwrap_or_default())),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct StaffInput {
    #[serde(flatten)]
    pub locations: StaffLocations,
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub email: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Password))]
    pub password: Option<String>,
    /// `agent`, `staff` or `admin`.
    #[cfg_attr(feature = "openapi", schema(value_type = Role))]
    pub role: Option<String>,
}

impl StaffInput {
    pub fn parse(&self) -> Result<NewAccount, Problem> {
        validate(|checks| {
            let name = checks.required("name", &self.name, text::name);
            let email = checks.required("email", &self.email, text::email);
            let password = Password::check_new(checks, "password", &self.password);
            let role = checks.required("role", &self.role, |text| {
                one_of(text)
                    .ok()
                    .filter(|role| *role != Role::Member)
                    .ok_or_else(|| "must be agent, staff or admin".into())
            });
            Some(NewAccount {
                role: role?,
                name: Some(name?),
                email: email?,
                password: password?,
                locations: self.locations.clone(),
                accepts_privacy_notice: false,
            })
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PasswordChange {
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Password))]
    pub current_password: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Password))]
    pub new_password: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ResetRequest {
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub email: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PasswordReset {
    /// The last part of the link in the mail.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub token: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Password))]
    pub new_password: Option<String>,
    /// The member's own. It is needed if the address was never confirmed.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub date_of_birth: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AddressConfirmation {
    /// The last part of the link in the mail.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub token: Option<String>,
    /// Needed for a member who has no password, unless the request has their token.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub date_of_birth: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AddressProof {
    /// The last part of the link in the mail.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub token: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AddressChange {
    /// The new address to sign in with.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub email: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Password))]
    pub password: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct TokenRequest {
    /// Partners only: your own id for a member. The member is created on first use. Null is refused.
    #[serde(default, deserialize_with = "not_null")]
    #[cfg_attr(feature = "openapi", schema(nullable = false))]
    pub external_id: Option<String>,
}

/// A null that stood for "left out" would get an app the token for all of its members.
fn not_null<'de, D: serde::Deserializer<'de>>(value: D) -> Result<Option<String>, D::Error> {
    String::deserialize(value).map(Some)
}

text_enum! {
    /// Whom a token stands for. A partner's reaches all of its members, so it must stay on its servers.
    TokenKind as "snake_case" {
        Member = "member", "Member";
        Agent = "agent", "Agent";
        Clerk = "clerk", "Clerk";
Staff = "staff", "Staff";
        Admin = "admin", "Admin";
        Partner = "partner", "Partner";
        Provider = "provider", "Provider";
    }
}

impl From<Role> for TokenKind {
    fn from(role: Role) -> Self {
        match role {
            Role::Member => Self::Member,
            Role::Agent => Self::Agent,
            Role::Clerk => Self::Clerk,
            Role::Staff => Self::Staff,
            Role::Admin => Self::Admin,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AccessToken {
    pub kind: TokenKind,
    /// Left out when the token stands for an API key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_id: Option<UserId>,
    pub access_token: String,
    /// Always `Bearer`.
    pub token_type: String,
    /// Seconds until the token expires.
    pub expires_in: i64,
}

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct SignInLink {
    pub url: String,
    pub expires_at: DateTime<Utc>,
}

text_enum! {
    SessionKind as "snake_case" {
        Browser = "browser", t!("browser");
        Token = "token", t!("app");
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Session {
    pub id: SessionId,
    pub kind: SessionKind,
    /// Whether this request came from it.
    pub current: bool,
    /// The admin or agent whose sign-in link began it.
    pub issued_by: Option<Uuid>,
    pub created_at: DateTime<Utc>,
    pub expires_at: DateTime<Utc>,
}

/// What a member gives to take over the account that was opened for them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct TakeOver {
    /// The last part of the link.
    pub token: String,
    /// The member's own, so that finding a slip is not enough.
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Date))]
    pub date_of_birth: Option<String>,
    #[serde(flatten)]
    pub credentials: Credentials,
}
