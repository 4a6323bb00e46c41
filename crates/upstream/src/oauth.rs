//! Access tokens for a service that Coverdesk calls in its own name: OAuth's client credentials.

use std::time::Duration;

use futures::future::BoxFuture;
use oauth2::basic::{BasicClient, BasicErrorResponse};
use oauth2::{
    AsyncHttpClient, ClientId, ClientSecret, HttpRequest, HttpResponse, RequestTokenError, Scope,
    TokenResponse, TokenUrl,
};
use tokio::sync::Mutex;
use tokio::time::Instant;

use crate::http::read_body;
use crate::{CallError, Endpoint};

/// For a token that does not say how long it lasts, and the most for one that does.
const LONGEST_USE: Duration = Duration::from_secs(3600);

pub struct ClientCredentials {
    /// Its address is that of the token endpoint.
    pub endpoint: Endpoint,
    pub client_id: String,
    pub client_secret: String,
    pub scope: Option<String>,
}

pub struct TokenSource {
    credentials: ClientCredentials,
    transport: Transport,
    /// The token, and when to replace it.
    kept: Mutex<Option<(String, Instant)>>,
}

impl TokenSource {
    pub fn new(credentials: ClientCredentials) -> Result<Self, CallError> {
        let transport = Transport(credentials.endpoint.client()?);
        Ok(Self { credentials, transport, kept: Mutex::default() })
    }

    /// Gets a new one if the kept one is nearly over, or is the one that the service has `refused`.
    pub(crate) async fn token(&self, refused: Option<&str>) -> Result<String, CallError> {
        let ClientCredentials { endpoint, client_id, client_secret, scope } = &self.credentials;
        let mut kept = tokio::time::timeout(endpoint.timeout, self.kept.lock())
            .await
            .map_err(|_| CallError::Timeout)?;
        if let Some((token, until)) = &*kept
            && Instant::now() < *until
            && Some(token.as_str()) != refused
        {
            return Ok(token.clone());
        }
        let answer = BasicClient::new(ClientId::new(client_id.clone()))
            .set_client_secret(ClientSecret::new(client_secret.clone()))
            .set_token_uri(TokenUrl::from_url(endpoint.base_url.clone()))
            .exchange_client_credentials()
            .add_scopes(scope.clone().map(Scope::new))
            .request_async(&self.transport)
            .await
            .map_err(cause_of)?;
        let lifetime = answer.expires_in().map_or(LONGEST_USE, |given| given.min(LONGEST_USE));
        let token = answer.access_token().secret().clone();
        *kept = Some((token.clone(), Instant::now() + lifetime * 9 / 10));
        Ok(token)
    }
}

pub(crate) fn cause_of(error: RequestTokenError<CallError, BasicErrorResponse>) -> CallError {
    match error {
        RequestTokenError::Request(cause) => cause,
        RequestTokenError::ServerResponse(_) => CallError::Settings,
        RequestTokenError::Parse(..) | RequestTokenError::Other(_) => CallError::Unreadable,
    }
}

/// Carries the oauth2 crate's requests over our client, with its timeout and limits.
pub(crate) struct Transport(pub reqwest::Client);

impl<'c> AsyncHttpClient<'c> for Transport {
    type Error = CallError;
    type Future = BoxFuture<'c, Result<HttpResponse, CallError>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move {
            let response = self.0.execute(request.try_into()?).await?;
            let mut answer = HttpResponse::default();
            *answer.status_mut() = response.status();
            *answer.headers_mut() = response.headers().clone();
            *answer.body_mut() = read_body(response).await?;
            Ok(answer)
        })
    }
}
