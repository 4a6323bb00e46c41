//! Runs server functions, for islands that call them and for forms that are posted to a page.

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::Request;
use axum::http::header::CONTENT_TYPE;
use axum::http::response::Parts;
use axum::response::{IntoResponse, Response};
use domain::{Code, Problem};
use language::t;
use leptos::prelude::provide_context;

use super::Visit;
use crate::Refusal;

const MAX_BODY_BYTES: usize = 256 * 1024;

pub fn server_function_paths() -> Vec<&'static str> {
    leptos::server_fn::axum::server_fn_paths().map(|(path, _)| path).collect()
}

pub(super) async fn read_body(request: Request) -> Result<Bytes, Problem> {
    to_bytes(request.into_body(), MAX_BODY_BYTES)
        .await
        .map_err(|_| Code::TooLarge.because(t!("form-too-large")))
}

pub(super) async fn handle(visit: Visit, request: Request) -> Result<Response, Refusal> {
    let path = visit.uri.path().to_owned();
    let language = visit.language;
    let (parts, answer) =
        language.scope(async { call(visit, &path, read_body(request).await?).await }).await?;
    Ok((parts, answer).into_response())
}

/// The request is made afresh: with the browser's own headers, Leptos would put errors in a URL.
pub(super) async fn call(
    visit: Visit,
    path: &str,
    arguments: Bytes,
) -> Result<(Parts, Bytes), Problem> {
    let request = Request::post(path)
        .header(CONTENT_TYPE, "application/json")
        .body(Body::from(arguments))
        .map_err(|_| Problem::internal())?;
    let response = leptos_axum::handle_server_fns_with_context(
        move || provide_context(visit.clone()),
        request,
    )
    .await;
    let (parts, body) = response.into_response().into_parts();
    let answer = to_bytes(body, usize::MAX).await.map_err(|_| Problem::internal())?;
    if parts.status.is_success() {
        Ok((parts, answer))
    } else {
        Err(serde_json::from_slice(&answer).unwrap_or_else(|_| Problem::internal()))
    }
}
