//! Refuses posts that another site has made a browser send.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{HOST, ORIGIN};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use domain::Code;

use super::Site;
use crate::Refusal;

pub async fn same_origin_only(
    State(site): State<Arc<Site>>,
    request: Request,
    next: Next,
) -> Response {
    if request.method().is_safe() || is_same_origin(&site, &request) {
        return next.run(request).await;
    }
    Refusal(Code::Forbidden.because(
        "This request did not come from a Coverdesk page. Apps should use the REST routes.",
    ))
    .into_response()
}

fn is_same_origin(site: &Site, request: &Request) -> bool {
    let header = |name: &str| request.headers().get(name).and_then(|value| value.to_str().ok());
    if header("sec-fetch-site").is_some_and(|relation| relation != "same-origin") {
        return false;
    }
    header(ORIGIN.as_str()).is_some_and(|origin| {
        origin == site.services.public_url().origin().ascii_serialization()
            || origin.split_once("://").is_some_and(|(_, host)| Some(host) == header(HOST.as_str()))
    })
}
