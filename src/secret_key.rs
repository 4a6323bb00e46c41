//! The key that seals the secrets in the database. It is kept apart, so that a dump does not hold it.

use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, ensure};
use database::cluster::DataDir;

/// In the data folder.
pub const FILE: &str = "secret-key";
pub const NOT_SET: &str = "COVERDESK_SECRET_KEY is not set, so a dump of the database holds webhook secrets and second factors in the clear";
const MIN_BYTES: usize = 32;

/// It is checked here because clap would print a value that it refuses.
pub fn checked(given: &str) -> anyhow::Result<String> {
    ensure!(
        given.len() >= MIN_BYTES,
        "COVERDESK_SECRET_KEY must be at least {MIN_BYTES} bytes. `openssl rand -hex 32` makes one"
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
pub fn kept_in(data_dir: &DataDir) -> anyhow::Result<String> {
    if let Some(key) = read(&data_dir.path().join(FILE))? {
        return Ok(key);
    }
    let key = platform::secrets::random_text();
    data_dir.write(FILE, &key)?;
    Ok(key)
}
