//! Backups, through PostgreSQL's own programs.

pub mod daily;
mod programs;

pub use programs::{Dump, dump};
