//! Signing in to the pages at the operator's identity provider.

use domain::accounts::Role;
use domain::{Code, Problem, text};
use language::t;
use platform::{Caller, Result, secrets};
use upstream::CallError;
use upstream::identity::IdentityProvider;
use upstream::openid::{Journey, OpenIdClient};

use crate::Accounts;
use crate::external_identity::{self, IdentitySource};
use crate::sessions::Authenticated;

/// The operator registers this page at the provider.
pub const RETURN_PAGE: &str = "/sign-in/provider/callback";

pub struct Departure {
    pub url: String,
    /// For the browser to keep until it comes back.
    pub secret: String,
}

pub fn is_offered(accounts: &Accounts) -> bool {
    clients(accounts).is_ok()
}

fn clients(accounts: &Accounts) -> Result<(&OpenIdClient, &IdentityProvider), Problem> {
    let config = &accounts.0.config;
    (config.openid.as_deref().zip(config.identity_provider.as_deref()))
        .ok_or_else(|| Code::NotFound.because(t!("page-not-found")))
}

fn journey<'a>(accounts: &Accounts, secret: &'a str) -> Journey<'a> {
    let mut return_to = accounts.public_url().clone();
    return_to.set_path(RETURN_PAGE);
    Journey { secret, return_to }
}

fn failed(cause: CallError) -> Problem {
    tracing::warn!(%cause, "the identity provider failed");
    Code::UpstreamFailed.because(t!("single-sign-on-failed"))
}

pub async fn begin(accounts: &Accounts) -> Result<Departure> {
    let ((openid, _), secret) = (clients(accounts)?, secrets::random_text());
    let url = openid.sign_in_url(&journey(accounts, &secret)).await.map_err(failed)?;
    Ok(Departure { url: url.into(), secret })
}

/// `state` and `code` are what the provider sent the browser back with.
pub async fn finish(
    accounts: &Accounts,
    secret: Option<&str>,
    state: Option<String>,
    code: Option<String>,
) -> Result<Authenticated> {
    let (openid, provider) = clients(accounts)?;
    let refused = || Code::WrongCredentials.because(t!("single-sign-on-refused"));
    // Otherwise someone could sign this browser in to an account of their own.
    let journey =
        secret.map(|secret| journey(accounts, secret)).filter(|own| Some(own.state()) == state);
    let (journey, code) = journey.zip(code).ok_or_else(refused)?;

    let subject = openid.subject_of(&journey, &code).await.map_err(failed)?;
    let subject = subject
        .filter(|subject| text::name(subject).as_ref() == Ok(subject))
        .ok_or_else(refused)?;
    let source = IdentitySource::Issuer(provider.issuer());
    let (id, _) = external_identity::member(accounts, &Caller::system(), source, &subject).await?;
    Ok(Authenticated::as_user(id, Role::Member))
}
