use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PasswordProof {
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Password))]
    pub password: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CodeProof {
    /// Six digits from the authenticator app. Once it is confirmed, a recovery code will do too.
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "123456"))]
    pub code: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BothProofs {
    #[serde(flatten)]
    pub password: PasswordProof,
    #[serde(flatten)]
    pub code: CodeProof,
}

/// For an authenticator app: TOTP with SHA-1, six digits and steps of 30 seconds.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct SecondFactorSecret {
    /// In Base32.
    pub secret: String,
    /// An `otpauth://` address, to show as a QR code.
    pub uri: String,
}

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RecoveryCodes {
    /// Shown this once. Each signs in once, in place of a code.
    pub recovery_codes: Vec<String>,
}

/// A code without its spaces and hyphens, in ASCII digits and lower case.
pub fn tidy_code(typed: &str) -> String {
    crate::typed::plain(typed)
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .collect::<String>()
        .to_ascii_lowercase()
}
