//! Sends events in the Standard Webhooks format, and keeps them away from private networks.

use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::ids::MessageId;
use hmac::{Hmac, KeyInit, Mac};
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use url::{Host, Url};

use crate::http::USER_AGENT;
use crate::{CallError, Undelivered, install_tls};

const TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, thiserror::Error)]
#[error("is a private address. COVERDESK_ALLOW_PRIVATE_WEBHOOKS allows those")]
struct PrivateAddress;

pub struct WebhookSender {
    allows_private: bool,
    /// Made on first use, because loading the certificates takes time.
    client: OnceLock<Option<reqwest::Client>>,
}

pub fn written_secret(secret: &[u8]) -> String {
    format!("whsec_{}", STANDARD.encode(secret))
}

impl WebhookSender {
    pub fn new(allows_private: bool) -> Self {
        Self { allows_private, client: OnceLock::new() }
    }

    /// A host's name is checked each time it is looked up, since its address can change.
    pub fn check_url(&self, text: &str) -> Result<Url, String> {
        let url = Url::parse(text)
            .ok()
            .filter(|url| matches!(url.scheme(), "http" | "https"))
            .ok_or("must be an address that starts with https://")?;
        let is_private = match url.host() {
            Some(Host::Ipv4(address)) => !is_public(address.into()),
            Some(Host::Ipv6(address)) => !is_public(address.into()),
            Some(Host::Domain(name)) => {
                name.trim_end_matches('.').rsplit('.').next() == Some("localhost")
            }
            None => true,
        };
        match url {
            _ if !url.username().is_empty() || url.password().is_some() => {
                Err("must not hold a user name or password".to_owned())
            }
            _ if self.allows_private => Ok(url),
            _ if is_private => Err(PrivateAddress.to_string()),
            _ if url.scheme() == "http" => Err("must start with https://".to_owned()),
            _ => Ok(url),
        }
    }

    /// Either way, it says what happened in words that are safe to log.
    pub async fn send(
        &self,
        url: &str,
        secret: &[u8],
        id: MessageId,
        body: String,
    ) -> Result<String, Undelivered> {
        let code = self.post(url, secret, id, body).await.map_err(Undelivered::ForNow)?;
        let answer = format!("The endpoint answered {code}.");
        match code {
            200..=299 => Ok(answer),
            300..=399 => Err(Undelivered::ForNow(format!("{answer} Redirects are not followed."))),
            410 => Err(Undelivered::ForGood(format!("{answer} It has been switched off."))),
            _ => Err(Undelivered::ForNow(answer)),
        }
    }

    async fn post(
        &self,
        url: &str,
        secret: &[u8],
        id: MessageId,
        body: String,
    ) -> Result<u16, String> {
        let url = self.check_url(url).map_err(|fault| format!("The endpoint {fault}."))?;
        let sent_at = chrono::Utc::now().timestamp();
        let mac = Hmac::<sha2::Sha256>::new_from_slice(secret)
            .map_err(|_| "The secret is not usable.")?;
        let signature = STANDARD
            .encode(mac.chain_update(format!("{id}.{sent_at}.{body}")).finalize().into_bytes());
        let request =
            (self.client().ok_or("The system's certificates could not be loaded.")?.post(url))
                .header("content-type", "application/json")
                .header("webhook-id", id.to_string())
                .header("webhook-timestamp", sent_at)
                .header("webhook-signature", format!("v1,{signature}"));
        Ok(request.body(body).send().await.map_err(in_words)?.status().as_u16())
    }

    fn client(&self) -> Option<&reqwest::Client> {
        let build = || {
            install_tls();
            // A proxy would look the name up itself, past the check.
            let builder = reqwest::Client::builder()
                .user_agent(USER_AGENT)
                .timeout(TIMEOUT)
                .redirect(reqwest::redirect::Policy::none())
                .no_proxy();
            if self.allows_private { builder } else { builder.dns_resolver(Arc::new(PublicOnly)) }
                .build()
                .ok()
        };
        self.client.get_or_init(build).as_ref()
    }
}

fn in_words(error: reqwest::Error) -> String {
    let mut causes =
        std::iter::successors(std::error::Error::source(&error), |cause| cause.source());
    if causes.any(|cause| cause.is::<PrivateAddress>()) {
        return format!("The endpoint {PrivateAddress}.");
    }
    format!("The endpoint failed: {}.", CallError::from(error))
}

struct PublicOnly;

impl Resolve for PublicOnly {
    fn resolve(&self, name: Name) -> Resolving {
        Box::pin(async move {
            let found: Vec<SocketAddr> =
                tokio::net::lookup_host((name.as_str(), 0)).await?.collect();
            if found.iter().all(|address| is_public(address.ip())) {
                Ok(Box::new(found.into_iter()) as Addrs)
            } else {
                Err(PrivateAddress.into())
            }
        })
    }
}

fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(v4) => {
            let is_reserved = matches!(
                v4.octets(),
                [0 | 224.., ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18 | 19, ..]
            );
            !(is_reserved
                || v4.is_private()
                || v4.is_loopback()
                || v4.is_link_local()
                || v4.is_documentation())
        }
        // Global unicast, without the ranges that wrap an IPv4 address.
        IpAddr::V6(v6) => {
            matches!(v6.segments(), [0x2000..=0x3FFF, ..])
                && !matches!(v6.segments(), [0x2002, ..] | [0x2001, 0 | 0xDB8, ..])
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only text is judged here. Nothing is connected to.
    #[test]
    fn private_addresses_are_known_in_any_spelling() {
        let sender = WebhookSender::new(false);
        for host in [
            "127.0.0.1",
            "2130706433",
            "0x7f.1",
            "10.1.2.3",
            "172.16.0.1",
            "192.168.1.1",
            "169.254.1.1",
            "100.64.0.1",
            "0.0.0.0",
            "[::1]",
            "[::ffff:10.0.0.1]",
            "[fd00::1]",
            "LOCALHOST.",
        ] {
            assert!(
                sender
                    .check_url(&format!("https://{host}/"))
                    .is_err_and(|fault| fault.contains("private")),
                "{host}"
            );
        }
        assert!(sender.check_url("https://hooks.example/in").is_ok());
        assert!(sender.check_url("http://hooks.example/in").is_err());
    }

    #[tokio::test]
    async fn a_name_with_a_private_address_is_not_resolved() {
        let found = PublicOnly.resolve("localhost".parse().unwrap()).await;
        assert!(found.is_err_and(|error| error.is::<PrivateAddress>()));
    }
}
