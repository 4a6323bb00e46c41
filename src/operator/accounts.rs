use std::io::IsTerminal;

use accounts::admin;
use anstream::println;
use anyhow::{Context, ensure};
use clap::Args;
use domain::accounts::StaffInput;
use platform::Caller;

use super::Installation;
use crate::connection::Database;

#[derive(Args)]
pub struct CreateAdmin {
    /// The address that the admin signs in with
    #[arg(long)]
    email: String,
    /// The name shown in the history of changes
    #[arg(long, default_value = "Admin")]
    name: String,
    /// Without it, the password is asked for, or read from standard input
    #[arg(long, env = "COVERDESK_ADMIN_PASSWORD", hide_env_values = true)]
    password: Option<String>,
    #[command(flatten)]
    installation: Installation,
}

pub async fn create_admin(options: CreateAdmin) -> anyhow::Result<()> {
    let password = options.password.map_or_else(ask_for_password, Ok)?;
    let admin = StaffInput {
        name: Some(options.name),
        email: Some(options.email),
        password: Some(password),
        role: Some("admin".to_owned()),
        ..StaffInput::default()
    };
    let email = admin.parse()?.email;

    let (database, services) = options.installation.open().await?;
    admin::create_staff(services.accounts(), &Caller::system(), &admin).await?;
    database.close().await;
    println!("{email} can now sign in as an admin.");
    Ok(())
}

#[derive(Args)]
pub struct ResetAdmin {
    /// The address that the admin signs in with
    #[arg(long)]
    email: String,
    /// The new password. Without it, it is asked for, or read from standard input
    #[arg(long, env = "COVERDESK_ADMIN_PASSWORD", hide_env_values = true)]
    password: Option<String>,
    #[command(flatten)]
    installation: Installation,
}

pub async fn reset_admin(options: ResetAdmin) -> anyhow::Result<()> {
    let password = options.password.map_or_else(ask_for_password, Ok)?;
    Database::check_exists(&options.installation.database)?;
    let (database, services) = options.installation.open().await?;
    let keys = admin::let_back_in(services.accounts(), &Caller::system(), &options.email, password)
        .await?;
    database.close().await;
    println!("{} can now sign in with the new password alone.", options.email);
    if keys > 0 {
        println!("Their admin API keys have been revoked: {keys}.");
    }
    Ok(())
}

fn ask_for_password() -> anyhow::Result<String> {
    if !std::io::stdin().is_terminal() {
        return std::io::stdin()
            .lines()
            .next()
            .context("give the password on standard input, or in COVERDESK_ADMIN_PASSWORD")?
            .map_err(Into::into);
    }
    let password = rpassword::prompt_password("Password: ")?;
    ensure!(password == rpassword::prompt_password("Once more: ")?, "the two passwords differ");
    Ok(password)
}
