//! The HTTP server: the REST routes and the pages behind one set of layers.

mod client_address;
mod envelope;
pub mod guards;
pub mod metrics;

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow};
use app::{Refusal, Site};
use axum::response::IntoResponse;
use axum::serve::ListenerExt;
use axum::{Router, middleware};
use domain::{Code, Problem};
pub use envelope::ProblemBody;
use futures::FutureExt;
pub use guards::Guards;
use platform::jobs::Runner;
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tower_http::catch_panic::CatchPanicLayer;
use url::Url;

const DRAIN_TIMEOUT: Duration = Duration::from_secs(25);

pub struct Listener {
    socket: TcpListener,
    url: Url,
}

impl Listener {
    pub async fn bind(address: SocketAddr) -> anyhow::Result<Self> {
        let socket = TcpListener::bind(address).await.map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => anyhow!(
                "{address} is already in use. Stop the program that has port {}, or choose another with --listen {}",
                address.port(),
                SocketAddr::new(address.ip(), address.port().wrapping_add(1)),
            ),
            _ => anyhow!("could not listen on {address}: {error}"),
        })?;
        let url = format!("http://{}", socket.local_addr()?).parse()?;
        Ok(Self { socket, url })
    }

    pub fn url(&self) -> &Url {
        &self.url
    }

    /// Answers requests until `stop`, and then until those under way are done.
    pub async fn serve(
        self,
        router: Router,
        stop: impl Future<Output = ()> + Send + 'static,
    ) -> std::io::Result<()> {
        let socket = self.socket.tap_io(|stream| _ = stream.set_nodelay(true));
        axum::serve(socket, router.into_make_service_with_connect_info::<SocketAddr>())
            .with_graceful_shutdown(stop)
            .await
    }
}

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
    listener: Listener,
    site: Site,
    guards: Guards,
    jobs: &Runner,
    stop: impl Future<Output = ()> + Send + 'static,
) -> anyhow::Result<()> {
    let (stop, drained) = (stop.shared(), guards.drained());
    let requests = async {
        listener.serve(router(site, guards), stop.clone()).await?;
        drained.await;
        anyhow::Ok(())
    };
    let both = futures::future::join(requests, jobs.run(stop.clone()));
    tokio::select! {
        (outcome, ()) = both => outcome.context("the server failed"),
        () = stop.clone().then(|()| tokio::time::sleep(DRAIN_TIMEOUT)) => Ok(()),
    }
}
