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
    CreateAdmin(operator::CreateAdmin),
    /// Bring the database up to date, as `serve` does when it starts
    Migrate(DatabaseSettings),
}

impl Cli {
    pub async fn run(self) -> anyhow::Result<()> {
        logging::start()?;
        match self.command {
            Command::Demo(options) => demo::run(options).await,
            Command::Serve(settings) => serve::run(*settings).await,
            Command::CreateAdmin(options) => operator::create_admin(options).await,
            Command::Migrate(database) => operator::migrate(database).await,
        }
    }
}
