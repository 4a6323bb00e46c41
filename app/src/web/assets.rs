//! The stylesheet and icon, which are in the binary, and the browser bundle if there is one.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use axum::Router;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::routing::get;
use leptos::config::LeptosOptions;
use tower_http::services::ServeDir;

use super::bundle::{Bundle, KEPT_FOR_GOOD};

const STYLESHEET: &str = include_str!("../../../style/app.css");
const ICON: &str = include_str!("../../../public/icon.svg");

pub struct Assets {
    /// Where the bundle is, if there is one.
    pub hydration: Option<LeptosOptions>,
    pub stylesheet_url: String,
    pub is_watched: bool,
    embedded: Option<Bundle>,
}

impl Assets {
    pub fn new(embedded: Option<Bundle>) -> Self {
        let named = LeptosOptions::builder().output_name("coverdesk");
        let options = match embedded {
            Some(bundle) => Some(named.site_pkg_dir(bundle.folder()).build()),
            None => built_apart(),
        };
        let stylesheet_url = match &options {
            Some(options) => {
                format!("/{}/{}.css", options.site_pkg_dir, options.output_name)
            }
            None => {
                let mut hasher = DefaultHasher::new();
                STYLESHEET.hash(&mut hasher);
                format!("/assets/app.css?v={:x}", hasher.finish())
            }
        };
        Self {
            hydration: options,
            stylesheet_url,
            is_watched: std::env::var_os("LEPTOS_WATCH").is_some(),
            embedded,
        }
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

/// cargo-leptos says where it has put the bundle. Without its word, one in that folder may be from older code.
fn built_apart() -> Option<LeptosOptions> {
    std::env::var_os("LEPTOS_SITE_ROOT")?;
    let options = leptos::config::get_config_from_env().ok()?.leptos_options;
    folder(&options).join(format!("{}.wasm", options.output_name)).is_file().then_some(options)
}

fn folder(options: &LeptosOptions) -> PathBuf {
    Path::new(&*options.site_root).join(&*options.site_pkg_dir)
}
