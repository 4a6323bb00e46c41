//! `coverdesk serve`.

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use accounts::first_admin;
use anyhow::{Context, ensure};
use app::Site;
use platform::installation::Mode;
use platform::{Clock, Platform};
use services::{Config, Services};
use tokio::task::JoinHandle;
use upstream::webhooks::WebhookSender;

use crate::backups::daily;
use crate::connection::Database;
use crate::http::metrics::Metrics;
use crate::http::{self, Guards, Listener};
use crate::settings::ServeSettings;
use crate::{outside, secret_key};

pub async fn run(settings: ServeSettings) -> anyhow::Result<()> {
    let known_key = settings.database.secret_key()?;
    ensure!(known_key.is_some() || settings.database.database_url.is_none(), secret_key::NOT_SET);
    let listener = Listener::bind(settings.common.listen).await?;
    if settings.database.database_url.is_none() {
        platform::disk::watch(&settings.database.data_dir);
    }
    let database = Database::open(&settings.database, Mode::Production).await?;
    let public_url = settings.public_url.unwrap_or_else(|| listener.url().clone());
    let key = match known_key {
        Some(key) => key,
        None => secret_key::kept_in(
            database.data_dir().context(secret_key::NOT_SET)?,
            secret_key::FILE,
        )?,
    };
    let mut config =
        Config::new(database.pool.clone(), Clock::new(settings.common.time_zone), public_url, key);
    outside::connect(&mut config, &settings.outside, settings.common.upstream_timeout)?;
    config.webhooks = Arc::new(WebhookSender::new(settings.common.allow_private_webhooks));
    for feature in outside::missing(&config) {
        tracing::warn!("{feature}");
    }

    config.sign_ups_per_address = settings.sign_ups_per_address;
    let services = Services::start(config).await?;
    for name in services.test_keys() {
        tracing::warn!(
            "{name} has test keys, so what is paid there stops counting once they are live"
        );
    }
    if let Some(fault) = secret_key::fault(services.sealer(), services.pool()).await? {
        tracing::error!("{fault}");
    }
    let jobs = services.runner().await?;
    if database.is_private() {
        jobs.take_over().await?;
    }

    let backup_dir =
        settings.backup_dir.or_else(|| Some(database.data_dir()?.path().join("backups")));
    platform::backups::set_daily(services.pool(), backup_dir.is_some()).await?;
    let backups = backup_dir.map(|folder| {
        tokio::spawn(daily::keep(Platform::clone(&services), database.url.clone(), folder))
    });
    let mut guards = Guards::new(
        settings.requests_a_minute,
        settings.requests_at_once,
        Duration::from_secs(settings.request_timeout_seconds),
    );
    guards.trusted_proxies = settings.trusted_proxies;
    if let Some(address) = settings.metrics_listen {
        let (listener, metrics) = (
            Listener::bind(address).await.context("check COVERDESK_METRICS_LISTEN")?,
            Arc::new(Metrics::default()),
        );
        tracing::info!(address = %listener.url(), "serving metrics");
        guards.metrics = Some(metrics.clone());
        tokio::spawn(listener.serve(metrics.router(services.clone()), std::future::pending()));
    }

    let stop = http::stop_signal()?;
    // It is a secret, so it goes to whoever started the server and not into the log.
    if let Some(link) = first_admin::new_link(services.accounts()).await? {
        let _ = writeln!(
            std::io::stdout(),
            "\nThere is no admin yet. Open this link within a day to become the first:\n\n  {link}\n"
        );
    }
    tracing::info!(address = %listener.url(), "listening");
    let site = Site::new(services, None, crate::BUNDLE);
    http::run(listener, site, guards, &jobs, stop).await;
    backups.inspect(JoinHandle::abort);
    database.close().await;
    Ok(())
}
