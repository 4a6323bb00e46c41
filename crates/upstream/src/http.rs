//! What the HTTP clients share.

use std::error::Error;
use std::time::Duration;

use language::t;
use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderValue};
use serde::de::DeserializeOwned;
use url::Url;

/// Some firewalls refuse a request that has none.
pub(crate) const USER_AGENT: &str = concat!("Coverdesk/", env!("CARGO_PKG_VERSION"));
const MAX_ANSWER_BYTES: usize = 4 << 20;

#[derive(Clone)]
pub struct Endpoint {
    pub base_url: Url,
    /// The whole value of the `Authorization` header.
    pub authorization: Option<String>,
    pub timeout: Duration,
}

/// Safe to log: it holds no address and no part of an answer, which could name a person.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CallError {
    #[error("it did not answer in time")]
    Timeout,
    #[error("it could not be reached, or the connection broke")]
    Connection,
    #[error("its TLS certificate is not trusted, has expired or is for another name")]
    Certificate,
    #[error("it answered with HTTP status {0}")]
    Status(u16),
    #[error("its answer could not be understood")]
    Unreadable,
    #[error("its address or credentials are not usable")]
    Settings,
}

impl From<reqwest::Error> for CallError {
    fn from(error: reqwest::Error) -> Self {
        if error.is_timeout() {
            Self::Timeout
        } else if is_about_certificate(&error) {
            Self::Certificate
        } else {
            Self::Connection
        }
    }
}

pub(crate) fn is_about_certificate(error: &(dyn Error + 'static)) -> bool {
    // An I/O error leaves the error that it wraps out of its chain of sources.
    let cause = match error.downcast_ref::<std::io::Error>() {
        Some(wrapper) => wrapper.get_ref().map(|inner| inner as &(dyn Error + 'static)),
        None => error.source(),
    };
    matches!(error.downcast_ref(), Some(rustls::Error::InvalidCertificate(_)))
        || cause.is_some_and(is_about_certificate)
}

/// Must run before an HTTP client is made. Running it again does nothing.
pub fn install_tls() {
    #[allow(
        deprecated,
        reason = "ring has no post-quantum exchange, but the database driver already brings it"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
}

pub fn is_on_this_machine(url: &Url) -> bool {
    matches!(url.host_str(), Some("127.0.0.1" | "[::1]" | "localhost"))
}

impl Endpoint {
    /// Redirects are not followed: they could carry personal data to another host.
    pub(crate) fn client(&self) -> Result<reqwest::Client, CallError> {
        install_tls();
        let mut headers = HeaderMap::new();
        if let Some(authorization) = &self.authorization {
            let mut value =
                HeaderValue::from_str(authorization).map_err(|_| CallError::Settings)?;
            value.set_sensitive(true);
            headers.insert(AUTHORIZATION, value);
        }
        let mut builder = reqwest::Client::builder()
            .user_agent(USER_AGENT)
            .default_headers(headers)
            .timeout(self.timeout)
            .redirect(reqwest::redirect::Policy::none());
        if self.base_url.scheme() == "http" {
            // Plain HTTP needs no certificates, and a small container may have none to load.
            builder = builder.tls_certs_only([]);
        }
        if is_on_this_machine(&self.base_url) {
            builder = builder.no_proxy();
        }
        builder.build().map_err(|_| CallError::Settings)
    }

    /// Each segment is escaped, so a value cannot reach another path.
    pub(crate) fn url(&self, segments: &[&str]) -> Result<Url, CallError> {
        let mut url = self.base_url.clone();
        url.path_segments_mut().map_err(|()| CallError::Settings)?.pop_if_empty().extend(segments);
        Ok(url)
    }

    pub(crate) fn contains(&self, url: &Url) -> bool {
        let base = self.base_url.path().trim_end_matches('/');
        url.origin() == self.base_url.origin()
            && url
                .path()
                .strip_prefix(base)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }
}

pub(crate) async fn read_body(response: reqwest::Response) -> Result<Vec<u8>, CallError> {
    read_at_most(response, MAX_ANSWER_BYTES).await
}

pub(crate) async fn read_at_most(
    mut response: reqwest::Response,
    limit: usize,
) -> Result<Vec<u8>, CallError> {
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await? {
        body.extend_from_slice(&chunk);
        if body.len() > limit {
            return Err(CallError::Unreadable);
        }
    }
    Ok(body)
}

pub(crate) fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T, CallError> {
    serde_json::from_slice(body).map_err(|_| CallError::Unreadable)
}

pub(crate) fn successful(response: reqwest::Response) -> Result<reqwest::Response, CallError> {
    if response.status().is_success() {
        Ok(response)
    } else {
        Err(CallError::Status(response.status().as_u16()))
    }
}

pub(crate) async fn read_json<T: DeserializeOwned>(
    response: reqwest::Response,
) -> Result<T, CallError> {
    parse(&read_body(successful(response)?).await?)
}

impl CallError {
    /// In the reader's language. `Display` is for logs.
    pub fn in_words(&self) -> String {
        match self {
            Self::Timeout => t!("outage-timeout").to_owned(),
            Self::Connection => t!("outage-connection").to_owned(),
            Self::Certificate => t!("outage-certificate").to_owned(),
            Self::Status(status) => t!("outage-status", status = status.to_string()),
            Self::Unreadable => t!("outage-unreadable").to_owned(),
            Self::Settings => t!("outage-settings").to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_addresses_under_the_base_are_inside_it() {
        let endpoint = Endpoint {
            base_url: "https://r.example/fhir/".parse().unwrap(),
            authorization: None,
            timeout: Duration::ZERO,
        };
        let contains = |url: &str| endpoint.contains(&url.parse().unwrap());
        assert!(
            contains("https://r.example/fhir/Patient?page=2")
                && contains("https://r.example/fhir?_getpages=1")
        );
        for outside in [
            "https://r.example/fhir2/Patient",
            "https://r.example/fhir/../admin",
            "http://r.example/fhir/",
            "https://r.example.org/fhir/",
        ] {
            assert!(!contains(outside), "{outside}");
        }
    }
}
