//! What became of a form is kept for a while, sealed under a random value that only its browser has.
//! A second tap gets the first outcome. A form that comes back is shown by a GET, so Back and a reload work.

use std::time::Duration;

use axum::http::HeaderValue;
use axum::response::{IntoResponse, Response};
use domain::ids::UserId;
use platform::Result;
use platform::idempotency::Idempotency;
use serde::{Deserialize, Serialize};

use super::cookies::Jar;
use super::form_data::FormData;
use super::forms::{Outcome, Submission};
use super::visit::{Visit, with_parameter};

/// Names a kept form in an address.
pub(super) const PARAMETER: &str = "form";
/// Carries that name on, so that a form and all its corrections share one record.
pub const NAME_FIELD: &str = "_name";
const LIFETIME: Duration = Duration::from_secs(3600);
const LIFETIME_OF_A_SECRET: Duration = Duration::from_secs(600);
/// More than this is not stored for someone who is not signed in.
const MOST_STRANGERS_BYTES: usize = 16 * 1024;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Redirection {
    pub location: String,
    pub cookies: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Record {
    /// The digest of what was sent, and where it led. `None` if it was not done.
    done: Option<(String, Redirection)>,
    /// With the only user who may see it.
    shown: Option<(Option<UserId>, Submission)>,
}

pub(super) struct SentForm<'a> {
    visit: &'a Visit,
    name: String,
    store: Idempotency<'a>,
}

impl IntoResponse for Redirection {
    fn into_response(self) -> Response {
        let mut response = axum::response::Redirect::to(&self.location).into_response();
        for cookie in self.cookies.iter().filter_map(|cookie| HeaderValue::from_str(cookie).ok()) {
            response.headers_mut().append(axum::http::header::SET_COOKIE, cookie);
        }
        response
    }
}

impl<'a> SentForm<'a> {
    pub fn named(visit: &'a Visit, name: &str) -> Result<Self> {
        let store = Idempotency::for_key(visit.services(), b"form", Some(name), &())?;
        Ok(Self { visit, name: name.to_owned(), store })
    }

    pub fn of(visit: &'a Visit, data: &FormData) -> Result<Self> {
        let is_ours = |name: &&str| (16..=64).contains(&name.len());
        let name = data.get(NAME_FIELD).or(data.get("_once")).filter(is_ours);
        Self::named(visit, &name.map_or_else(platform::secrets::random_text, str::to_owned))
    }

    pub fn alone<T>(
        &self,
        work: impl Future<Output = Result<T>>,
    ) -> impl Future<Output = Result<T>> {
        self.store.alone(work)
    }

    /// A session that has ended since is not handed out again.
    pub async fn first_outcome(&self, digest: &str) -> Result<Option<Redirection>> {
        let done = self.store.kept::<Record>().await?.and_then(|record| record.done);
        let Some((_, redirection)) = done.filter(|(sent, _)| sent == digest) else {
            return Ok(None);
        };
        let accounts = self.visit.services().accounts();
        Ok(match Jar::Session.set_by(&self.visit.site, &redirection.cookies) {
            Some(cookie) => {
                accounts::callers::for_cookie(accounts, &cookie).await?.map(|_| redirection)
            }
            None => Some(redirection),
        })
    }

    /// The work is done whether or not this can be stored.
    pub async fn remember(&self, digest: &str, redirection: &Redirection) {
        let record = Record { done: Some((digest.to_owned(), redirection.clone())), shown: None };
        _ = self.store.keep(&record, LIFETIME).await.map_err(platform::Error::into_problem);
    }

    /// Gives the way to `page` with the form on it, or `None` if it could not be kept.
    pub async fn keep(
        &self,
        submission: &Submission,
        digest: &str,
        page: &str,
        cookies: Vec<String>,
    ) -> Option<Redirection> {
        if self.visit.signed_in_user().is_none() && submission.data.size() > MOST_STRANGERS_BYTES {
            return None;
        }
        let redirection =
            Redirection { location: with_parameter(page, PARAMETER, &self.name), cookies };
        let is_done = matches!(submission.outcome, Outcome::Revealed { .. });
        let shown = Submission { name: Some(self.name.clone()), ..submission.clone() };
        let record = Record {
            done: is_done.then(|| (digest.to_owned(), redirection.clone())),
            shown: Some((self.visit.signed_in_user(), shown)),
        };
        let lifetime = if is_done { LIFETIME_OF_A_SECRET } else { LIFETIME };
        self.store.keep(&record, lifetime).await.ok().map(|()| redirection)
    }

    pub async fn submission(&self) -> Result<Option<Submission>> {
        let shown = self.store.kept::<Record>().await?.and_then(|record| record.shown);
        Ok(shown
            .filter(|(user_id, _)| *user_id == self.visit.signed_in_user())
            .map(|(_, submission)| submission))
    }
}
