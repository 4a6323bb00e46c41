//! Signing in to the pages at the operator's identity provider: OpenID Connect's authorization code, with PKCE.

use openidconnect::core::{CoreAuthenticationFlow, CoreClient, CoreProviderMetadata};
use openidconnect::{
    AuthorizationCode, ClientId, ClientSecret, CsrfToken, DiscoveryError, EndpointMaybeSet,
    EndpointNotSet, EndpointSet, IssuerUrl, Nonce, PkceCodeChallenge, PkceCodeVerifier,
    RedirectUrl, TokenResponse,
};
use sha2::{Digest, Sha256};
use url::Url;

use crate::oauth::{Transport, cause_of};
use crate::{CallError, Endpoint, is_on_this_machine};

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

pub struct OpenIdClient {
    issuer: IssuerUrl,
    transport: Transport,
    client_id: ClientId,
    client_secret: Option<ClientSecret>,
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

    fn nonce(&self) -> Nonce {
        Nonce::new(self.derive("nonce"))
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
    /// `issuer` is the endpoint's address, spelt as the provider does.
    pub fn new(
        endpoint: &Endpoint,
        issuer: String,
        client_id: String,
        client_secret: Option<String>,
    ) -> Result<Self, CallError> {
        Ok(Self {
            issuer: IssuerUrl::new(issuer).map_err(|_| CallError::Settings)?,
            transport: Transport(endpoint.client()?),
            client_id: ClientId::new(client_id),
            client_secret: client_secret.map(ClientSecret::new),
        })
    }

    pub async fn check(&self) -> Result<(), CallError> {
        self.discover().await.map(drop)
    }

    /// Where to send the browser.
    pub async fn sign_in_url(&self, journey: &Journey<'_>) -> Result<Url, CallError> {
        let (state, nonce) = (CsrfToken::new(journey.state()), journey.nonce());
        let client = self.client(journey).await?;
        let request = client
            .authorize_url(CoreAuthenticationFlow::AuthorizationCode, || state, || nonce)
            .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&journey.verifier()?));
        Ok(request.url().0)
    }

    /// Who signed in. `None` if the provider's token is not good.
    pub async fn subject_of(
        &self,
        journey: &Journey<'_>,
        code: &str,
    ) -> Result<Option<String>, CallError> {
        let client = self.client(journey).await?;
        let answer = client
            .exchange_code(AuthorizationCode::new(code.to_owned()))
            .map_err(|_| CallError::Unreadable)?
            .set_pkce_verifier(journey.verifier()?)
            .request_async(&self.transport)
            .await
            .map_err(cause_of)?;
        let token = answer.id_token().ok_or(CallError::Unreadable)?;
        let claims = token.claims(&client.id_token_verifier(), &journey.nonce());
        let claims = claims.inspect_err(|cause| tracing::warn!(%cause, "an ID token was refused"));
        Ok(claims.ok().map(|claims| claims.subject().to_string()))
    }

    async fn client(&self, journey: &Journey<'_>) -> Result<Client, CallError> {
        let client = CoreClient::from_provider_metadata(
            self.discover().await?,
            self.client_id.clone(),
            self.client_secret.clone(),
        );
        Ok(client.set_redirect_uri(RedirectUrl::from_url(journey.return_to.clone())))
    }

    async fn discover(&self) -> Result<CoreProviderMetadata, CallError> {
        let found =
            CoreProviderMetadata::discover_async(self.issuer.clone(), &self.transport).await;
        let found = found.map_err(|error| match error {
            DiscoveryError::Request(cause) => cause,
            DiscoveryError::Response(status, ..) => CallError::Status(status.as_u16()),
            DiscoveryError::Validation(_) => CallError::Settings,
            _ => CallError::Unreadable,
        })?;
        let addresses = [found.authorization_endpoint().url(), found.jwks_uri().url()];
        let is_safe =
            (addresses.into_iter().chain(found.token_endpoint().map(|token| token.url())))
                .all(|url| url.scheme() == "https" || is_on_this_machine(url));
        is_safe.then_some(found).ok_or(CallError::Unreadable)
    }
}
