//! What a browser keeps between the two steps of a sign-in.

use axum::http::{HeaderMap, HeaderValue};

use super::cookies::Jar;
use super::{Site, local_path};

const LIFETIME_SECONDS: i64 = 15 * 60;

#[derive(Clone)]
pub struct SigningIn {
    pub secret: String,
    /// The page to go to afterwards.
    pub next: String,
}

impl SigningIn {
    pub(super) fn read(site: &Site, headers: &HeaderMap) -> Option<Self> {
        let cookie = Jar::SigningIn.read(site, headers)?;
        let (secret, next) = cookie.split_once(' ')?;
        Some(Self { secret: secret.to_owned(), next: next.to_owned() })
    }

    pub(super) fn cookie(&self, site: &Site) -> Option<HeaderValue> {
        let value = format!("{} {}", self.secret, local_path(&self.next));
        Jar::SigningIn.set(site, &value, LIFETIME_SECONDS)
    }
}

pub const SECOND_FACTOR: &str = "/account/second-factor";
