use clap::{Parser, Subcommand};

use crate::settings::{DatabaseSettings, ServeSettings};
use crate::{demo, logging, operator, serve};

/// Self-hosted insurance: family health policies, for people and for other apps.
#[derive(Parser)]
#[command(name = "coverdesk", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the server with sample data and simulated outside services
    Demo(demo::Options),
    /// Run the server
    Serve(Box<ServeSettings>),
    /// Add an admin account
    CreateAdmin(operator::accounts::CreateAdmin),
    /// Read each insurance price's limit and deductible from Stripe
    SyncTiers(operator::Installation),
    /// Copy all of Stripe's invoices. If it is interrupted, the next run goes on from there
    SyncInvoices(operator::Installation),
    /// Write a report
    #[command(subcommand)]
    Report(operator::stripe::Report),
    /// Bring the database up to date, as `serve` does when it starts
    Migrate(DatabaseSettings),
    /// Save everything to a file. The server may be running
    Backup(operator::backup::Options),
    /// Load a backup into an empty database
    Restore(operator::backup::Options),
    /// Check the database and each outside service
    Doctor(operator::Installation),
}

impl Cli {
    pub async fn run(self) -> anyhow::Result<()> {
        logging::start()?;
        match self.command {
            Command::Demo(options) => demo::run(options).await,
            Command::Serve(settings) => serve::run(*settings).await,
            Command::CreateAdmin(options) => operator::accounts::create_admin(options).await,
            Command::SyncTiers(installation) => operator::stripe::sync_tiers(installation).await,
            Command::SyncInvoices(installation) => {
                operator::stripe::sync_invoices(installation).await
            }
            Command::Report(report) => operator::stripe::report(report).await,
            Command::Backup(options) => operator::backup::backup(options).await,
            Command::Restore(options) => operator::backup::restore(options).await,
            Command::Doctor(installation) => operator::doctor::run(installation).await,
            Command::Migrate(database) => operator::migrate(database).await,
        }
    }
}
