//! `coverdesk serve`.

use std::sync::Arc;

use anyhow::Context;
use app::Site;
use services::installation::Mode;
use services::{Clock, Config, Services};
use upstream::Endpoint;
use upstream::registry::{FhirRegistry, PatientRegistry};

use crate::database::Database;
use crate::http::{self, Listener};
use crate::settings::ServeSettings;

pub async fn run(settings: ServeSettings) -> anyhow::Result<()> {
    settings.check()?;
    let listener = Listener::bind(settings.common.listen).await?;
    let registry = registry(&settings)?;
    let database = Database::open(&settings.database, Mode::Production).await?;
    let services = Services::start(Config {
        pool: database.pool.clone(),
        clock: Clock::new(settings.common.time_zone),
        public_url: settings.public_url.unwrap_or_else(|| listener.url().clone()),
        jwt_secret: settings.jwt_secret,
        registry,
    })
    .await?;

    let stop = http::stop_signal()?;
    tracing::info!(address = %listener.url(), "listening");
    let router = http::router(Site::new(services.clone(), None), settings.trusted_proxies);
    let outcome = http::run(listener, router, services, stop).await;
    database.close().await;
    outcome
}

fn registry(settings: &ServeSettings) -> anyhow::Result<Option<Arc<dyn PatientRegistry>>> {
    let Some(base_url) = settings.fhir_url.clone() else {
        tracing::warn!(
            "COVERDESK_FHIR_URL is not set, so policies of providers that register patients cannot be bought"
        );
        return Ok(None);
    };
    let authorization = settings.fhir_token.as_ref().map(|token| format!("Bearer {token}"));
    let endpoint = Endpoint { base_url, authorization, timeout: settings.common.upstream_timeout };
    Ok(Some(Arc::new(
        FhirRegistry::new(endpoint).context("check COVERDESK_FHIR_URL and COVERDESK_FHIR_TOKEN")?,
    )))
}
