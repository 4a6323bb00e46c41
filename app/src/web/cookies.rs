use axum::http::header::COOKIE;
use axum::http::{HeaderMap, HeaderValue};
use cookie::time::Duration;
use cookie::{Cookie, SameSite};

use super::Site;

#[derive(Clone, Copy)]
pub enum Jar {
    Session,
    /// Carries "Saved" and the like across a redirect.
    Notice,
}

impl Jar {
    /// Over HTTPS the `__Host-` prefix keeps a sibling domain from planting the cookie.
    fn name(self, site: &Site) -> &'static str {
        match (self, is_https(site)) {
            (Self::Session, true) => "__Host-coverdesk_session",
            (Self::Session, false) => "coverdesk_session",
            (Self::Notice, true) => "__Host-coverdesk_notice",
            (Self::Notice, false) => "coverdesk_notice",
        }
    }

    pub fn read(self, site: &Site, headers: &HeaderMap) -> Option<String> {
        (headers.get_all(COOKIE).iter())
            .filter_map(|header| header.to_str().ok())
            .flat_map(Cookie::split_parse_encoded)
            .flatten()
            .find(|cookie| cookie.name() == self.name(site))
            .map(|cookie| cookie.value().to_owned())
    }

    pub fn set(self, site: &Site, value: &str, seconds: i64) -> Option<HeaderValue> {
        let cookie = Cookie::build((self.name(site), value))
            .path("/")
            .http_only(true)
            .same_site(SameSite::Lax)
            .secure(is_https(site))
            .max_age(Duration::seconds(seconds));
        HeaderValue::from_str(&cookie.build().encoded().to_string()).ok()
    }

    pub fn clear(self, site: &Site) -> Option<HeaderValue> {
        self.set(site, "", 0)
    }
}

fn is_https(site: &Site) -> bool {
    site.services.public_url().scheme() == "https"
}
