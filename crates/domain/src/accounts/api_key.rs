use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::ids::{ApiKeyId, ProviderId, UserId};
use crate::validation::{one_of, validate};
use crate::{Problem, text};

text_enum! {
    KeyRole as "snake_case" {
        Partner = "partner", "Partner";
        Provider = "provider", "Provider";
        Admin = "admin", "Admin";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ApiKey {
    pub id: ApiKeyId,
    pub name: String,
    pub role: KeyRole,
    pub provider_ids: Vec<ProviderId>,
    /// Whether a provider's key may read, issue and decline its applications.
    #[serde(default)]
    pub may_issue: bool,
    /// For an admin key: the admin who made it, and as whom it acts.
    pub admin_id: Option<UserId>,
    /// The key's last characters, to tell keys apart.
    pub hint: String,
    pub created_at: DateTime<Utc>,
    pub revoked_at: Option<DateTime<Utc>>,
}

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct IssuedApiKey {
    #[serde(flatten)]
    pub details: ApiKey,
    /// Shown this once. Only its hash is kept.
    pub key: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ApiKeyInput {
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = KeyRole))]
    pub role: Option<String>,
    /// The providers that a provider key acts for.
    pub provider_ids: Option<Vec<ProviderId>>,
    /// Lets a provider's key read its policies, with their people, and issue or decline them. False unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub may_issue: Option<bool>,
    /// An earlier partner key whose members this key also acts for. This is how a key is rotated.
    pub succeeds: Option<ApiKeyId>,
}

pub struct NewApiKey {
    pub name: String,
    pub role: KeyRole,
    pub provider_ids: Vec<ProviderId>,
    pub succeeds: Option<ApiKeyId>,
    pub may_issue: bool,
}

impl ApiKeyInput {
    pub fn parse(&self) -> Result<NewApiKey, Problem> {
        validate(|checks| {
            let name = checks.required("name", &self.name, text::name);
            let role: KeyRole = checks.required("role", &self.role, one_of)?;
            let mut provider_ids = self.provider_ids.clone().unwrap_or_default();
            provider_ids.sort();
            provider_ids.dedup();
            match role {
                KeyRole::Provider if provider_ids.is_empty() => {
                    checks.refuse("provider_ids", "A provider key needs at least one provider.")
                }
                KeyRole::Provider | KeyRole::Admin if self.succeeds.is_some() => {
                    checks.refuse("succeeds", "Only a partner key takes over from another key.")
                }
                KeyRole::Partner | KeyRole::Admin if !provider_ids.is_empty() => {
                    checks.refuse("provider_ids", "Only a provider key acts for providers.")
                }
                _ => {}
            }
            let may_issue = self.may_issue == Some(true);
            if may_issue && role != KeyRole::Provider {
                checks.refuse("may_issue", "Only a provider key issues policies.");
            }
            Some(NewApiKey { name: name?, may_issue, role, provider_ids, succeeds: self.succeeds })
        })
    }
}
