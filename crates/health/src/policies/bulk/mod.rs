//! Activating many policies at once: the file for the insurer, and the one that comes back.

mod columns;
pub mod export;
pub mod import;
pub mod issuing;
mod plan;
pub mod uploads;
