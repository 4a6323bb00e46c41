//! The record of changes.

mod mentions;
mod reading;
mod recording;

pub use reading::{events_of, history, search, search_quickly};
pub use recording::{Event, record_all};
