//! The stylesheet and icon, which are in the binary, and the browser bundle if there is one.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use axum::Router;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::routing::get;
use leptos::config::{LeptosOptions, get_config_from_str};
use tower_http::services::ServeDir;

use super::bundle::{Bundle, KEPT_FOR_GOOD};

const STYLESHEET: &str = include_str!("../../../style/app.css");
const ICON: &str = include_str!("../../../public/icon.svg");

pub struct Assets {
    /// Where the bundle is, if there is one.
    pub hydration: Option<LeptosOptions>,
    pub stylesheet_url: String,
    embedded: Option<Bundle>,
}

impl Assets {
    pub fn new(embedded: Option<Bundle>) -> Self {
        let mut options = get_config_from_str(include_str!("../../../Leptos.toml")).ok();
        match (&mut options, embedded) {
            (Some(options), Some(bundle)) => options.site_pkg_dir = bundle.folder().into(),
            _ => options = options.filter(is_built),
        }
        let stylesheet_url = match &options {
            Some(options) if embedded.is_some() => {
                format!("/{}/{}.css", options.site_pkg_dir, options.output_name)
            }
            _ => {
                let mut hasher = DefaultHasher::new();
                STYLESHEET.hash(&mut hasher);
                format!("/assets/app.css?v={:x}", hasher.finish())
            }
        };
        Self { hydration: options, stylesheet_url, embedded }
    }

    pub fn routes<S: Clone + Send + Sync + 'static>(&self) -> Router<S> {
        let fixed = |kind: &'static str, caching: &'static str, body: &'static str| {
            get(([(CONTENT_TYPE, kind), (CACHE_CONTROL, caching)], body))
        };
        let icon = fixed("image/svg+xml", "public, max-age=86400", ICON);
        let router = Router::new()
            .route("/assets/app.css", fixed("text/css; charset=utf-8", KEPT_FOR_GOOD, STYLESHEET))
            .route("/assets/icon.svg", icon.clone())
            .route("/favicon.ico", icon);
        match (self.embedded, &self.hydration) {
            (Some(bundle), _) => router.merge(bundle.routes()),
            (None, Some(options)) => router.nest_service(
                &format!("/{}", options.site_pkg_dir),
                ServeDir::new(folder(options)),
            ),
            (None, None) => router,
        }
    }
}

/// `scripts/demo` sets the variable after it has built the bundle. Without it, a bundle in that
/// folder may be from older code, and is not used.
fn is_built(options: &LeptosOptions) -> bool {
    std::env::var_os("LEPTOS_SITE_ROOT").is_some()
        && folder(options).join(format!("{}.wasm", options.output_name)).is_file()
}

fn folder(options: &LeptosOptions) -> PathBuf {
    Path::new(&*options.site_root).join(&*options.site_pkg_dir)
}
