use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};

/// A data folder that this process alone is using. The system frees the lock however the process ends.
pub struct DataDir {
    path: PathBuf,
    _lock: File,
}

impl DataDir {
    /// `None` if another process has it.
    pub fn try_lock(path: &Path) -> anyhow::Result<Option<Self>> {
        let unusable = || format!("could not use {} as the data folder", path.display());
        fs::DirBuilder::new().recursive(true).mode(0o700).create(path).with_context(unusable)?;
        let lock = File::create(path.join("coverdesk.lock")).with_context(unusable)?;
        match lock.try_lock() {
            Ok(()) => Ok(Some(Self { path: path.canonicalize()?, _lock: lock })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error).with_context(unusable),
        }
    }

    pub fn in_use(path: &Path) -> anyhow::Error {
        anyhow!(
            "another Coverdesk is using {}. Stop it, or give this one its own --data-dir",
            path.display()
        )
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Only the owner can read the file, and no one sees it half written.
    pub fn write(&self, name: &str, text: &str) -> anyhow::Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(&self.path)?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(self.path.join(name))?;
        Ok(())
    }
}
