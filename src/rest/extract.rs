//! Extractors whose refusals are problems that name the field at fault.

use accounts::callers;
use app::Refusal;
use axum::body::Body;
use axum::extract::{FromRequest, FromRequestParts, RawPathParams, Request};
use axum::http::header::{AUTHORIZATION, CONTENT_LENGTH, CONTENT_TYPE, HeaderValue};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use domain::{Code, Problem};
use futures::TryStreamExt;
use platform::{Caller, RequestInfo};
use serde::Serialize;
use serde::de::DeserializeOwned;
use services::Services;
use uuid::Uuid;

const MAX_JSON_BYTES: usize = 256 * 1024;
const MAX_EVENT_BYTES: usize = 1 << 20;

/// A request with a good bearer token.
pub struct Call {
    pub services: Services,
    pub caller: Caller,
}

impl FromRequestParts<Services> for Call {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, services: &Services) -> Result<Self, Refusal> {
        let signed_in = callers::for_token(services.accounts(), bearer_token(parts)?).await?;
        Self::of(signed_in.admit(services.accounts()).await?, parts, services)
    }
}

impl Call {
    fn of(caller: Caller, parts: &Parts, services: &Services) -> Result<Self, Refusal> {
        let request: &RequestInfo = parts.extensions.get().ok_or_else(Problem::internal)?;
        Ok(Self { services: services.clone(), caller: caller.making(request) })
    }
}

/// A call, also from someone who has yet to set up a second factor that is required.
pub struct EarlyCall(pub Call);

impl FromRequestParts<Services> for EarlyCall {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, services: &Services) -> Result<Self, Refusal> {
        let signed_in = callers::for_token(services.accounts(), bearer_token(parts)?).await?;
        Call::of(signed_in.before_second_factor(), parts, services).map(Self)
    }
}

/// For a route that some callers use without a token. One that is sent must be good.
pub struct MaybeCall(pub Option<Caller>);

impl FromRequestParts<Services> for MaybeCall {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, services: &Services) -> Result<Self, Refusal> {
        if !parts.headers.contains_key(AUTHORIZATION) {
            return Ok(Self(None));
        }
        Ok(Self(Some(Call::from_request_parts(parts, services).await?.caller)))
    }
}

fn bearer_token(parts: &Parts) -> Result<&str, Problem> {
    let header = parts.headers.get(AUTHORIZATION);
    header
        .and_then(|value| value.to_str().ok()?.split_once(' '))
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        .map(|(_, token)| token.trim())
        .ok_or_else(|| {
            Code::Unauthenticated.because(
                "Send a token as `Authorization: Bearer <token>`. \
                 Get one from /auth/sign_in or /auth/token.",
            )
        })
}

/// Every value in a REST path is an id.
pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Refusal> {
        if let Ok(axum::extract::Path(ids)) =
            axum::extract::Path::from_request_parts(parts, state).await
        {
            return Ok(Self(ids));
        }
        let values = RawPathParams::from_request_parts(parts, state).await.ok();
        let bad = values.iter().flatten().find(|(_, value)| value.parse::<Uuid>().is_err());
        Err(not_an_id(bad.map_or("path", |(name, _)| name)).into())
    }
}

pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        let pairs = form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes());
        let value = serde_path_to_error::deserialize(serde_urlencoded::Deserializer::new(pairs));
        Ok(Self(value.map_err(|error| unreadable("query", &error))?))
    }
}

pub struct Json<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Json<T> {
    type Rejection = Refusal;

    async fn from_request(request: Request, _: &S) -> Result<Self, Refusal> {
        Ok(Self(parse_object(&read_json_body(request.into_body()).await?)?))
    }
}

pub async fn read_json_body(body: Body) -> Result<Vec<u8>, Problem> {
    read_body(Request::new(body), MAX_JSON_BYTES, "A JSON body may be at most 256 KiB.").await
}

/// A webhook's raw body, and the header that signs it.
pub struct SignedEvent {
    pub body: Vec<u8>,
    pub signature: String,
}

impl SignedEvent {
    pub async fn read(request: Request, header: &str) -> Result<Self, Problem> {
        let signature = request.headers().get(header).and_then(|value| value.to_str().ok());
        Ok(Self {
            signature: signature.unwrap_or_default().to_owned(),
            body: read_body(request, MAX_EVENT_BYTES, "An event may be at most 1 MiB.").await?,
        })
    }
}

/// A body that says it is too large is refused before it is read.
pub async fn read_body(request: Request, limit: usize, refusal: &str) -> Result<Vec<u8>, Problem> {
    let announced = request
        .headers()
        .get(CONTENT_LENGTH)
        .and_then(|value| value.to_str().ok()?.parse::<usize>().ok());
    if announced.is_some_and(|length| length > limit) {
        return Err(Code::TooLarge.because(refusal));
    }
    let (mut body, mut chunks) =
        (Vec::with_capacity(announced.unwrap_or(0)), request.into_body().into_data_stream());
    let broken = |_| Code::Validation.at("body", "The body did not arrive whole. Send it again.");
    while let Some(chunk) = chunks.try_next().await.map_err(broken)? {
        if body.len() + chunk.len() > limit {
            return Err(Code::TooLarge.because(refusal));
        }
        body.extend_from_slice(&chunk);
    }
    Ok(body)
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        // axum's own writes through a slower buffer.
        let mut body = Vec::with_capacity(2048);
        match serde_json::to_writer(&mut body, &self.0) {
            Ok(()) => ([(CONTENT_TYPE, HeaderValue::from_static("application/json"))], body)
                .into_response(),
            Err(error) => Refusal::from(platform::Error::from(error)).into_response(),
        }
    }
}

/// No body counts as `{}`, and a byte-order mark is passed over.
pub fn parse_object<T: DeserializeOwned>(body: &[u8]) -> Result<T, Problem> {
    let text = match body.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(body).trim_ascii() {
        [] => b"{}",
        text @ [b'{', ..] => text,
        _ => return Err(Code::Validation.at("body", "The body must be a JSON object.")),
    };
    let broken = |error: &serde_json::Error| {
        Code::Validation.at("body", format!("The body is not valid JSON: {error}."))
    };
    let mut reader = serde_json::Deserializer::from_slice(text);
    let value = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
        if error.inner().is_data() { unreadable("body", &error) } else { broken(error.inner()) }
    })?;
    reader.end().map_err(|error| broken(&error))?;
    Ok(value)
}

fn unreadable<E: std::fmt::Display>(whole: &str, error: &serde_path_to_error::Error<E>) -> Problem {
    let field =
        if error.path().iter().len() == 0 { whole.to_owned() } else { error.path().to_string() };
    let cause = error.inner().to_string();
    let cause = cause.rsplit_once(" at line ").map_or(cause.as_str(), |(cause, _)| cause);
    if cause.starts_with("UUID parsing failed") || cause.ends_with("UUID string") {
        return not_an_id(&field);
    }
    let cause = cause
        .replace("expected i64", "expected a whole number")
        .replace("expected i32", "expected a whole number");
    Code::Validation.at(&field, format!("This value cannot be read: {cause}."))
}

fn not_an_id(field: &str) -> Problem {
    Code::InvalidId.at(field, "This must be a UUID, like 018f4c2a-1b3e-7d8f-9a0b-2c3d4e5f6a7b.")
}
