use tokio::sync::Semaphore;

use crate::Result;

/// Does heavy work on a blocking thread, once one of the `turns` is free.
pub(crate) async fn run<T: Send + 'static>(
    turns: &'static Semaphore,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let turn = turns.acquire().await;
    // The turn goes with the work, which runs on if the client disconnects.
    let work = move || {
        let _turn = turn;
        work()
    };
    Ok(tokio::task::spawn_blocking(work).await?)
}
