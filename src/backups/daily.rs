//! The backup that `serve` makes by itself.

use std::fs;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, ensure};
use chrono::NaiveDate;
use platform::{Platform, backups, disk};

use super::dump;
use super::programs::PARTIAL;

const KEPT: usize = 14;
const LOOK_INTERVAL: Duration = Duration::from_secs(60);
const RETRY_INTERVAL: Duration = Duration::from_secs(1800);
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

/// It never ends.
pub async fn keep(platform: Platform, database_url: String, folder: PathBuf) {
    loop {
        let mut pause = LOOK_INTERVAL;
        let file = folder.join(format!("coverdesk-{}.dump", platform.clock().today()));
        // Data that is in doubt must not push good backups out.
        if !file.exists() && !platform.is_on_hold() {
            let failure = make(&platform, &database_url, &folder, &file)
                .await
                .err()
                .map(|error| format!("{error:#}"));
            if let Some(cause) = &failure {
                tracing::error!(cause, "the daily backup failed");
                pause = RETRY_INTERVAL;
            }
            if let Err(error) = backups::note_daily(platform.pool(), failure.as_deref()).await {
                tracing::warn!(%error, "the daily backup could not be noted");
            }
        }
        tokio::time::sleep(pause).await;
    }
}

async fn make(
    platform: &Platform,
    database_url: &str,
    folder: &Path,
    file: &Path,
) -> anyhow::Result<()> {
    fs::DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(folder)
        .with_context(|| format!("could not make {}", folder.display()))?;
    let last_size = oldest_first(folder)?
        .last()
        .and_then(|last| last.metadata().ok())
        .map_or(0, |last| last.len());
    // It may share its disk with the database, which matters more.
    ensure!(
        disk::free_bytes_in(folder).is_none_or(|free| free > 2 * last_size + disk::LOW_BELOW / 5),
        "the disk of {} is too full",
        folder.display()
    );
    match dump(platform.pool(), database_url, file).await {
        // Another server has made it meanwhile.
        Err(_) if file.exists() => Ok(()),
        outcome => outcome.and_then(|()| prune(folder, file)),
    }
}

fn oldest_first(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    let is_daily = |name: &str| NaiveDate::parse_from_str(name, "coverdesk-%Y-%m-%d.dump").is_ok();
    let entries = fs::read_dir(folder)?
        .flatten()
        .filter(|entry| entry.file_name().to_str().is_some_and(is_daily));
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    files.sort();
    Ok(files)
}

/// Files of other names are left alone, as are those from days that a wrong clock made up.
fn prune(folder: &Path, newest: &Path) -> anyhow::Result<()> {
    for old in oldest_first(folder)?.iter().rev().filter(|file| file.as_path() <= newest).skip(KEPT)
    {
        fs::remove_file(old)?;
    }
    for entry in fs::read_dir(folder)?.flatten() {
        let age =
            entry.metadata().and_then(|file| file.modified()).ok().and_then(|at| at.elapsed().ok());
        if entry.file_name().to_string_lossy().starts_with(PARTIAL) && age > Some(ABANDONED_AFTER) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}
