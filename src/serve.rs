//! `coverdesk serve`.

use std::sync::Arc;

use anyhow::Context;
use app::Site;
use services::installation::Mode;
use services::jobs::Runner;
use services::{Clock, Config, Services};
use upstream::Endpoint;
use upstream::registry::FhirRegistry;
use upstream::wallet::WalletClient;
use url::Url;

use crate::database::Database;
use crate::http::{self, Listener};
use crate::settings::ServeSettings;

pub async fn run(settings: ServeSettings) -> anyhow::Result<()> {
    settings.check()?;
    let listener = Listener::bind(settings.common.listen).await?;
    let database = Database::open(&settings.database, Mode::Production).await?;
    let public_url = settings.public_url.clone().unwrap_or_else(|| listener.url().clone());
    let mut config =
        Config::new(database.pool.clone(), Clock::new(settings.common.time_zone), public_url);
    add_outside_services(&mut config, &settings)?;
    let services = Services::start(Config { jwt_secret: settings.jwt_secret, ..config }).await?;
    let jobs = Runner::new(&services).await?;
    if database.is_private() {
        jobs.take_over().await?;
    }

    let stop = http::stop_signal()?;
    tracing::info!(address = %listener.url(), "listening");
    let router = http::router(Site::new(services, None), settings.trusted_proxies);
    let outcome = http::run(listener, router, &jobs, stop).await;
    database.close().await;
    outcome
}

fn add_outside_services(config: &mut Config, settings: &ServeSettings) -> anyhow::Result<()> {
    let endpoint = |url: &Url, authorization: Option<String>| Endpoint {
        base_url: url.clone(),
        authorization,
        timeout: settings.common.upstream_timeout,
    };
    match &settings.fhir_url {
        None => tracing::warn!(
            "COVERDESK_FHIR_URL is not set, so policies of providers that register patients cannot be bought"
        ),
        Some(url) => {
            let registry = FhirRegistry::new(endpoint(
                url,
                settings.fhir_token.as_ref().map(|token| format!("Bearer {token}")),
            ));
            config.registry = Some(Arc::new(
                registry.context("check COVERDESK_FHIR_URL and COVERDESK_FHIR_TOKEN")?,
            ));
        }
    }
    match &settings.wallet_url {
        None => tracing::warn!("COVERDESK_WALLET_URL is not set, so premiums cannot be paid"),
        Some(url) => {
            let wallet = WalletClient::new(endpoint(
                url,
                settings.wallet_api_key.as_deref().map(WalletClient::authorization),
            ));
            config.wallet = Some(Arc::new(wallet.context("check COVERDESK_WALLET_URL")?));
        }
    }
    Ok(())
}
