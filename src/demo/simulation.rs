//! The use cases wired to the sandbox, through the production clients.

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use platform::Clock;
use platform::installation::{self, Mode};
use platform::jobs::Runner;
use sandbox::{Done, Host, Sandbox};
use services::{Config, OpenWallet, Services};
use sqlx::PgPool;
use tokio::task::JoinHandle;
use upstream::webhooks::WebhookSender;
use url::Url;

use crate::connection::{DEFAULT_CONNECTIONS, close_pool, connect, prepare};
use crate::http::Listener;
use crate::outside;
use crate::settings::OutsideSettings;

/// ₹25,000.
const OPENING_BALANCE: i64 = 2_500_000;

pub struct SimulationSettings {
    pub database_url: String,
    pub secret_key: String,
    pub public_url: Url,
    pub time_zone: Tz,
    pub now: Option<DateTime<Utc>>,
    pub upstream_timeout: Duration,
    /// If it is 0 or taken, a free port is used.
    pub sandbox_port: u16,
    /// Whether a member who signs up gets a funded wallet.
    pub opens_wallets: bool,
    pub allows_private_webhooks: bool,
}

pub struct Simulation {
    pub services: Services,
    /// What `services` was made from.
    pub config: Config,
    /// It runs by itself only once it is started, but moving the clock always runs what is due.
    pub jobs: Arc<Runner>,
    pub sandbox: Sandbox,
    pub sandbox_url: Url,
    sandbox_pool: PgPool,
    sandbox_server: JoinHandle<()>,
    mail_server: JoinHandle<()>,
}

impl Simulation {
    pub async fn start(settings: SimulationSettings) -> anyhow::Result<Self> {
        let pool = connect(&settings.database_url, DEFAULT_CONNECTIONS).await?;
        prepare(&pool, Mode::Demo).await?;

        let on_port = |port: u16| Listener::bind(SocketAddr::from((Ipv4Addr::LOCALHOST, port)));
        let listener = match on_port(settings.sandbox_port).await {
            Ok(listener) => listener,
            Err(_) => on_port(0).await?,
        };
        let sandbox_url = listener.url().clone();
        upstream::install_tls();
        let server = Arc::new(Server {
            clock: Clock::new(settings.time_zone),
            jobs: OnceLock::new(),
            url: settings.public_url.clone(),
        });
        // With a pool of its own, the sandbox cannot be starved by the requests that wait for it.
        let sandbox_pool = connect(&settings.database_url, DEFAULT_CONNECTIONS).await?;
        let sandbox = Sandbox::open(
            sandbox_pool.clone(),
            &sandbox_url.origin().ascii_serialization(),
            server.clone(),
            settings.now,
        )
        .await?;

        let mail_listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let mut config =
            Config::new(pool, server.clock.clone(), settings.public_url, settings.secret_key);
        config.inbox_url = Some(sandbox_url.join("inbox")?);
        config.webhooks = Arc::new(WebhookSender::new(settings.allows_private_webhooks));
        outside::connect(
            &mut config,
            &OutsideSettings {
                smtp_url: Some(format!("smtp://{}", mail_listener.local_addr()?)),
                mail_from: Some("demo@example.com".to_owned()),
                ..OutsideSettings::for_sandbox(&sandbox_url)?
            },
            settings.upstream_timeout,
        )?;
        config.open_wallet = settings.opens_wallets.then(|| wallet_opener(sandbox.clone()));
        installation::set_sandbox_url(&config.pool, sandbox_url.as_str()).await?;
        let services = Services::start(config.clone()).await?;
        let jobs = Arc::new(services.runner().await?);
        jobs.take_over().await?;
        let _ = server.jobs.set(jobs.clone());

        let sandbox_server = tokio::spawn(listener.serve(sandbox.router(), std::future::pending()));
        let mail_server = tokio::spawn(sandbox.clone().receive_mail(mail_listener));
        Ok(Self {
            services,
            config,
            jobs,
            sandbox,
            sandbox_url,
            sandbox_pool,
            sandbox_server,
            mail_server,
        })
    }

    pub async fn stop(self) {
        self.sandbox_server.abort();
        self.mail_server.abort();
        close_pool(&self.config.pool).await;
        close_pool(&self.sandbox_pool).await;
    }
}

fn wallet_opener(sandbox: Sandbox) -> Arc<OpenWallet> {
    Arc::new(move || {
        let sandbox = sandbox.clone();
        Box::pin(async move { Ok(sandbox.open_wallet(OPENING_BALANCE).await?) })
    })
}

struct Server {
    url: Url,
    clock: Clock,
    jobs: OnceLock<Arc<Runner>>,
}

impl Host for Server {
    fn now(&self) -> DateTime<Utc> {
        self.clock.now()
    }

    fn hold_clock_at(&self, now: DateTime<Utc>) {
        self.clock.hold_at(now);
    }

    fn webhook_url(&self, service: &str) -> String {
        format!("{}{service}/webhook", self.url)
    }

    fn catch_up(&self) -> Done<'_> {
        Box::pin(async {
            self.jobs
                .get()
                .ok_or("the server is still starting")?
                .catch_up()
                .await
                .map_err(|error| error.to_string())
        })
    }
}
