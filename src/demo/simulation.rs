//! The use cases wired to the sandbox, through the production clients.

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use sandbox::{Done, Host, Sandbox};
use services::installation::{self, Mode};
use services::{Clock, Config, Services};
use sqlx::PgPool;
use tokio::task::JoinHandle;
use upstream::Endpoint;
use upstream::registry::FhirRegistry;
use url::Url;

use crate::database::{DEFAULT_CONNECTIONS, close_pool, connect};
use crate::http::Listener;

pub struct SimulationSettings {
    pub database_url: String,
    pub public_url: Url,
    pub time_zone: Tz,
    pub now: Option<DateTime<Utc>>,
    pub upstream_timeout: Duration,
    /// If it is 0 or taken, a free port is used.
    pub sandbox_port: u16,
}

pub struct Simulation {
    pub services: Services,
    /// What `services` was made from.
    pub config: Config,
    pub sandbox_url: Url,
    sandbox_pool: PgPool,
    sandbox: JoinHandle<std::io::Result<()>>,
}

impl Simulation {
    pub async fn start(settings: SimulationSettings) -> anyhow::Result<Self> {
        let pool = connect(&settings.database_url, DEFAULT_CONNECTIONS).await?;
        installation::prepare(&pool, Mode::Demo).await?;

        let on_port = |port: u16| Listener::bind(SocketAddr::from((Ipv4Addr::LOCALHOST, port)));
        let listener = match on_port(settings.sandbox_port).await {
            Ok(listener) => listener,
            Err(_) => on_port(0).await?,
        };
        let sandbox_url = listener.url().clone();
        let endpoint = |path: &str| -> anyhow::Result<Endpoint> {
            Ok(Endpoint {
                base_url: sandbox_url.join(path)?,
                authorization: None,
                timeout: settings.upstream_timeout,
            })
        };
        let config = Config {
            pool,
            clock: Clock::new(settings.time_zone),
            public_url: settings.public_url,
            jwt_secret: None,
            registry: Some(Arc::new(FhirRegistry::new(endpoint("fhir/")?)?)),
        };
        let services = Services::start(config.clone()).await?;

        // With a pool of its own, the sandbox cannot be starved by the requests that wait for it.
        let sandbox_pool = connect(&settings.database_url, DEFAULT_CONNECTIONS).await?;
        let host = Arc::new(Server(services.clone()));
        let sandbox = Sandbox::open(
            sandbox_pool.clone(),
            &sandbox_url.origin().ascii_serialization(),
            host,
            settings.now,
        )
        .await?;
        let sandbox = tokio::spawn(listener.serve(sandbox.router(), std::future::pending()));
        Ok(Self { services, config, sandbox_url, sandbox_pool, sandbox })
    }

    pub async fn stop(self) {
        self.sandbox.abort();
        close_pool(&self.config.pool).await;
        close_pool(&self.sandbox_pool).await;
    }
}

struct Server(Services);

impl Host for Server {
    fn now(&self) -> DateTime<Utc> {
        self.0.clock().now()
    }

    fn hold_clock_at(&self, now: DateTime<Utc>) {
        self.0.clock().hold_at(now);
    }

    fn catch_up(&self) -> Done<'_> {
        Box::pin(async {
            services::housekeeping::sweep(&self.0).await.map_err(|error| error.to_string())
        })
    }
}
