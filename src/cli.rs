use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};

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
    /// Let a locked-out admin in: set a new password, and remove the second factor
    ResetAdmin(operator::accounts::ResetAdmin),
    /// Read each insurance price's limit and deductible from Stripe
    SyncTiers(operator::Installation),
    /// Copy all of Stripe's invoices. If it is interrupted, the next run goes on from there
    SyncInvoices(operator::Installation),
    /// Compare recent orders with the wallet's own records
    CheckWallet(operator::wallet::Options),
    /// Write a report
    #[command(subcommand)]
    Report(operator::stripe::Report),
    /// Bring the database up to date, as `serve` does when it starts
    Migrate(DatabaseSettings),
    /// Save everything to a file. The server may be running
    Backup(operator::backup::Options),
    /// Load a backup into an empty database
    Restore(operator::backup::RestoreOptions),
    /// After going back to a snapshot: hold payments and mail, as `restore` does
    Hold(DatabaseSettings),
    /// Seal the secrets under a new key. Stop the servers first
    ChangeKey(operator::change_key::Options),
    /// Check the database and each outside service
    Doctor(operator::Installation),
}

impl Cli {
    /// Exits if the command line or a setting is bad.
    pub fn read() -> Self {
        // `cargo leptos watch` gives no command.
        let is_watched =
            std::env::var_os("LEPTOS_WATCH").is_some() && std::env::args_os().len() == 1;
        let arguments = std::env::args_os().chain(is_watched.then(|| "demo".into()));
        Self::try_parse_from(arguments).unwrap_or_else(|error| naming_the_variable(error).exit())
    }

    /// The runtime starts here and not in `main`. An async function is compiled in the crate that
    /// polls it, so the binary would compile the use cases a second time.
    #[tokio::main]
    pub async fn run(self) -> anyhow::Result<()> {
        logging::start()?;
        match self.command {
            Command::Demo(options) => demo::run(options).await,
            Command::Serve(settings) => serve::run(*settings).await,
            Command::CreateAdmin(options) => operator::accounts::create_admin(options).await,
            Command::ResetAdmin(options) => operator::accounts::reset_admin(options).await,
            Command::SyncTiers(installation) => operator::stripe::sync_tiers(installation).await,
            Command::SyncInvoices(installation) => {
                operator::stripe::sync_invoices(installation).await
            }
            Command::CheckWallet(options) => operator::wallet::check(options).await,
            Command::Report(report) => operator::stripe::report(report).await,
            Command::Backup(options) => operator::backup::backup(options).await,
            Command::Restore(options) => operator::backup::restore(options).await,
            Command::Hold(database) => operator::backup::hold(database).await,
            Command::ChangeKey(options) => operator::change_key::run(options).await,
            Command::Doctor(installation) => operator::doctor::run(installation).await,
            Command::Migrate(database) => operator::migrate(database).await,
        }
    }
}

/// clap names only the flag, and quotes the value, which could hold a password.
fn naming_the_variable(error: clap::Error) -> clap::Error {
    let command = Cli::command();
    let refused = error
        .get(ContextKind::InvalidValue)
        .and(error.get(ContextKind::InvalidArg))
        .map(ToString::to_string)
        .unwrap_or_default();
    let flag = refused.split(' ').next().unwrap_or_default();
    let mut settings = command.get_subcommands().flat_map(clap::Command::get_arguments);
    let variable = settings
        .find(|setting| setting.get_long() == flag.strip_prefix("--"))
        .and_then(clap::Arg::get_env);
    let Some(variable) = variable.filter(|_| !flag.is_empty()) else { return error };
    let cause = std::error::Error::source(&error)
        .map_or_else(|| "it needs a value".to_owned(), ToString::to_string);
    clap::Error::raw(
        ErrorKind::ValueValidation,
        format!("{} ({flag}) is not usable: {cause}\n", variable.display()),
    )
}
