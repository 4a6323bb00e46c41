use std::sync::Arc;

use accounts::callers;
use accounts::sessions::{self, Authenticated};
use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::header::SET_COOKIE;
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, Uri};
use domain::accounts::{Role, User};
use domain::ids::UserId;
use domain::operations::organisation::Organisation;
use domain::{Code, Problem};
use language::{Language, t};
use leptos::prelude::use_context;
use leptos_axum::ResponseOptions;
use platform::{Caller, RequestInfo, organisation};
use serde::de::DeserializeOwned;
use services::Services;

use super::cookies::Jar;
use super::sent_forms::{self, SentForm};
use super::{SigningIn, Site, Submission, serving};
use crate::Refusal;

/// One request for a page or a server function, and who made it.
#[derive(Clone)]
pub struct Visit {
    pub site: Arc<Site>,
    pub organisation: Arc<Organisation>,
    /// The member for whom an agent or an admin is using these pages.
    pub served: Option<Arc<User>>,
    pub language: Language,
    pub request: RequestInfo,
    pub method: Method,
    /// Without the parameters that name a served member or a kept form.
    pub uri: Uri,
    pub notice: Option<String>,
    pub warning: Option<String>,
    pub signing_in: Option<SigningIn>,
    /// The form that was just posted, when the page is shown again for it.
    pub submission: Option<Arc<Submission>>,
    /// Where to send the browser, so that its tab has the served member in its address.
    pub(super) address_to_pin: Option<String>,
    pub(super) path_values: Vec<(String, String)>,
    /// The error is kept for the page, which can show it properly.
    pub(super) caller: Result<Caller, Problem>,
    /// Set also for someone who has yet to set up a second factor that is required.
    pub(super) signed_in: Option<Caller>,
}

impl FromRequestParts<Arc<Site>> for Visit {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self, Refusal> {
        let language = super::languages::of_browser(site, parts);
        language.scope(Self::read(parts, site, language)).await
    }
}

impl Visit {
    async fn read(
        parts: &mut Parts,
        site: &Arc<Site>,
        language: Language,
    ) -> Result<Self, Refusal> {
        let request: RequestInfo = parts.extensions.get().cloned().ok_or_else(Problem::internal)?;
        let found = match Jar::Session.read(site, &parts.headers) {
            Some(cookie) => {
                callers::for_cookie(site.services.accounts(), &cookie).await.map_err(Problem::from)
            }
            None => Ok(None),
        };
        let signed_in =
            found.clone().ok().flatten().map(|found| found.before_second_factor().making(&request));
        let caller = match found {
            Ok(Some(found)) => found.admit(site.services.accounts()).await.map_err(Problem::from),
            Ok(None) => Err(Code::Unauthenticated.because(t!("page-signed-out"))),
            Err(problem) => Err(problem),
        };
        let path_values = RawPathParams::from_request_parts(parts, site).await.ok();
        let visit = Self {
            language,
            served: None,
            signed_in,
            site: site.clone(),
            organisation: organisation::for_page(&site.services).await,
            caller: caller.map(|caller| caller.making(&request)),
            request,
            method: parts.method.clone(),
            uri: without_parameters(&parts.uri, &[sent_forms::PARAMETER, serving::PARAMETER]),
            address_to_pin: None,
            notice: Jar::Notice.read(site, &parts.headers),
            warning: Jar::Warning.read(site, &parts.headers),
            signing_in: SigningIn::read(site, &parts.headers),
            submission: None,
            path_values: path_values
                .iter()
                .flatten()
                .map(|(name, value)| (name.to_owned(), value.to_owned()))
                .collect(),
        };
        let mut visit = visit.in_chosen_language().serving_as_asked(parts).await?;
        if let Some(name) =
            parameter(&parts.uri, sent_forms::PARAMETER).filter(|_| parts.method.is_safe())
        {
            // If the database is away, the page says so itself.
            visit.submission =
                SentForm::named(&visit, &name)?.submission().await.ok().flatten().map(Arc::new);
        }
        Ok(visit)
    }

    /// Inside a server function or a component.
    pub fn current() -> Result<Self, Problem> {
        use_context().ok_or_else(Problem::internal)
    }

    pub fn services(&self) -> &Services {
        &self.site.services
    }

    pub fn caller(&self) -> Result<&Caller, Problem> {
        self.caller.as_ref().map_err(Clone::clone)
    }

    /// Only for setting up a second factor, and for signing out.
    pub fn caller_before_second_factor(&self) -> Result<&Caller, Problem> {
        self.signed_in.as_ref().map_or_else(|| self.caller(), Ok)
    }

    pub fn signed_in_user(&self) -> Option<UserId> {
        self.signed_in.as_ref()?.user_id().ok()
    }

    /// With the form that has come back, or the secret that it has revealed.
    pub fn address_as_shown(&self) -> String {
        match self.submission.as_ref().and_then(|submission| submission.name.as_deref()) {
            Some(name) => with_parameter(self.path_and_query(), sent_forms::PARAMETER, name),
            None => self.path_and_query().to_owned(),
        }
    }

    /// `None` for someone who is not signed in.
    pub fn visitor(&self) -> Result<Option<&Caller>, Problem> {
        match self.caller() {
            Err(problem) if problem.code == Code::Unauthenticated => Ok(None),
            caller => caller.map(Some),
        }
    }

    /// Where a link asked to go back to after saving, or else `usual`.
    pub fn next_or(&self, usual: &str) -> String {
        self.query_value("next")
            .map_or_else(|| usual.to_owned(), |next| local_path(&next).to_owned())
    }

    pub fn role(&self) -> Option<Role> {
        self.caller.as_ref().ok()?.role()
    }

    /// What most use cases take first.
    pub fn context(&self) -> Result<(&Services, &Caller), Problem> {
        Ok((self.services(), self.caller()?))
    }

    /// [`Self::context`], with the id of the member who is signed in, or is being served.
    pub fn member(&self) -> Result<(&Services, &Caller, UserId), Problem> {
        let caller = self.caller()?;
        let id = match &self.served {
            Some(member) => member.id,
            None if self.works_at_the_desk() => {
                return Err(Code::Forbidden.because(t!("page-needs-served-member")));
            }
            None => caller.member_id()?,
        };
        Ok((self.services(), caller, id))
    }

    pub fn path_value(&self, name: &str) -> &str {
        self.path_values.iter().find(|(key, _)| key == name).map_or("", |(_, value)| value)
    }

    pub fn id<Id: std::str::FromStr>(&self, name: &str) -> Result<Id, Problem> {
        self.path_value(name).parse().map_err(|_| Code::NotFound.because(t!("page-bad-id")))
    }

    pub fn path_and_query(&self) -> &str {
        self.uri.path_and_query().map_or("/", |both| both.as_str())
    }

    /// The pairs of the query, without the blank ones that a filter form sends.
    pub fn query_pairs(&self) -> Vec<(String, String)> {
        form_urlencoded::parse(self.uri.query().unwrap_or_default().as_bytes())
            .into_owned()
            .filter(|(_, value)| !value.trim().is_empty())
            .collect()
    }

    pub fn query<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(self.query_pairs())
            .finish();
        serde_urlencoded::from_str(&query)
            .map_err(|_| Code::Validation.because(t!("page-bad-filters")))
    }

    pub fn query_value(&self, name: &str) -> Option<String> {
        self.query_pairs().into_iter().find_map(|(key, value)| (key == name).then_some(value))
    }

    /// Ends the browser's present session, if any, and gives the cookie of a new one.
    pub(super) async fn new_session(
        &self,
        authenticated: Authenticated,
    ) -> Result<Option<HeaderValue>, Problem> {
        let session = authenticated.into_browser_session(self.services().accounts()).await?;
        if let Some(earlier) = &self.signed_in {
            sessions::sign_out(self.services().accounts(), earlier).await?;
        }
        Ok(Jar::Session.set(&self.site, &session.cookie, session.lifetime.num_seconds()))
    }

    /// From a server function.
    pub async fn start_session(&self, authenticated: Authenticated) -> Result<(), Problem> {
        set_cookie(self.new_session(authenticated).await?)
    }

    /// From a server function.
    pub fn keep_for_next_step(&self, signing_in: &SigningIn) -> Result<(), Problem> {
        set_cookie(signing_in.cookie(&self.site))
    }

    /// From a server function.
    pub fn forget_session(&self) -> Result<(), Problem> {
        set_cookie(Jar::Session.clear(&self.site))
    }
}

pub(super) fn set_cookie(cookie: Option<HeaderValue>) -> Result<(), Problem> {
    let (response, cookie) =
        use_context::<ResponseOptions>().zip(cookie).ok_or_else(Problem::internal)?;
    response.append_header(SET_COOKIE, cookie);
    Ok(())
}

/// `target` if it is a path on this site, and otherwise the home page.
pub fn local_path(target: &str) -> &str {
    // Browsers read `//host` and `/\host` as another site, and drop tabs and line breaks first.
    let is_local = target.starts_with('/')
        && !target.starts_with("//")
        && target.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    if is_local { target } else { "/" }
}

pub(super) fn parameter(uri: &Uri, name: &str) -> Option<String> {
    form_urlencoded::parse(uri.query()?.as_bytes())
        .find(|(key, _)| key == name)
        .map(|(_, value)| value.into_owned())
}

pub(super) fn with_parameter(address: &str, name: &str, value: &str) -> String {
    let (address, fragment) = address.split_at(address.find('#').unwrap_or(address.len()));
    let pair = form_urlencoded::Serializer::new(String::new()).append_pair(name, value).finish();
    format!("{address}{}{pair}{fragment}", if address.contains('?') { '&' } else { '?' })
}

fn without_parameters(uri: &Uri, names: &[&str]) -> Uri {
    let Some(query) = uri.query() else { return uri.clone() };
    let kept = query
        .split('&')
        .filter(|pair| !names.contains(&pair.split('=').next().unwrap_or_default()));
    let address = format!("{}?{}", uri.path(), Vec::from_iter(kept).join("&"));
    address.trim_end_matches('?').parse().unwrap_or_else(|_| uri.clone())
}

#[cfg(test)]
mod tests {
    use super::local_path;

    #[test]
    fn only_paths_on_this_site_are_followed() {
        assert_eq!(local_path("/console/policies?q=a%20b"), "/console/policies?q=a%20b");
        for target in [
            "https://example.com",
            "//example.com",
            "/\\example.com",
            "/\t/example.com",
            "/a\r\nSet-Cookie: b",
            "javascript:1",
            "",
        ] {
            assert_eq!(local_path(target), "/", "{target:?}");
        }
    }
}
