//! Background jobs. They wait in the table `jobs`, are due in business time, and are tried until they
//! succeed. A job may run more than once.

mod attempt;
mod failing;
mod queue;
mod runner;

use chrono::{DateTime, Utc};
pub use failing::{count_failing, failing, is_failing, retry};
pub(crate) use queue::Queued;
pub use queue::{cancel, queue, queue_all, queue_at, sweep_soon};
pub use runner::Runner;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Result;

/// The kind of the job that clears and erases across the areas.
pub const SWEEP: &str = "sweep";

/// When a job that recurs is next due.
pub type NextRun = Option<DateTime<Utc>>;

/// Its value is its subject: nothing, an id or a text. Its area lists it in a [`crate::Background`].
pub trait Job: Serialize + DeserializeOwned + Send + Sync + 'static {
    type Area: Clone + Send + Sync + 'static;
    /// Waiting jobs are stored under it, so it never changes.
    const KIND: &'static str;
    /// What an admin reads if it keeps failing.
    const LABEL: &'static str;

    fn run(self, area: &Self::Area) -> impl Future<Output = Result<NextRun>> + Send;
}
