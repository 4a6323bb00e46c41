//! `coverdesk change-key`. If it is interrupted, running it again finishes the change.

use anstream::println;
use anyhow::{Context, bail, ensure};
use clap::Args;
use platform::installation::Mode;
use platform::sealing::Sealer;

use crate::connection::Database;
use crate::secret_key;
use crate::settings::DatabaseSettings;

/// In the data folder, until everything is sealed under it.
const NEW_FILE: &str = "secret-key.new";

#[derive(Args)]
pub struct Options {
    /// The key to change to. One is made for a private PostgreSQL that keeps its own
    #[arg(long, env = "COVERDESK_NEW_SECRET_KEY", hide_env_values = true)]
    new_secret_key: Option<String>,
    #[command(flatten)]
    database: DatabaseSettings,
}

pub async fn run(options: Options) -> anyhow::Result<()> {
    let Options { new_secret_key, database: settings } = options;
    Database::check_exists(&settings)?;
    let old = settings.secret_key()?.context("set COVERDESK_SECRET_KEY to the present key")?;
    let given = new_secret_key.map(|key| secret_key::checked("COVERDESK_NEW_SECRET_KEY", &key));
    let database = Database::open(&settings, Mode::Maintenance).await?;
    ensure!(
        settings.database_url.is_some() || database.is_private(),
        "stop the server first. It would go on sealing with the old key"
    );
    let folder = database.data_dir().filter(|_| settings.secret_key.is_none());
    let new = match (given.transpose()?, folder) {
        (Some(key), Some(folder)) => folder.write(NEW_FILE, &key).map(|()| key)?,
        (Some(key), None) => key,
        (None, Some(folder)) => secret_key::kept_in(folder, NEW_FILE)?,
        (None, None) => bail!("set COVERDESK_NEW_SECRET_KEY. `openssl rand -hex 32` makes one"),
    };
    let sealer = Sealer::new(&new);
    sealer.take_over_from(&Sealer::new(&old), &database.pool).await?;
    let left = sealer.count_unreadable(&database.pool).await?;
    match folder {
        Some(folder) => {
            let kept = format!(
                "{}.until-{}",
                secret_key::FILE,
                chrono::Utc::now().format("%Y%m%d-%H%M%S")
            );
            folder.write(&kept, &old)?;
            std::fs::rename(folder.path().join(NEW_FILE), folder.path().join(secret_key::FILE))?;
            println!(
                "The key has been changed. Earlier backups need the old one, which is now {}.",
                folder.path().join(kept).display()
            );
        }
        None => println!(
            "The secrets are sealed under the new key. Set it as COVERDESK_SECRET_KEY on every server. Earlier backups need the old one."
        ),
    }
    database.close().await;
    ensure!(left == 0, "{left} of the secrets were sealed under neither key, and are as they were");
    Ok(())
}
