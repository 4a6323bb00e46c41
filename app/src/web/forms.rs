//! A form is posted to its own page and names its server function. If that refuses, the page is
//! shown again with the errors and what was typed, so neither has to be stored or put in a URL.

use axum::extract::Request;
use axum::http::header::{LOCATION, SET_COOKIE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use domain::{Code, Problem};
use language::t;
use serde::{Deserialize, Serialize};

use super::cookies::Jar;
use super::form_data::FormData;
use super::reply::redirect;
use super::{SERVED_FIELD, Visit, server_function_paths, server_functions};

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

pub struct Submission {
    pub data: FormData,
    /// A label and a secret to reveal, or why the form was refused.
    pub outcome: Result<(String, String), Problem>,
}

impl Submission {
    pub fn form_id(&self) -> &str {
        self.data.get("_form").unwrap_or_default()
    }

    pub fn problem(&self) -> Option<&Problem> {
        self.outcome.as_ref().err()
    }
}

pub(super) enum Posted {
    Done(Response),
    ShowAgain(Submission),
}

/// Afterwards the visit serves the member that the form was for.
pub(super) async fn submit(visit: &mut Visit, request: Request) -> Result<Posted, Problem> {
    let body = server_functions::read_body(request).await?;
    let data = FormData::parse(&body);
    if let Some(member_id) = data.get(SERVED_FIELD) {
        *visit = visit.clone().serving(Some(member_id)).await?;
    }
    let unreadable = || Code::Validation.because(t!("form-unreadable"));
    let path = server_function_paths()
        .into_iter()
        .find(|path| Some(*path) == data.get("_action"))
        .ok_or_else(unreadable)?;
    let arguments = data.to_json().ok_or_else(unreadable)?.to_string();

    // The form carries a random value, so a double click or a resend has the same key, and an edit does not.
    let mut visit = visit.clone();
    let digest = platform::secrets::hash(&String::from_utf8_lossy(&body));
    visit.request.idempotency_key =
        data.get("_once").map(|_| digest.iter().map(|byte| format!("{byte:02x}")).collect());
    visit.caller = visit.caller.map(|caller| caller.making(&visit.request));

    let (parts, answer) = match server_functions::call(visit.clone(), path, arguments.into()).await
    {
        Ok(answer) => answer,
        Err(problem) if matches!(problem.code, Code::Unauthenticated | Code::Forbidden) => {
            return Err(problem);
        }
        Err(problem) => return Ok(Posted::ShowAgain(Submission { data, outcome: Err(problem) })),
    };
    Ok(match serde_json::from_slice(&answer).map_err(|_| unreadable())? {
        Next::Reveal { label, secret } => {
            Posted::ShowAgain(Submission { data, outcome: Ok((label, secret)) })
        }
        Next::Leave { url } => {
            let location = HeaderValue::from_str(&url).map_err(|_| Problem::internal())?;
            Posted::Done((StatusCode::SEE_OTHER, [(LOCATION, location)]).into_response())
        }
        Next::Go { to, notice } => {
            let notice = notice.and_then(|text| Jar::Notice.flash(&visit.site, &text));
            let served = visit.served.as_ref().and_then(|member| visit.serving_cookie(member.id));
            Posted::Done(redirect(
                &to,
                served
                    .into_iter()
                    .chain(parts.headers.get_all(SET_COOKIE).iter().cloned())
                    .chain(notice),
            ))
        }
    })
}
