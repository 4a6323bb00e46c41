//! The operator's commands.

pub mod accounts;
pub mod backup;
pub mod change_key;
pub mod doctor;
pub mod stripe;
pub mod wallet;

use std::time::Duration;

use anstream::println;
use clap::Args;
use platform::Clock;
use platform::installation::{self, Mode};
use services::{Config, Services};

use crate::connection::Database;
use crate::outside;
use crate::settings::{DatabaseSettings, OutsideSettings};

/// No one is waiting for a page, so an outside service may take its time.
const TIMEOUT: Duration = Duration::from_secs(20);

#[derive(Args)]
pub struct Installation {
    #[command(flatten)]
    database: DatabaseSettings,
    #[command(flatten)]
    outside: OutsideSettings,
}

impl Installation {
    /// On a demo's data, the outside services are that demo's sandbox.
    fn outside_or_sandbox(self, sandbox_url: Option<String>) -> anyhow::Result<OutsideSettings> {
        Ok(match sandbox_url {
            Some(url) => OutsideSettings {
                carrier_name: self.outside.carrier_name,
                ..OutsideSettings::for_sandbox(&url.parse()?)?
            },
            None => self.outside,
        })
    }

    async fn open(self) -> anyhow::Result<(Database, Services)> {
        let database = Database::open(&self.database, Mode::Maintenance).await?;
        let config = self.config(&database).await?;
        Ok((database, Services::start(config).await?))
    }

    async fn config(self, database: &Database) -> anyhow::Result<Config> {
        // These commands seal nothing and sign nothing, so they do without the key.
        let key = self.database.secret_key()?.unwrap_or_else(platform::secrets::random_text);
        let clock = Clock::new(chrono_tz::UTC);
        let mut config =
            Config::new(database.pool.clone(), clock, "http://localhost".parse()?, key);
        // A database that has yet to be migrated has no sandbox.
        let sandbox_url = installation::sandbox_url(&database.pool).await.ok().flatten();
        outside::connect(&mut config, &self.outside_or_sandbox(sandbox_url)?, TIMEOUT)?;
        Ok(config)
    }
}

pub async fn migrate(settings: DatabaseSettings) -> anyhow::Result<()> {
    Database::open(&settings, Mode::Maintenance).await?.close().await;
    println!("The database is up to date.");
    Ok(())
}
