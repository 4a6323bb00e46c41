//! What is on sale, and who provides it.

mod benefit;
mod details;
mod editor;
mod plan_code;
mod provider;

pub use benefit::*;
pub use details::*;
pub use editor::*;
pub use plan_code::*;
pub use provider::*;
