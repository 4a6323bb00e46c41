//! Signing in to the pages at the operator's identity provider: OpenID Connect's authorization code, with PKCE.

use oauth2::basic::{
    BasicErrorResponse, BasicRevocationErrorResponse, BasicTokenIntrospectionResponse,
    BasicTokenType,
};
use oauth2::{
    AuthUrl, AuthorizationCode, ClientId, ClientSecret, CsrfToken, EndpointNotSet, EndpointSet,
    ExtraTokenFields, PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, Scope,
    StandardRevocableToken, StandardTokenResponse, TokenUrl,
};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use url::Url;

use crate::http::read_json;
use crate::identity::IdentityProvider;
use crate::oauth::{Transport, cause_of};
use crate::{CallError, Endpoint, is_on_this_machine};

type Client = oauth2::Client<
    BasicErrorResponse,
    StandardTokenResponse<IdToken, BasicTokenType>,
    BasicTokenIntrospectionResponse,
    StandardRevocableToken,
    BasicRevocationErrorResponse,
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointSet,
>;

#[derive(Debug, Serialize, Deserialize)]
struct IdToken {
    id_token: String,
}

impl ExtraTokenFields for IdToken {}

pub struct OpenIdClient {
    /// Its address is the issuer.
    endpoint: Endpoint,
    transport: Transport,
    client_id: String,
    client_secret: Option<String>,
}

/// One browser's way to the provider and back.
pub struct Journey<'a> {
    /// Random, and known only to that browser. It is the PKCE verifier, and the state and nonce come from it.
    pub secret: &'a str,
    pub return_to: Url,
}

impl Journey<'_> {
    pub fn state(&self) -> String {
        self.derive("state")
    }

    fn derive(&self, purpose: &str) -> String {
        hex::encode(Sha256::digest(format!("{purpose} {}", self.secret)))
    }

    fn verifier(&self) -> Result<PkceCodeVerifier, CallError> {
        // The crate panics on any other length.
        let fits = (43..=128).contains(&self.secret.len());
        fits.then(|| PkceCodeVerifier::new(self.secret.to_owned())).ok_or(CallError::Settings)
    }
}

impl OpenIdClient {
    pub fn new(
        endpoint: Endpoint,
        client_id: String,
        client_secret: Option<String>,
    ) -> Result<Self, CallError> {
        Ok(Self { transport: Transport(endpoint.client()?), endpoint, client_id, client_secret })
    }

    pub async fn check(&self) -> Result<(), CallError> {
        self.discover().await.map(drop)
    }

    /// Where to send the browser.
    pub async fn sign_in_url(&self, journey: &Journey<'_>) -> Result<Url, CallError> {
        let client = self
            .discover()
            .await?
            .set_redirect_uri(RedirectUrl::from_url(journey.return_to.clone()));
        let request = client
            .authorize_url(|| CsrfToken::new(journey.state()))
            .add_scope(Scope::new("openid".to_owned()))
            .add_extra_param("nonce", journey.derive("nonce"))
            .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&journey.verifier()?));
        Ok(request.url().0)
    }

    /// Who signed in. `None` if the provider's token is not good.
    pub async fn subject_of(
        &self,
        provider: &IdentityProvider,
        journey: &Journey<'_>,
        code: &str,
    ) -> Result<Option<String>, CallError> {
        let client = self
            .discover()
            .await?
            .set_redirect_uri(RedirectUrl::from_url(journey.return_to.clone()));
        let answer = client
            .exchange_code(AuthorizationCode::new(code.to_owned()))
            .set_pkce_verifier(journey.verifier()?)
            .request_async(&self.transport)
            .await
            .map_err(cause_of)?;
        let claims = provider.claims_of(&answer.extra_fields().id_token, &self.client_id).await?;
        Ok(claims
            .filter(|claims| claims.nonce == Some(journey.derive("nonce")))
            .map(|claims| claims.sub))
    }

    async fn discover(&self) -> Result<Client, CallError> {
        #[derive(Deserialize)]
        struct Configuration {
            authorization_endpoint: Url,
            token_endpoint: Url,
        }

        let url = self.endpoint.url(&[".well-known", "openid-configuration"])?;
        let found: Configuration = read_json(self.transport.0.get(url).send().await?).await?;
        let is_safe = |url: &Url| url.scheme() == "https" || is_on_this_machine(url);
        if !is_safe(&found.authorization_endpoint) || !is_safe(&found.token_endpoint) {
            return Err(CallError::Unreadable);
        }
        let client: Client = oauth2::Client::new(ClientId::new(self.client_id.clone()))
            .set_auth_uri(AuthUrl::from_url(found.authorization_endpoint))
            .set_token_uri(TokenUrl::from_url(found.token_endpoint));
        Ok(match &self.client_secret {
            Some(secret) => client.set_client_secret(ClientSecret::new(secret.clone())),
            None => client,
        })
    }
}
