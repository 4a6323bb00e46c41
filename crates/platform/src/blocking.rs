use tokio::sync::Semaphore;

use crate::Result;

/// Does heavy work on a blocking thread, once one of the `permits` is free.
pub async fn run<T: Send + 'static>(
    permits: &'static Semaphore,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let (permit, language) = (permits.acquire().await, language::Language::current());
    // The permit goes with the work, which runs on if the client disconnects.
    let work = move || {
        let _permit = permit;
        language.during(work)
    };
    Ok(tokio::task::spawn_blocking(work).await?)
}
