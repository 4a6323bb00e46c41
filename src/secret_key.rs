//! The key that seals the secrets in the database. It is kept apart, so that a dump does not hold it.

use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, ensure};
use database::cluster::DataDir;

/// In the data folder.
pub const FILE: &str = "secret-key";
pub const NOT_SET: &str = "COVERDESK_SECRET_KEY must be set with DATABASE_URL. Make one with `openssl rand -hex 32`, give every server the same, and keep a copy apart from your backups";
const MIN_BYTES: usize = 32;

/// It is checked here because clap would print a value that it refuses.
pub fn checked(setting: &str, given: &str) -> anyhow::Result<String> {
    ensure!(
        given.len() >= MIN_BYTES,
        "{setting} must be at least {MIN_BYTES} bytes. `openssl rand -hex 32` makes one"
    );
    Ok(given.to_owned())
}

/// An empty file is no key.
pub fn read(file: &Path) -> anyhow::Result<Option<String>> {
    match std::fs::read_to_string(file) {
        Ok(key) => Ok(Some(key.trim().to_owned()).filter(|key| !key.is_empty())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error).with_context(|| format!("could not read {}", file.display())),
    }
}

/// The first call makes it.
pub fn kept_in(data_dir: &DataDir, name: &str) -> anyhow::Result<String> {
    if let Some(key) = read(&data_dir.path().join(name))? {
        return Ok(key);
    }
    let key = platform::secrets::random_text();
    data_dir.write(name, &key)?;
    Ok(key)
}

/// Says what is wrong, if stored secrets need another key.
pub async fn fault(
    sealer: &platform::sealing::Sealer,
    pool: &sqlx::PgPool,
) -> anyhow::Result<Option<String>> {
    let lost = sealer.count_unreadable(pool).await?;
    Ok((lost > 0).then(|| format!("{lost} of the webhook secrets and second factors cannot be read. Set COVERDESK_SECRET_KEY to the key that they were sealed with")))
}
