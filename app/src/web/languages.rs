//! Which language a page is in.

use axum::http::header::ACCEPT_LANGUAGE;
use axum::http::request::Parts;
use domain::Problem;
use language::Language;

use super::cookies::Jar;
use super::visit::set_cookie;
use super::{Site, Visit};

const REMEMBERED_SECONDS: i64 = 365 * 24 * 3600;

/// The choice that was made in this browser, or else the one in a printed link, or else what the browser asks for.
pub(super) fn of_browser(site: &Site, parts: &Parts) -> Language {
    let headers = &parts.headers;
    (Jar::Language.read(site, headers).as_deref().and_then(Language::parse))
        .or_else(|| Language::parse(parts.uri.query()?.strip_prefix("language=")?))
        .or_else(|| Language::accepted(headers.get(ACCEPT_LANGUAGE)?.to_str().ok()?))
        .unwrap_or(Language::ENGLISH)
}

impl Visit {
    pub fn is_always_english(&self) -> bool {
        ["/console", "/setup/"].iter().any(|start| self.uri.path().starts_with(start))
    }

    /// The user's own choice comes before the browser's.
    pub(super) fn in_chosen_language(self) -> Self {
        let chosen = self.caller.as_ref().ok().and_then(|caller| caller.language);
        let language = if self.is_always_english() {
            Language::ENGLISH
        } else {
            self.organisation.language_for(chosen.unwrap_or(self.language))
        };
        Self { language, ..self }
    }

    /// From a server function.
    pub fn remember_language(&self, language: Option<Language>) -> Result<(), Problem> {
        set_cookie(match language {
            Some(language) => Jar::Language.set(&self.site, language.tag(), REMEMBERED_SECONDS),
            None => Jar::Language.clear(&self.site),
        })
    }
}
