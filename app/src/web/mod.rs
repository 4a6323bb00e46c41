//! How a request becomes a page, and how a form reaches its server function.

mod area;
mod assets;
mod bundle;
mod cookies;
mod csrf;
mod downloads;
mod form_data;
mod forms;
mod languages;
mod reply;
mod sent_forms;
mod server_functions;
mod serving;
mod signing_in;
mod stale_forms;
mod upload;
mod visit;

use std::sync::Arc;

pub use area::{Area, Link, ToDoCard, no_cards};
use axum::extract::Request;
use axum::http::header::ACCEPT;
use axum::response::IntoResponse;
use axum::routing::post;
use axum::{Router, middleware};
pub use bundle::{Bundle, BundleFile};
use domain::{Code, Problem};
pub use downloads::file_response;
pub use form_data::FormData;
pub use forms::{ASIDE_FIELD, Next, Outcome, SHOWN_FIELD, Submission, USER_FIELD};
use language::t;
use leptos::config::LeptosOptions;
pub use reply::{Answer, Reply, Routes, Screen, check_offered, status_of};
pub use sent_forms::NAME_FIELD;
pub use server_functions::server_function_paths;
use services::Services;
pub use serving::{DESK, SERVED_FIELD, served_url};
pub use signing_in::{SECOND_FACTOR, SigningIn};
pub use stale_forms::{DrawnField, DrawnFields, MARKS_FIELD, Marks, field_path};
pub use upload::PostedFile;
pub use visit::{Visit, local_path};

use self::assets::Assets;
use crate::Refusal;

pub struct Site {
    pub services: Services,
    /// `Some` in the demo, with its sample accounts.
    pub demo: Option<Vec<DemoSignIn>>,
    assets: Assets,
    pages: Pages,
}

/// The pages, and what surrounds them. They are passed in, so that this module imports none.
#[derive(Clone, Copy)]
pub(crate) struct Pages {
    pub areas: &'static [Area],
    pub document: fn(&Visit, Screen) -> String,
    pub error_page: fn(&Problem, &str) -> Screen,
}

#[derive(Clone, Debug)]
pub struct DemoSignIn {
    pub who: &'static str,
    pub email: &'static str,
    pub password: &'static str,
}

impl Site {
    pub(crate) fn of(
        pages: Pages,
        services: Services,
        demo: Option<Vec<DemoSignIn>>,
        bundle: Option<Bundle>,
    ) -> Self {
        Self { services, demo, assets: Assets::new(bundle), pages }
    }

    pub(crate) fn areas(&self) -> &'static [Area] {
        self.pages.areas
    }

    pub(crate) fn bundle(&self) -> Option<&LeptosOptions> {
        self.assets.hydration.as_ref()
    }

    /// Under `cargo leptos watch`, which tells the browser when to reload.
    pub(crate) fn watcher(&self) -> Option<&LeptosOptions> {
        self.bundle().filter(|_| self.assets.is_watched)
    }

    pub(crate) fn stylesheet_url(&self) -> &str {
        &self.assets.stylesheet_url
    }
}

/// Every request must carry a [`platform::RequestInfo`] extension.
pub fn router(site: Site) -> Router {
    let site = Arc::new(site);
    let routes = site.areas().iter().map(|area| (area.routes)());
    let mut router = routes.fold(Routes::default(), Routes::merge).into_router();
    for path in server_function_paths() {
        router = router.route(path, post(server_functions::handle));
    }
    router
        .route_layer(middleware::from_fn_with_state(site.clone(), csrf::same_origin_only))
        .merge(site.assets.routes())
        .fallback(not_found)
        .with_state(site)
}

async fn not_found(visit: Visit, request: Request) -> axum::response::Response {
    if request
        .headers()
        .get(ACCEPT)
        .and_then(|value| value.to_str().ok())
        .is_some_and(|types| types.contains("text/html"))
    {
        let missing = async {
            let words = t!("page-not-found");
            reply::respond(&visit, Err(Code::NotFound.because(words))).await
        };
        visit.language.scope(missing).await
    } else {
        Refusal(Code::NotFound.because("There is no such route. The routes are listed at /docs."))
            .into_response()
    }
}
