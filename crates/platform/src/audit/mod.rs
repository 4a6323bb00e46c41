//! The record of changes.

mod mentions;
mod reading;
mod recording;

pub use reading::{as_seen_by, events_of, history, search};
pub use recording::{Event, record_all, rows};
