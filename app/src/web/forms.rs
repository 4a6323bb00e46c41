//! A form is posted to its own page and names its server function. If that refuses, the page is
//! shown again with the errors and what was typed.

use axum::extract::Request;
use axum::http::HeaderValue;
use axum::http::header::SET_COOKIE;
use axum::response::{IntoResponse, Response};
use domain::{Code, Problem};
use language::t;
use serde::{Deserialize, Serialize};

use super::cookies::Jar;
use super::form_data::FormData;
use super::reply::{Loader, drawn_fields};
use super::sent_forms::{Redirection, SentForm};
use super::server_functions::{self, server_function_paths};
use super::serving::SERVED_FIELD;
use super::stale_forms::Marks;
use super::visit::{Visit, local_path};

/// The fingerprint of what the page said that the form would do.
pub const SHOWN_FIELD: &str = "_shown";
/// Who was signed in when the page was drawn.
pub const USER_FIELD: &str = "_user";
/// A button's: another server function to run in the form's place, with a query for its arguments. The typing is kept.
pub const ASIDE_FIELD: &str = "_aside";

/// What a form's server function answers with.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Next {
    Go {
        to: String,
        notice: Option<String>,
    },
    /// Goes to a page of Stripe's or Razorpay's. The address must come from them, never from a visitor.
    Leave {
        url: String,
    },
    /// Stays on the page, and shows a secret this once.
    Reveal {
        label: String,
        secret: String,
    },
}

impl Next {
    pub fn go(to: impl Into<String>) -> Self {
        Self::Go { to: to.into(), notice: None }
    }

    pub fn announce(notice: impl Into<String>, to: impl Into<String>) -> Self {
        Self::Go { to: to.into(), notice: Some(notice.into()) }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Submission {
    pub data: FormData,
    pub outcome: Outcome,
    /// Under which it is kept.
    pub name: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Outcome {
    Revealed {
        label: String,
        secret: String,
    },
    Refused(Problem),
    /// Something else was done in the middle of it.
    Unsent,
}

impl Submission {
    pub(super) fn new(data: FormData, outcome: Outcome) -> Self {
        Self { data: data.without_secrets(), outcome, name: None }
    }

    pub fn form_id(&self) -> &str {
        self.data.get("_form").unwrap_or_default()
    }

    pub fn problem(&self) -> Option<&Problem> {
        match &self.outcome {
            Outcome::Refused(problem) => Some(problem),
            _ => None,
        }
    }

    pub fn is_done(&self) -> bool {
        matches!(self.outcome, Outcome::Revealed { .. })
    }
}

pub(super) enum Posted {
    Done(Response),
    /// It could not be kept, as when the database is away.
    ShowAgain(Submission),
}

/// Afterwards the visit serves the member that the form was for.
pub(super) async fn submit(
    visit: &mut Visit,
    request: Request,
    page: &Loader,
) -> Result<Posted, Problem> {
    let body = server_functions::read_body(request).await?;
    let data = FormData::parse(&body);
    if data
        .get(USER_FIELD)
        .zip(visit.signed_in_user())
        .is_some_and(|(then, now)| then != now.to_string())
    {
        return Err(Code::Forbidden.because(t!("form-of-another-account")));
    }
    if let Some(member_id) = data.get(SERVED_FIELD) {
        *visit = visit.clone().serving(Some(member_id)).await?;
    }
    // The form carries a random value, so a double click or a resend has the same digest, and an edit does not.
    let digest: String = platform::secrets::hash(&String::from_utf8_lossy(&body))
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    let mut visit = visit.clone();
    visit.request.idempotency_key = data.get("_once").map(|_| digest.clone());
    visit.request.shown = Some(data.get(SHOWN_FIELD).unwrap_or_default().to_owned());
    visit.caller = visit.caller.map(|caller| caller.making(&visit.request));
    let form =
        Form { visit: &visit, data: &data, digest: &digest, sent: SentForm::of(&visit, &data)? };
    match form.sent.alone(form.handle(page)).await.map_err(Problem::from) {
        Err(problem) if !is_for_another_page(&problem) => {
            Ok(Posted::ShowAgain(Submission::new(data.clone(), Outcome::Refused(problem))))
        }
        posted => posted,
    }
}

/// After a file was sent from the middle of a form on `page`.
pub(super) async fn resume(
    visit: &Visit,
    page: &str,
    submission: Submission,
) -> Result<Posted, Problem> {
    let kept = SentForm::of(visit, &submission.data)?.keep(&submission, "", page, Vec::new()).await;
    Ok(kept.map_or(Posted::ShowAgain(submission), |way| Posted::Done(way.into_response())))
}

fn is_for_another_page(problem: &Problem) -> bool {
    matches!(problem.code, Code::Unauthenticated | Code::Forbidden)
}

fn unreadable() -> Problem {
    Code::Validation.because(t!("form-unreadable"))
}

fn lines(cookies: impl IntoIterator<Item = HeaderValue>) -> Vec<String> {
    cookies.into_iter().filter_map(|cookie| cookie.to_str().ok().map(str::to_owned)).collect()
}

struct Form<'a> {
    visit: &'a Visit,
    data: &'a FormData,
    digest: &'a str,
    sent: SentForm<'a>,
}

impl Form<'_> {
    async fn handle(&self, page: &Loader) -> platform::Result<Posted> {
        if let Some(first) = self.sent.first_outcome(self.digest).await? {
            return Ok(Posted::Done(first.into_response()));
        }
        let aside = self.data.get(ASIDE_FIELD);
        let answer = match aside.map(|aside| aside.split_once('?').unwrap_or((aside, ""))) {
            Some((action, query)) => {
                self.call(Some(action), &FormData::parse(query.as_bytes())).await
            }
            None => self.call_if_current(page).await,
        };
        let redirection = match answer {
            Err(problem) if is_for_another_page(&problem) => return Err(problem.into()),
            Err(problem) => {
                return Ok(self.show_again(Outcome::Refused(problem), Vec::new()).await);
            }
            Ok((Next::Reveal { label, secret }, cookies)) => {
                return Ok(self.show_again(Outcome::Revealed { label, secret }, cookies).await);
            }
            Ok((Next::Leave { url }, cookies)) => {
                HeaderValue::from_str(&url).map_err(|_| Problem::internal())?;
                Redirection { location: url, cookies }
            }
            Ok((Next::Go { to, notice }, mut cookies)) => {
                cookies.extend(lines(
                    notice.and_then(|text| Jar::Notice.flash(&self.visit.site, &text)),
                ));
                if aside.is_some() {
                    return Ok(self.show_again(Outcome::Unsent, cookies).await);
                }
                Redirection { location: local_path(&to).to_owned(), cookies }
            }
        };
        self.sent.remember(self.digest, &redirection).await;
        Ok(Posted::Done(redirection.into_response()))
    }

    async fn call_if_current(&self, page: &Loader) -> Result<(Next, Vec<String>), Problem> {
        if !Marks::of(self.data).is_empty() {
            drawn_fields(self.visit, page).await.check(self.data)?;
        }
        self.call(self.data.get("_action"), self.data).await
    }

    /// Also gives the cookies to set.
    async fn call(
        &self,
        action: Option<&str>,
        arguments: &FormData,
    ) -> Result<(Next, Vec<String>), Problem> {
        let path = server_function_paths()
            .into_iter()
            .find(|path| Some(*path) == action)
            .ok_or_else(unreadable)?;
        let arguments = arguments.to_json().ok_or_else(unreadable)?.to_string();
        let (parts, answer) =
            server_functions::call(self.visit.clone(), path, arguments.into()).await?;
        let cookies = self
            .served_cookie()
            .into_iter()
            .chain(parts.headers.get_all(SET_COOKIE).iter().cloned());
        Ok((serde_json::from_slice(&answer).map_err(|_| unreadable())?, lines(cookies)))
    }

    fn served_cookie(&self) -> Option<HeaderValue> {
        self.visit.serving_cookie(self.visit.served.as_ref()?.id)
    }

    async fn show_again(&self, outcome: Outcome, cookies: Vec<String>) -> Posted {
        let submission = Submission::new(self.data.clone(), outcome);
        let page = self.visit.pinned(self.visit.path_and_query());
        match self.sent.keep(&submission, self.digest, &page, cookies).await {
            Some(redirection) => Posted::Done(redirection.into_response()),
            None => Posted::ShowAgain(submission),
        }
    }
}
