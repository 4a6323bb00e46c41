//! Background jobs, queued in PostgreSQL through graphile_worker.
//!
//! The queue knows only the wall clock, and has its own back-off. Each job therefore carries its
//! due time in business time, and queues its own retry. A job may run more than once.

mod attempt;
mod failing;
mod queue;
mod runner;

pub use failing::{count_failing, failing, retry};
pub use queue::{cancel, queue, queue_all, queue_at};
pub use runner::Runner;
