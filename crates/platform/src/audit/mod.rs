//! The record of changes.

mod reading;
mod recording;

pub use reading::{EVENTS, events_of, history};
pub use recording::{Event, record_all};
