//! The books: receipts, the journal, and the bank's statements. docs/books.md has the rules.

mod actions;
mod balances;
mod bank_lines;
mod chain;
mod journal;
mod narration;
mod periods;
mod printed;
mod receipts;
mod suggestions;
mod vouchers;

pub use actions::*;
pub use balances::*;
pub use bank_lines::*;
pub use chain::*;
pub use journal::*;
pub use narration::*;
pub use periods::*;
pub use printed::*;
pub use receipts::*;
pub use suggestions::*;
pub use vouchers::*;
