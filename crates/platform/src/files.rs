use std::sync::LazyLock;

use futures::{Stream, TryStreamExt};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, SemaphorePermit};
use uuid::Uuid;

use crate::{Caller, KeyedSemaphore, Result, blocking};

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

    pub fn media_type(&self) -> &'static str {
        Self::media_type_of(&self.name)
    }

    pub fn media_type_of(name: &str) -> &'static str {
        match name.rsplit('.').next() {
            Some("pdf") => "application/pdf",
            Some("png") => "image/png",
            Some("json") => "application/json",
            Some("csv") => "text/csv; charset=utf-8",
            Some("journal") => "text/plain; charset=utf-8",
            Some("xlsx") => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            _ => "application/octet-stream",
        }
    }
}

const ROWS_AT_ONCE: usize = 500;

/// Each holds a database connection, a core and up to 100 MiB.
static LARGE_FILES: Semaphore = Semaphore::const_new(2);
static LARGE_FILES_BY_CALLER: LazyLock<KeyedSemaphore<Option<Uuid>>> =
    LazyLock::new(|| KeyedSemaphore::new(1));

/// The right to write one export or report. Wait for it before reading the rows.
pub struct LargeFile {
    _own: Option<OwnedSemaphorePermit>,
    _shared: Option<SemaphorePermit<'static>>,
}

impl LargeFile {
    pub async fn wait(caller: &Caller) -> Self {
        Self {
            _own: LARGE_FILES_BY_CALLER.acquire(caller.id()).await,
            _shared: LARGE_FILES.acquire().await.ok(),
        }
    }

    /// The rows are written as they are read, so they are never held all at once.
    pub async fn render_rows<Row: Send + 'static>(
        self,
        name: String,
        rows: impl Stream<Item = sqlx::Result<Row>>,
        render: impl FnOnce(&mut dyn Iterator<Item = Row>) -> Result<Vec<u8>, documents::Error>
        + Send
        + 'static,
    ) -> Result<File> {
        let (sender, mut receiver) = tokio::sync::mpsc::channel::<Vec<Row>>(2);
        let write = self.render(name, move || {
            render(&mut std::iter::from_fn(|| receiver.blocking_recv()).flatten())
        });
        let read = async move {
            let mut batches = std::pin::pin!(rows.try_chunks(ROWS_AT_ONCE));
            while let Some(batch) = batches.try_next().await.map_err(|error| error.1)? {
                _ = sender.send(batch).await;
            }
            Ok(())
        };
        Ok(tokio::try_join!(write, read)?.0)
    }

    /// Renders on a blocking thread, so that other requests go on meanwhile.
    pub async fn render(
        self,
        name: impl Into<String>,
        render: impl FnOnce() -> Result<Vec<u8>, documents::Error> + Send + 'static,
    ) -> Result<File> {
        // The right goes with the work, which runs on if the client disconnects.
        let work = move || {
            let _right = self;
            render()
        };
        Ok(File { name: name.into(), bytes: tokio::task::spawn_blocking(work).await?? })
    }
}
