//! Razorpay's Payment Links, and the refunds, disputes and settlements of what they collect.

mod disputes;
mod links;
mod refunds;
mod settlements;
mod webhook;

use std::collections::BTreeMap;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use chrono::{DateTime, Utc};
use domain::ids::EntryId;
use reqwest::RequestBuilder;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use url::Url;

use crate::http::{parse, read_body};
use crate::{CallError, Endpoint};

pub use disputes::Dispute;
pub use links::{Captured, Link, LinkState, ListedLink, NewLink};
pub use refunds::{Refund, RefundState};
pub use settlements::SettledItem;
pub use webhook::Signal;

const API_URL: &str = "https://api.razorpay.com/";
const MAX_DESCRIPTION_CHARS: usize = 200;

pub struct RazorpaySettings {
    pub key_id: String,
    pub key_secret: String,
    pub webhook_secret: Option<String>,
    /// In place of Razorpay's own. It ends before `v1`.
    pub base_url: Option<Url>,
    pub timeout: Duration,
}

pub struct RazorpayClient {
    endpoint: Endpoint,
    client: reqwest::Client,
    settings: RazorpaySettings,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RazorpayFailure {
    /// This call did nothing. The text is Razorpay's, and is kept out of logs.
    #[error("it refused the request")]
    Refused(String),
    /// The call may or may not have been carried out.
    #[error(transparent)]
    Unknown(#[from] CallError),
}

type Answer<T> = Result<T, RazorpayFailure>;

impl RazorpaySettings {
    pub fn is_test(&self) -> bool {
        self.key_id.starts_with("rzp_test_")
    }
}

impl RazorpayClient {
    pub fn new(settings: RazorpaySettings) -> Result<Self, CallError> {
        let key = STANDARD.encode(format!("{}:{}", settings.key_id, settings.key_secret));
        let own_url = API_URL.parse().map_err(|_| CallError::Settings)?;
        let endpoint = Endpoint {
            base_url: settings.base_url.clone().unwrap_or(own_url),
            authorization: Some(format!("Basic {key}")),
            timeout: settings.timeout,
        };
        Ok(Self { client: endpoint.client()?, endpoint, settings })
    }

    pub fn settings(&self) -> &RazorpaySettings {
        &self.settings
    }

    /// Looks for a link that cannot exist, which needs good keys and changes nothing.
    pub async fn check(&self) -> Answer<()> {
        self.find_link(EntryId::default()).await.map(drop)
    }

    async fn all_since<Page: DeserializeOwned, T>(
        &self,
        path: &str,
        since: DateTime<Utc>,
        items: impl Fn(Page) -> Vec<T>,
        id: impl Fn(&T) -> &String,
    ) -> Answer<Vec<T>> {
        // By id, since a new one moves the others to a later page.
        let (mut seen, mut skip) = (BTreeMap::new(), 0);
        loop {
            let request = self.get(&[path])?.query(&[("from", since.timestamp())]);
            let page = items(send(request.query(&[("count", 100), ("skip", skip)])).await?);
            let known = seen.len();
            skip += page.len();
            seen.extend(page.into_iter().map(|item| (id(&item).clone(), item)));
            if seen.len() == known {
                return Ok(seen.into_values().collect());
            }
        }
    }

    fn get(&self, path: &[&str]) -> Answer<RequestBuilder> {
        Ok(self.client.get(self.endpoint.url(&[&["v1"], path].concat())?))
    }

    fn post(&self, path: &[&str]) -> Answer<RequestBuilder> {
        Ok(self.client.post(self.endpoint.url(&[&["v1"], path].concat())?))
    }
}

#[derive(Deserialize)]
struct Collection<T> {
    items: Vec<T>,
}

async fn send<T: DeserializeOwned>(request: RequestBuilder) -> Answer<T> {
    let response = request.send().await.map_err(CallError::from)?;
    read(response.status().as_u16(), &read_body(response).await?)
}

fn read<T: DeserializeOwned>(status: u16, body: &[u8]) -> Answer<T> {
    #[derive(Deserialize)]
    struct Refusal {
        error: Cause,
    }
    #[derive(Deserialize)]
    struct Cause {
        description: String,
    }
    match (status, parse::<Refusal>(body)) {
        (200..300, _) => Ok(parse(body)?),
        // Without Razorpay's own error body, the answer may be from a proxy on the way.
        (400, Ok(Refusal { error })) => Err(RazorpayFailure::Refused(
            error
                .description
                .chars()
                .filter(|c| !c.is_control())
                .take(MAX_DESCRIPTION_CHARS)
                .collect(),
        )),
        _ => Err(CallError::Status(status).into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_razorpays_own_400_is_definite() {
        let refusal = br#"{"error": {"code": "BAD_REQUEST_ERROR", "description": "No."}}"#;
        assert_eq!(read::<()>(400, refusal), Err(RazorpayFailure::Refused("No.".to_owned())));
        for status in [401, 409, 429, 500] {
            assert_eq!(read::<()>(status, refusal), Err(CallError::Status(status).into()));
        }
        assert_eq!(read::<()>(400, b"<h1>Bad</h1>"), Err(CallError::Status(400).into()));
    }
}
