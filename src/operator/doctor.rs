//! `coverdesk doctor`. It changes nothing, and so does not migrate.

use anstream::println;
use anyhow::ensure;
use database::migrations;
use domain::operations::troubles::TroubleKind;
use platform::sealing::Sealer;
use platform::{Caller, disk};
use services::{Services, monitoring, troubles};

use super::Installation;
use crate::connection::Database;
use crate::secret_key;

pub async fn run(settings: Installation) -> anyhow::Result<()> {
    if settings.database.database_url.is_none() {
        disk::watch(&settings.database.data_dir);
        // PostgreSQL would not even start.
        ensure!(
            !disk::is_full(),
            "the disk of {} is full. Free some space",
            settings.database.data_dir.display()
        );
    }
    let database = Database::existing(&settings.database).await?;
    let schema = migrations::describe(&database.pool).await.map_err(|error| error.to_string());
    let mut failures = usize::from(schema.is_err());
    println!("Database: {}", schema.unwrap_or_else(|cause| format!("FAILED: {cause}")));

    let has_key = settings.database.secret_key()?.is_some();
    let config = settings.config(&database).await?;
    match secret_key::fault(&Sealer::new(&config.secret_key), &database.pool).await {
        Ok(Some(fault)) => {
            failures += 1;
            println!("Secret key: FAILED: {fault}");
        }
        // A database that has yet to be migrated cannot say.
        Ok(None) | Err(_) => println!("Secret key: {}", if has_key { "ok" } else { "not set up" }),
    }
    for (name, outcome) in monitoring::check_outside(&config).await {
        failures += usize::from(matches!(outcome, Some(Err(_))));
        match outcome {
            None => println!("{name}: not set up"),
            Some(Ok(())) => println!("{name}: ok"),
            Some(Err(cause)) => println!("{name}: FAILED: {cause}"),
        }
    }
    disk::probe(&database.pool).await;
    // A database that has yet to be migrated cannot say.
    let found = async { troubles::list(&Services::start(config).await?, &Caller::system()).await };
    for trouble in found.await.unwrap_or_else(|_| Vec::from_iter(troubles::of_disk())) {
        let is_failure = trouble.kind == TroubleKind::DiskFull;
        failures += usize::from(is_failure);
        println!("{}: {}", if is_failure { "FAILED" } else { "Warning" }, trouble.detail);
    }
    database.close().await;
    ensure!(failures == 0, "{failures} of the checks failed");
    Ok(())
}
