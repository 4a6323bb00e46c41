//! The bank's statements: reading them, and settling their lines.

pub mod accounts;
pub mod lines;
pub(crate) mod matching;
pub mod settling;
pub mod statements;
pub mod uploads;
