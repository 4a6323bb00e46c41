//! Finds or starts the database, and opens a pool on it.

use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use database::cluster::{Cluster, DataDir};
use database::migrations;
use platform::installation::{self, Mode};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, PgPool};

use crate::settings::DatabaseSettings;

pub const DEFAULT_CONNECTIONS: u32 = 10;
const STATEMENTS_KEPT: usize = 200;
/// A statement exists already, or does not exist.
const MIXED_UP_STATEMENT: [&str; 2] = ["42P05", "26000"];

pub struct Database {
    pub pool: PgPool,
    pub url: String,
    /// The private PostgreSQL, if this process started one.
    cluster: Option<Cluster>,
}

impl Database {
    pub async fn open(settings: &DatabaseSettings, mode: Mode) -> anyhow::Result<Self> {
        let database = Self::reach(settings, mode).await?;
        prepare(&database.pool, mode).await?;
        Ok(database)
    }

    /// For a command that only reads. It neither makes a database nor migrates one.
    pub async fn existing(settings: &DatabaseSettings) -> anyhow::Result<Self> {
        Self::check_exists(settings)?;
        Self::reach(settings, Mode::Maintenance).await
    }

    pub fn check_exists(settings: &DatabaseSettings) -> anyhow::Result<()> {
        ensure!(
            settings.database_url.is_some() || !Cluster::is_absent_from(&settings.data_dir),
            "there is no database in {}. Check DATABASE_URL or --data-dir",
            settings.data_dir.display()
        );
        Ok(())
    }

    /// Without migrating it.
    pub async fn reach(settings: &DatabaseSettings, mode: Mode) -> anyhow::Result<Self> {
        let (url, cluster) = match &settings.database_url {
            Some(url) => (url.clone(), None),
            None => match DataDir::try_lock(&settings.data_dir)? {
                Some(data_dir) => {
                    let cluster = Cluster::start(data_dir).await?;
                    (cluster.url(), Some(cluster))
                }
                // An operator's command joins the server that is running.
                None if mode == Mode::Maintenance => {
                    (Cluster::url_of_running(&settings.data_dir)?, None)
                }
                None => return Err(DataDir::in_use(&settings.data_dir)),
            },
        };
        let pool = connect(&url, settings.database_connections).await?;
        Ok(Self { pool, url, cluster })
    }

    /// The private PostgreSQL's folder, if this process started it.
    pub fn data_dir(&self) -> Option<&DataDir> {
        self.cluster.as_ref().map(Cluster::data_dir)
    }

    /// Whether no other server can be using it.
    pub fn is_private(&self) -> bool {
        self.cluster.is_some()
    }

    /// Removes the private PostgreSQL, if this process started one.
    pub async fn discard(self) -> anyhow::Result<()> {
        close_pool(&self.pool).await;
        self.cluster.map_or(Ok(()), Cluster::discard)
    }

    pub async fn close(self) {
        close_pool(&self.pool).await;
        drop(self.cluster);
    }
}

/// Migrates the database, and checks that its data suits the mode.
pub async fn prepare(pool: &PgPool, mode: Mode) -> anyhow::Result<()> {
    migrations::run(pool).await?;
    Ok(installation::claim(pool, mode).await?)
}

/// A request that outlasted the shutdown must not keep the process alive.
pub async fn close_pool(pool: &PgPool) {
    let _ = tokio::time::timeout(Duration::from_secs(2), pool.close()).await;
}

pub async fn connect(url: &str, connections: u32) -> anyhow::Result<PgPool> {
    // The parser's own error could quote the password.
    let options: PgConnectOptions = url.parse().map_err(|_| {
        anyhow!("DATABASE_URL must look like postgres://user:password@host/database")
    })?;
    // PgBouncer refuses the first, and no query reads a float as text.
    let options = options.extra_float_digits(None).statement_cache_capacity(STATEMENTS_KEPT);
    check(&options).await?;
    Ok(PgPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(Duration::from_secs(10))
        // Testing a connection costs a round trip, so only those that have been idle are tested.
        .test_before_acquire(false)
        .before_acquire(|connection, state| {
            Box::pin(async move {
                Ok(state.idle_for < Duration::from_millis(250) || connection.ping().await.is_ok())
            })
        })
        .connect_lazy_with(options))
}

/// A pool would retry until its timeout, and hide the cause.
///
/// A pooler that does not track prepared statements would run one client's query in place of
/// another's. It shows itself when two clients give their first statement the same name,
/// or, if it is busy, when a statement is run again on another connection.
async fn check(options: &PgConnectOptions) -> anyhow::Result<()> {
    for _ in 0..2 {
        let mut connection = options
            .connect()
            .await
            .context("could not connect to the database. Check DATABASE_URL")?;
        let outcome = async {
            for _ in 0..20 {
                sqlx::query("SELECT 1").execute(&mut connection).await?;
            }
            Ok::<(), sqlx::Error>(())
        }
        .await;
        let code = outcome.as_ref().err().and_then(|error| error.as_database_error()?.code());
        ensure!(
            !code.is_some_and(|code| MIXED_UP_STATEMENT.contains(&&*code)),
            "the pooler at DATABASE_URL mixes up prepared statements. Use PgBouncer 1.21 or later, with max_prepared_statements = {STATEMENTS_KEPT}"
        );
        outcome?;
        connection.close().await?;
    }
    Ok(())
}
