use axum::http::header::COOKIE;
use axum::http::{HeaderMap, HeaderValue};
use cookie::time::Duration;
use cookie::{Cookie, SameSite};

use super::Site;

const FLASH_SECONDS: i64 = 60;
/// A cookie holds 4 KB, and a character can take 12 bytes once it is escaped.
const MAX_FLASH_CHARS: usize = 300;

#[derive(Clone, Copy)]
pub enum Jar {
    Session,
    /// The member for whom an agent or an admin is using the member’s pages.
    Served,
    /// For someone who is not signed in, or has made no choice of their own.
    Language,
    /// A sign-in that is under way: its secret, a space, and the page to go to afterwards.
    SigningIn,
    /// Carries "Saved" and the like across a redirect.
    Notice,
    /// Carries a refusal across a redirect.
    Warning,
}

impl Jar {
    /// Over HTTPS the `__Host-` prefix keeps a sibling domain from planting the cookie.
    fn name(self, site: &Site) -> &'static str {
        let secure_name = match self {
            Self::Session => "__Host-coverdesk_session",
            Self::Served => "__Host-coverdesk_served",
            Self::Language => "__Host-coverdesk_language",
            Self::SigningIn => "__Host-coverdesk_signing_in",
            Self::Notice => "__Host-coverdesk_notice",
            Self::Warning => "__Host-coverdesk_warning",
        };
        if is_https(site) { secure_name } else { secure_name.trim_start_matches("__Host-") }
    }

    /// For the next page only.
    pub fn flash(self, site: &Site, text: &str) -> Option<HeaderValue> {
        self.set(site, &text.chars().take(MAX_FLASH_CHARS).collect::<String>(), FLASH_SECONDS)
    }

    pub fn read(self, site: &Site, headers: &HeaderMap) -> Option<String> {
        (headers.get_all(COOKIE).iter())
            .filter_map(|header| header.to_str().ok())
            .flat_map(Cookie::split_parse_encoded)
            .flatten()
            .find(|cookie| cookie.name() == self.name(site))
            .map(|cookie| cookie.value().to_owned())
    }

    /// The value that one of these `Set-Cookie` lines gives it, unless they clear it.
    pub fn set_by(self, site: &Site, lines: &[String]) -> Option<String> {
        let mut cookies = lines.iter().filter_map(|line| Cookie::parse_encoded(line.as_str()).ok());
        let cookie = cookies
            .find(|cookie| cookie.name() == self.name(site) && !cookie.value().is_empty())?;
        Some(cookie.value().to_owned())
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
