//! The parts that come alive in the browser. Every page works without them.

pub mod copy_button;
pub mod dialog;
pub mod instant_filters;
pub mod live_quote;
