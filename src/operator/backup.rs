//! `coverdesk backup`, `restore` and `hold`.

use std::path::PathBuf;

use anstream::println;
use anyhow::{Context, ensure};
use clap::Args;
use database::cluster::Cluster;
use database::migrations;
use platform::hold;
use platform::installation::Mode;
use platform::sealing::Sealer;

use crate::backups::{Dump, dump};
use crate::connection::Database;
use crate::secret_key;
use crate::settings::DatabaseSettings;

const ON_HOLD: &str =
    "Nothing is collected, refunded or sent until an admin releases it, at /console/hold.";

#[derive(Args)]
pub struct Options {
    /// The backup file
    file: PathBuf,
    #[command(flatten)]
    database: DatabaseSettings,
}

/// It does not migrate, so it can be run before an upgrade.
pub async fn backup(options: Options) -> anyhow::Result<()> {
    let Options { file, database: settings } = options;
    ensure!(!file.exists(), "{} already exists. Choose another name", file.display());
    let database = Database::existing(&settings).await?;
    ensure!(
        !migrations::is_empty(&database.pool).await?,
        "there is nothing to back up here. Check DATABASE_URL or --data-dir"
    );
    dump(&database.pool, &database.url, &file).await?;
    // A database that has yet to be migrated has no place for this.
    _ = platform::backups::note_by_hand(&database.pool).await;
    database.close().await;
    println!("Saved to {}. It holds personal data.", file.display());
    let key = match (&settings.secret_key, &settings.database_url) {
        (None, None) => settings.data_dir.join(secret_key::FILE).display().to_string(),
        _ => "COVERDESK_SECRET_KEY".to_owned(),
    };
    println!("Its secrets are sealed under {key}. Keep a copy of that in another place.");
    Ok(())
}

#[derive(Args)]
pub struct RestoreOptions {
    #[command(flatten)]
    common: Options,
    /// For a private PostgreSQL: a copy of the file `secret-key` from the old data folder [default: FILE.key, if it exists]
    #[arg(long, conflicts_with_all = ["database_url", "secret_key"])]
    key_file: Option<PathBuf>,
}

pub async fn restore(options: RestoreOptions) -> anyhow::Result<()> {
    let Options { file, database: settings } = options.common;
    let saved_key = match options.key_file {
        Some(path) => Some(
            secret_key::read(&path)?.with_context(|| format!("{} holds no key", path.display()))?,
        ),
        None => secret_key::read(&file.with_added_extension("key"))?,
    };
    let backup = Dump::open(&file).await?;
    let is_new = Cluster::is_absent_from(&settings.data_dir);
    let database = Database::reach(&settings, Mode::Maintenance).await?;
    ensure!(
        migrations::is_empty(&database.pool).await?,
        "this database already has data, which is never overwritten. Restore into an empty database or a new --data-dir"
    );
    if let Err(error) = load(&backup, &database).await {
        // Left behind, it would fix the version of PostgreSQL for the next try.
        if is_new {
            database.discard().await?;
        }
        return Err(error);
    }
    let mut key = settings.secret_key()?;
    if let Some((data_dir, saved)) = database.data_dir().zip(saved_key)
        && settings.secret_key.is_none()
    {
        data_dir.write(secret_key::FILE, &saved)?;
        key = Some(saved);
    }
    let fault = secret_key::fault(&Sealer::new(&key.unwrap_or_default()), &database.pool).await?;
    database.close().await;
    println!("Restored from {}. {ON_HOLD}", file.display());
    if let Some(fault) = fault {
        println!("{fault}.");
    }
    Ok(())
}

async fn load(backup: &Dump, database: &Database) -> anyhow::Result<()> {
    backup.load(&database.pool, &database.url).await?;
    crate::connection::prepare(&database.pool, Mode::Maintenance).await?;
    Ok(hold::after_restore(&mut *database.pool.acquire().await?, chrono::Utc::now()).await?)
}

/// For data that came back by other means, such as a snapshot of the disk.
pub async fn hold(settings: DatabaseSettings) -> anyhow::Result<()> {
    Database::check_exists(&settings)?;
    let database = Database::open(&settings, Mode::Maintenance).await?;
    hold::after_restore(&mut *database.pool.acquire().await?, chrono::Utc::now()).await?;
    database.close().await;
    println!("{ON_HOLD}");
    Ok(())
}
