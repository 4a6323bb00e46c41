//! Checks the tokens of an operator's own identity provider against the keys that it publishes.

use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::jwk::{Jwk, PublicKeyUse};
use jsonwebtoken::{AlgorithmFamily, DecodingKey, Header, Validation};
use serde::Deserialize;
use tokio::sync::Mutex;
use tokio::time::Instant;

use crate::http::{CallError, Endpoint, read_json};

/// So a withdrawn key stops working within this time.
const KEYS_FRESH_FOR: Duration = Duration::from_secs(300);
/// While the provider is down, its last keys serve for this long.
const KEYS_USABLE_FOR: Duration = Duration::from_secs(6 * 3600);
/// Tokens with made-up key ids must not flood the provider.
const BETWEEN_FETCHES: Duration = Duration::from_secs(5);
const CLOCK_SKEW_SECONDS: u64 = 30;

pub struct IdentityProvider {
    endpoint: Endpoint,
    client: reqwest::Client,
    issuer: String,
    audience: String,
    keys: RwLock<Option<Arc<KeySet>>>,
    last_fetch: Mutex<Option<(Instant, Result<(), CallError>)>>,
}

#[derive(Deserialize)]
struct Claims {
    sub: String,
}

struct KeySet {
    fetched_at: Instant,
    keys: Vec<(Option<String>, DecodingKey)>,
}

impl KeySet {
    fn for_token<'a>(&'a self, header: &'a Header) -> impl Iterator<Item = &'a DecodingKey> {
        self.keys
            .iter()
            .filter(|(id, _)| id.is_none() || header.kid.is_none() || *id == header.kid)
            .map(|(_, key)| key)
    }
}

impl IdentityProvider {
    /// The endpoint's address is that of the JWKS document.
    pub fn new(endpoint: Endpoint, issuer: String, audience: String) -> Result<Self, CallError> {
        let client = endpoint.client()?;
        Ok(Self {
            endpoint,
            client,
            issuer,
            audience,
            keys: RwLock::default(),
            last_fetch: Mutex::default(),
        })
    }

    pub fn issuer(&self) -> &str {
        &self.issuer
    }

    pub async fn check(&self) -> Result<(), CallError> {
        if self.fetch().await?.keys.is_empty() { Err(CallError::Unreadable) } else { Ok(()) }
    }

    /// `None` if the token is not good. The operator finds why in the log.
    pub async fn subject_of(&self, token: &str) -> Result<Option<String>, CallError> {
        let refuse = |cause: &str| {
            tracing::warn!(cause, "a token of the identity provider was refused");
            Ok(None)
        };
        let header = match jsonwebtoken::decode_header(token) {
            // A published key is no secret, so nothing that is signed with a shared one counts.
            Ok(header) if header.alg.family() == AlgorithmFamily::Hmac => return Ok(None),
            Ok(header) => header,
            Err(error) if matches!(error.kind(), ErrorKind::Json(_)) => {
                return refuse("its algorithm is not supported");
            }
            Err(_) => return refuse("it is not a signed JWT"),
        };
        let Some(keys) = self.keys_for(&header).await? else {
            return refuse("the provider publishes no usable key with its key id");
        };

        let mut validation = Validation::new(header.alg);
        validation.set_required_spec_claims(&["iss", "aud", "sub", "exp"]);
        validation.set_issuer(&[&self.issuer]);
        validation.set_audience(&[&self.audience]);
        (validation.validate_nbf, validation.leeway) = (true, CLOCK_SKEW_SECONDS);
        let mut cause = "its signature does not match the provider's keys";
        for key in keys.for_token(&header) {
            match jsonwebtoken::decode::<Claims>(token, key, &validation) {
                Ok(checked) => return Ok(Some(checked.claims.sub)),
                Err(error) => cause = fault_in_claims(error.kind()).unwrap_or(cause),
            }
        }
        refuse(cause)
    }

    async fn keys_for(&self, header: &Header) -> Result<Option<Arc<KeySet>>, CallError> {
        let known = || {
            let keys = self.keys.read().unwrap_or_else(PoisonError::into_inner).clone();
            keys.filter(|keys| {
                keys.fetched_at.elapsed() < KEYS_USABLE_FOR
                    && keys.for_token(header).next().is_some()
            })
        };
        let mut last_fetch = match known() {
            Some(keys) if keys.fetched_at.elapsed() < KEYS_FRESH_FOR => return Ok(Some(keys)),
            // One request refreshes the keys, and the others do not wait for it.
            Some(keys) => match self.last_fetch.try_lock() {
                Ok(last_fetch) => last_fetch,
                Err(_) => return Ok(Some(keys)),
            },
            None => self.last_fetch.lock().await,
        };
        let outcome = match &*last_fetch {
            Some((at, outcome)) if at.elapsed() < BETWEEN_FETCHES => outcome.clone(),
            _ => {
                // Noted first, so that a request which is dropped here still counts.
                *last_fetch = Some((Instant::now(), Err(CallError::Timeout)));
                let fetched = self.fetch().await.map(|keys| {
                    *self.keys.write().unwrap_or_else(PoisonError::into_inner) =
                        Some(Arc::new(keys))
                });
                *last_fetch = Some((Instant::now(), fetched.clone()));
                fetched
            }
        };
        known().map_or(outcome.map(|()| None), |keys| Ok(Some(keys)))
    }

    /// Keys of a kind or for a use that is not known are passed over.
    async fn fetch(&self) -> Result<KeySet, CallError> {
        #[derive(Deserialize)]
        struct Document {
            keys: Vec<serde_json::Value>,
        }
        let document: Document =
            read_json(self.client.get(self.endpoint.base_url.clone()).send().await?).await?;
        let keys = (document.keys.into_iter())
            .filter_map(|key| serde_json::from_value::<Jwk>(key).ok())
            .filter(|key| matches!(key.common.public_key_use, None | Some(PublicKeyUse::Signature)))
            .filter_map(|key| Some((key.common.key_id.clone(), DecodingKey::from_jwk(&key).ok()?)));
        Ok(KeySet { fetched_at: Instant::now(), keys: keys.collect() })
    }
}

fn fault_in_claims(error: &ErrorKind) -> Option<&'static str> {
    Some(match error {
        ErrorKind::InvalidIssuer => {
            "its iss is not exactly COVERDESK_JWKS_ISSUER. Look for a slash at the end"
        }
        ErrorKind::InvalidAudience => "its aud is not the one that is set up",
        ErrorKind::ExpiredSignature => "it has expired",
        ErrorKind::ImmatureSignature => "it is not valid yet. Check the clocks",
        ErrorKind::MissingRequiredClaim(_)
        | ErrorKind::InvalidClaimFormat(_)
        | ErrorKind::Json(_) => "it lacks a usable iss, aud, sub or exp",
        _ => return None,
    })
}
