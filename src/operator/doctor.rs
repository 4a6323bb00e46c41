//! `coverdesk doctor`. It changes nothing, and so does not migrate.

use anstream::println;
use anyhow::ensure;
use database::migrations;
use platform::Clock;
use platform::installation;
use platform::sealing::Sealer;
use services::{Config, monitoring};

use super::{Installation, TIMEOUT};
use crate::connection::Database;
use crate::outside;

pub async fn run(settings: Installation) -> anyhow::Result<()> {
    let database = Database::existing(&settings.database).await?;
    let schema = migrations::describe(&database.pool).await.map_err(|error| error.to_string());
    let mut failures = usize::from(schema.is_err());
    println!("Database: {}", schema.unwrap_or_else(|cause| format!("FAILED: {cause}")));

    let key = settings.database.secret_key()?;
    match Sealer::new(key.as_deref()).fault(&database.pool).await {
        Ok(Some(fault)) => {
            failures += 1;
            println!("Secret key: FAILED: {fault}");
        }
        // A database that has yet to be migrated holds nothing sealed.
        Ok(None) | Err(_) => {
            println!("Secret key: {}", if key.is_some() { "ok" } else { "not set up" })
        }
    }

    let mut config =
        Config::new(database.pool.clone(), Clock::new(chrono_tz::UTC), "http://localhost".parse()?);
    let sandbox_url = installation::sandbox_url(&database.pool).await.ok().flatten();
    outside::connect(&mut config, &settings.outside_or_sandbox(sandbox_url)?, TIMEOUT)?;
    for (name, outcome) in monitoring::check_outside(&config).await {
        failures += usize::from(matches!(outcome, Some(Err(_))));
        match outcome {
            None => println!("{name}: not set up"),
            Some(Ok(())) => println!("{name}: ok"),
            Some(Err(cause)) => println!("{name}: FAILED: {cause}"),
        }
    }
    database.close().await;
    ensure!(failures == 0, "{failures} of the checks failed");
    Ok(())
}
