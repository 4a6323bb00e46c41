//! The browser bundle that a release carries in its binary.

use axum::Router;
use axum::http::header::{ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, CONTENT_TYPE, VARY};
use axum::http::{HeaderMap, HeaderValue};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

pub(super) const KEPT_FOR_GOOD: &str = "public, max-age=31536000, immutable";

#[derive(Clone, Copy)]
pub struct Bundle {
    /// Of all its files. It is part of their addresses, so browsers may keep them for good.
    pub hash: &'static str,
    pub files: &'static [BundleFile],
}

pub struct BundleFile {
    pub name: &'static str,
    pub plain: &'static [u8],
    pub gzip: &'static [u8],
    pub brotli: &'static [u8],
}

impl Bundle {
    pub(super) fn folder(self) -> String {
        format!("pkg/{}", self.hash)
    }

    pub(super) fn routes<S: Clone + Send + Sync + 'static>(self) -> Router<S> {
        self.files.iter().fold(Router::new(), |router, file| {
            let send = async move |headers: HeaderMap| file.response(&headers);
            router.route(&format!("/{}/{}", self.folder(), file.name), get(send))
        })
    }
}

impl BundleFile {
    fn response(&self, request: &HeaderMap) -> Response {
        let kind = match self.name.rsplit('.').next() {
            Some("wasm") => "application/wasm",
            Some("css") => "text/css; charset=utf-8",
            _ => "text/javascript; charset=utf-8",
        };
        let compressed = [("br", self.brotli), ("gzip", self.gzip)]
            .into_iter()
            .find(|(encoding, _)| accepts(request, encoding));
        let headers =
            [(CONTENT_TYPE, kind), (CACHE_CONTROL, KEPT_FOR_GOOD), (VARY, "Accept-Encoding")];
        let mut response =
            (headers, compressed.map_or(self.plain, |(_, bytes)| bytes)).into_response();
        response.headers_mut().extend(
            compressed.map(|(encoding, _)| (CONTENT_ENCODING, HeaderValue::from_static(encoding))),
        );
        response
    }
}

fn accepts(request: &HeaderMap, encoding: &str) -> bool {
    let offers = request
        .get_all(ACCEPT_ENCODING)
        .iter()
        .flat_map(|header| header.to_str().unwrap_or_default().split(','));
    offers.map(|offer| offer.split_once(';').unwrap_or((offer, ""))).any(|(name, weight)| {
        let is_refused =
            weight.trim().strip_prefix("q=").is_some_and(|weight| weight.parse() == Ok(0.0));
        name.trim().eq_ignore_ascii_case(encoding) && !is_refused
    })
}
