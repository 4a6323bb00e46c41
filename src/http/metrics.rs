//! Prometheus metrics, on an address of their own.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::http::{Method, StatusCode};
use axum::routing::get;
use domain::TextEnum;
use domain::operations::troubles::TroubleKind;
use platform::Caller;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use services::{Services, monitoring, troubles};

/// A scrape must still answer while the database does not.
const BACKLOG_TIMEOUT: Duration = Duration::from_secs(2);

pub struct Metrics {
    requests: Family<[(&'static str, String); 3], Histogram>,
}

impl Default for Metrics {
    fn default() -> Self {
        Self {
            requests: Family::new_with_constructor(|| {
                Histogram::new(exponential_buckets(0.001, 3.0, 10))
            }),
        }
    }
}

impl Metrics {
    /// `route` is a pattern. No label holds what a client can make up.
    pub(super) fn observe(
        &self,
        method: &Method,
        route: &str,
        status: StatusCode,
        duration: Duration,
    ) {
        let method = ["GET", "POST", "PUT", "PATCH", "DELETE"]
            .into_iter()
            .find(|known| method == known)
            .unwrap_or("OTHER");
        let labels = [
            ("method", method.to_owned()),
            ("route", route.to_owned()),
            ("status", status.as_str().to_owned()),
        ];
        self.requests.get_or_create(&labels).observe(duration.as_secs_f64());
    }

    pub fn router(self: Arc<Self>, services: Services) -> Router {
        let scrape = async move || {
            (
                [(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")],
                self.render(&services).await,
            )
        };
        Router::new().route("/metrics", get(scrape))
    }

    async fn render(&self, services: &Services) -> Result<String, StatusCode> {
        let system = Caller::system();
        let reading = futures::future::try_join(
            monitoring::backlog(services),
            troubles::list(services, &system),
        );
        let (backlog, troubles) =
            tokio::time::timeout(BACKLOG_TIMEOUT, reading).await.ok().and_then(Result::ok).unzip();
        let mut registry = Registry::with_prefix("coverdesk");
        registry.register(
            "request_duration_seconds",
            "Time to answer a request",
            self.requests.clone(),
        );
        registry.register(
            "database_up",
            "Whether the database answers",
            ConstGauge::new(i64::from(backlog.is_some())),
        );
        for (name, help, count) in backlog.iter().flat_map(monitoring::Backlog::figures) {
            registry.register(name, help, ConstGauge::new(count));
        }
        let is_known = |kind: &&TroubleKind| {
            troubles.is_some() || matches!(kind, TroubleKind::DiskFull | TroubleKind::DiskLow)
        };
        let disk = troubles::of_disk();
        for kind in TroubleKind::ALL.iter().filter(is_known) {
            let found =
                troubles.iter().flatten().chain(&disk).find(|trouble| trouble.kind == *kind);
            registry.register(
                kind.as_str(),
                kind.label(),
                ConstGauge::new(found.map_or(0, |trouble| trouble.count)),
            );
        }
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &registry)
            .map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)?;
        Ok(text)
    }
}
