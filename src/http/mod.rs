//! The HTTP server: the REST routes and the pages behind one set of layers.

mod bodies;
mod budget;
mod client_address;
mod envelope;
pub mod guards;
mod listener;
pub mod metrics;

use std::sync::Arc;
use std::time::Duration;

use app::{Refusal, Site};
use axum::response::IntoResponse;
use axum::{Router, middleware};
use domain::{Code, Problem};
pub use envelope::ProblemBody;
use futures::FutureExt;
pub use guards::Guards;
pub use listener::Listener;
use platform::jobs::Runner;
use tokio::signal::unix::{SignalKind, signal};
use tower_http::catch_panic::CatchPanicLayer;

const DRAIN_TIMEOUT: Duration = Duration::from_secs(25);

pub fn router(site: Site, guards: Guards) -> Router {
    crate::rest::router(site.services.clone())
        .merge(app::router(site))
        .method_not_allowed_fallback(async || {
            Refusal(
                Code::MethodNotAllowed.because(
                    "This route does not take that method. The routes are listed at /docs.",
                ),
            )
        })
        .layer(CatchPanicLayer::custom(|_| Refusal(Problem::internal()).into_response()))
        .layer(middleware::from_fn_with_state(Arc::new(guards), envelope::wrap))
}

/// Ends on Ctrl-C or SIGTERM. It listens from the moment it is made.
pub fn stop_signal() -> anyhow::Result<impl Future<Output = ()> + Send + 'static> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Serves, and does the background work, until `stop`.
pub async fn run(
    mut listener: Listener,
    site: Site,
    guards: Guards,
    jobs: &Runner,
    stop: impl Future<Output = ()> + Send + 'static,
) {
    listener.proxies.clone_from(&guards.trusted_proxies);
    listener.stall_timeout = guards.stall_timeout();
    let (stop, drained) = (stop.shared(), guards.drained());
    let requests = listener.serve(router(site, guards), stop.clone()).then(|()| drained);
    tokio::select! {
        _ = futures::future::join(requests, jobs.run(stop.clone())) => {}
        () = stop.clone().then(|()| tokio::time::sleep(DRAIN_TIMEOUT)) => {}
    }
}
