//! The stylesheet and icon, which are in the binary, and the browser bundle if there is one.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use axum::Router;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::routing::get;
use leptos::config::{LeptosOptions, get_config_from_str};
use tower_http::services::ServeDir;

use super::Site;

const STYLESHEET: &str = include_str!("../../../style/app.css");
const ICON: &str = include_str!("../../../public/icon.svg");

/// cargo-leptos names the folder of the bundle that it built. A bundle that merely lies there may
/// be from other code, so without that variable the pages do without.
pub fn find_bundle() -> Option<LeptosOptions> {
    std::env::var_os("LEPTOS_SITE_ROOT")?;
    let options = get_config_from_str(include_str!("../../../Leptos.toml")).ok()?;
    bundle_folder(&options)
        .join(format!("{}.wasm", options.output_name))
        .is_file()
        .then_some(options)
}

fn bundle_folder(options: &LeptosOptions) -> PathBuf {
    Path::new(&*options.site_root).join(&*options.site_pkg_dir)
}

pub fn stylesheet_url(bundle: Option<&LeptosOptions>) -> String {
    match bundle {
        Some(options) if std::env::var_os("LEPTOS_WATCH").is_some() => {
            format!("/{}/{}.css", options.site_pkg_dir, options.output_name)
        }
        _ => {
            let mut hasher = DefaultHasher::new();
            STYLESHEET.hash(&mut hasher);
            format!("/assets/app.css?v={:x}", hasher.finish())
        }
    }
}

pub fn routes(site: &Site) -> Router<Arc<Site>> {
    let embedded = |kind: &'static str, caching: &'static str, body: &'static str| {
        get(([(CONTENT_TYPE, kind), (CACHE_CONTROL, caching)], body))
    };
    let icon = embedded("image/svg+xml", "public, max-age=86400", ICON);
    let router = Router::new()
        .route(
            "/assets/app.css",
            embedded("text/css; charset=utf-8", "public, max-age=31536000, immutable", STYLESHEET),
        )
        .route("/assets/icon.svg", icon.clone())
        .route("/favicon.ico", icon);
    match site.bundle() {
        Some(options) => router.nest_service(
            &format!("/{}", options.site_pkg_dir),
            ServeDir::new(bundle_folder(options)),
        ),
        None => router,
    }
}
