//! What is on sale, and who provides it.

mod ages;
mod benefit;
mod changes;
mod details;
mod editor;
mod information;
mod plan_code;
mod provider;

pub use ages::*;
pub use benefit::*;
pub use details::*;
pub use editor::*;
pub use information::*;
pub use plan_code::*;
pub use provider::*;
