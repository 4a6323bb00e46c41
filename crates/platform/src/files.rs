use std::sync::LazyLock;

use tokio::sync::Semaphore;

use crate::{Result, blocking};

/// More at once would be no faster, and each thread keeps memory of its own.
static RENDERERS: LazyLock<Semaphore> =
    LazyLock::new(|| Semaphore::new(std::thread::available_parallelism().map_or(2, usize::from)));

/// A document to download. Its name's ending tells its kind.
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    /// For a page or two, which many may ask for at once.
    pub async fn render_short(
        name: impl Into<String>,
        render: impl FnOnce() -> Result<Vec<u8>, documents::Error> + Send + 'static,
    ) -> Result<Self> {
        Ok(Self { name: name.into(), bytes: blocking::run(&RENDERERS, render).await?? })
    }

    /// Renders on a blocking thread, so that other requests go on meanwhile.
    pub async fn render(
        name: impl Into<String>,
        render: impl FnOnce() -> Result<Vec<u8>, documents::Error> + Send + 'static,
    ) -> Result<Self> {
        Ok(Self { name: name.into(), bytes: tokio::task::spawn_blocking(render).await?? })
    }

    pub fn media_type(&self) -> &'static str {
        match self.name.rsplit('.').next() {
            Some("pdf") => "application/pdf",
            Some("png") => "image/png",
            Some("json") => "application/json",
            Some("csv") => "text/csv; charset=utf-8",
            Some("xlsx") => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            _ => "application/octet-stream",
        }
    }
}
