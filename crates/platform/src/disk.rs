//! Whether the database's disk is full. It is kept for the process, since any query may find out.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use sqlx::PgPool;

pub(crate) const FULL: &str = "53100";
/// PostgreSQL needs 16 MiB for its next file of log.
const FULL_BELOW: u64 = 16 << 20;
pub const LOW_BELOW: u64 = 500 << 20;
const MEMORY: Duration = Duration::from_secs(60);

static DATA_DIR: OnceLock<PathBuf> = OnceLock::new();
static REFUSED_AT: Mutex<Option<Instant>> = Mutex::new(None);

/// For a private PostgreSQL, which stops answering when its disk fills.
pub fn watch(data_dir: &Path) {
    DATA_DIR.get_or_init(|| data_dir.to_owned());
}

pub fn free_bytes_in(folder: &Path) -> Option<u64> {
    let disk = nix::sys::statvfs::statvfs(folder).ok()?;
    u64::try_from(u128::from(disk.blocks_available()) * u128::from(disk.fragment_size())).ok()
}

/// Known only for a private PostgreSQL.
pub fn free_bytes() -> Option<u64> {
    free_bytes_in(DATA_DIR.get()?)
}

pub(crate) fn note_refusal() {
    *REFUSED_AT.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
}

pub fn is_full() -> bool {
    let refused_at = *REFUSED_AT.lock().unwrap_or_else(PoisonError::into_inner);
    refused_at.is_some_and(|at| at.elapsed() < MEMORY)
        || free_bytes().is_some_and(|free| free < FULL_BELOW)
}

/// Writes a table that is never kept, so that [`is_full`] knows of another machine's disk.
pub async fn probe(pool: &PgPool) {
    let writing = "CREATE TEMP TABLE probe ON COMMIT DROP AS SELECT generate_series(1, 30000)";
    let outcome = sqlx::raw_sql(writing).execute(pool).await;
    let code = outcome.as_ref().err().and_then(|error| error.as_database_error()?.code());
    let is_refused = code.as_deref() == Some(FULL);
    if is_refused || outcome.is_ok() {
        *REFUSED_AT.lock().unwrap_or_else(PoisonError::into_inner) = is_refused.then(Instant::now);
    }
}
