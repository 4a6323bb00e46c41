//! What every request gets: an id, the guards, a log line, protective headers, and errors as problem+json.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use app::Refusal;
use axum::body::Body;
use axum::extract::{ConnectInfo, MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use domain::error::FieldError;
use domain::{Code, Problem};
use platform::RequestInfo;
use platform::idempotency::noting_replay;
use serde::Serialize;
use tracing::Instrument;
use utoipa::ToSchema;
use uuid::Uuid;

use super::Guards;
use super::bodies::Arrival;
use super::budget::too_many_requests;
use super::client_address::client_address;
use super::guards::in_time;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const MAX_IDEMPOTENCY_KEY_BYTES: usize = 255;

/// An error, as RFC 9457 describes it.
#[derive(Serialize, ToSchema)]
#[schema(as = Problem)]
pub struct ProblemBody {
    /// Stable: branch on this.
    #[schema(value_type = String, example = "IP-1010")]
    code: Code,
    title: &'static str,
    status: u16,
    /// What is wrong and what to do.
    detail: String,
    request_id: String,
    /// The fields at fault, if the cause lies in any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<FieldError>,
}

pub async fn wrap(
    State(guards): State<Arc<Guards>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    mut request: Request,
    next: Next,
) -> Response {
    let started_at = Instant::now();
    let id = request_id(&request);
    let method = request.method().clone();
    // The route's pattern is logged, never its path or query: those can hold secrets and names.
    let route = request.extensions().get::<MatchedPath>().cloned();
    let span = tracing::error_span!("request", request_id = id);

    let pattern = route.as_ref().map_or("", MatchedPath::as_str);
    let address = client_address(peer.ip(), request.headers(), &guards.trusted_proxies);
    let allowance = guards.allowance(pattern, address, &request);
    let answer = async {
        if let Some(seconds) = allowance.and_then(|allowance| allowance.wait_seconds) {
            return Err(too_many_requests(seconds));
        }
        let deadline = guards.deadline(pattern);
        let arrival = Arrival { address, deadline, stall_timeout: guards.stall_timeout() };
        let place = in_time(deadline, guards.admit(pattern, &arrival, &mut request)).await??;
        let info = RequestInfo {
            id: id.clone(),
            address,
            idempotency_key: idempotency_key(&request)?,
            only_reads: method.is_safe(),
            shown: None,
        };
        request.extensions_mut().insert(info);
        if method.is_safe() {
            let response = in_time(deadline, next.run(request).instrument(span)).await?;
            return guards.bodies.send(address, response);
        }
        // A change runs to its end even if the client disconnects, or its time runs out.
        let work = tokio::spawn(async move {
            let _place = place;
            let (mut response, is_replay) = noting_replay(next.run(request).instrument(span)).await;
            if is_replay {
                response
                    .headers_mut()
                    .insert("idempotent-replayed", HeaderValue::from_static("true"));
            }
            response
        });
        in_time(deadline, work).await?.map_err(|_| Problem::internal())
    };
    let mut response = answer.await.unwrap_or_else(|problem| Refusal(problem).into_response());
    if let Some(metrics) = &guards.metrics {
        metrics.observe(&method, pattern, response.status(), started_at.elapsed());
    }

    let problem = response.extensions_mut().remove::<Problem>();
    tracing::info!(
        request_id = id,
        method = method.as_str(),
        route = route.as_ref().map(MatchedPath::as_str),
        status = response.status().as_u16(),
        code = problem.as_ref().map(|problem| problem.code.as_str()),
        duration_us = started_at.elapsed().as_micros() as u64,
        "request",
    );
    if let Some(problem) = problem {
        write_problem(&mut response, problem, &id);
    }
    add_headers(&mut response, &id);
    if let Some(allowance) = allowance {
        allowance.write_to(response.headers_mut());
    }
    response
}

fn request_id(request: &Request) -> String {
    let is_plain = |id: &&str| {
        (1..=64).contains(&id.len())
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    let given =
        request.headers().get(REQUEST_ID).and_then(|value| value.to_str().ok()).filter(is_plain);
    given.map_or_else(|| Uuid::now_v7().to_string(), str::to_owned)
}

fn idempotency_key(request: &Request) -> Result<Option<String>, Problem> {
    let Some(value) =
        request.headers().get("idempotency-key").filter(|_| !request.method().is_safe())
    else {
        return Ok(None);
    };
    match value.to_str() {
        Ok(key) if (1..=MAX_IDEMPOTENCY_KEY_BYTES).contains(&key.len()) => Ok(Some(key.to_owned())),
        _ => Err(Code::Validation.at(
            "Idempotency-Key",
            format!(
                "It must be 1 to {MAX_IDEMPOTENCY_KEY_BYTES} ASCII characters, such as a UUID."
            ),
        )),
    }
}

fn write_problem(response: &mut Response, problem: Problem, request_id: &str) {
    let is_unauthorised = response.status() == StatusCode::UNAUTHORIZED;
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/problem+json"));
    headers.remove(header::CONTENT_LENGTH);
    if is_unauthorised {
        headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    if let Some(seconds) = problem.retry_after_seconds {
        headers.insert(header::RETRY_AFTER, seconds.into());
    }
    let Problem { code, detail, errors, .. } = problem;
    let body = ProblemBody {
        code,
        title: code.title(),
        status: code.status(),
        detail,
        request_id: request_id.to_owned(),
        errors,
    };
    *response.body_mut() = Body::from(serde_json::to_vec(&body).unwrap_or_default());
}

fn add_headers(response: &mut Response, request_id: &str) {
    let headers = response.headers_mut();
    if let Ok(id) = HeaderValue::from_str(request_id) {
        headers.insert(REQUEST_ID, id);
    }
    for (name, value) in [
        (header::CACHE_CONTROL, "no-store"),
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; frame-ancestors 'none'"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ] {
        headers.entry(name).or_insert(HeaderValue::from_static(value));
    }
}
