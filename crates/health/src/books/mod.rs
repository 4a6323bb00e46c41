//! Receipts, the journal and the bank's statements. docs/books.md has the rules.
//!
//! A transaction locks members first, then receipts, then the bank's lines.

pub(crate) mod arrivals;
pub mod background;
pub mod balances;
pub mod bank;
pub mod day_book;
pub mod first_receipts;
pub(crate) mod issued;
pub(crate) mod journal;
pub mod payees;
pub mod periods;
pub(crate) mod personal_data;
pub mod printing;
pub(crate) mod receipt_rows;
pub mod receipt_search;
pub mod receiving;
pub(crate) mod references;
pub mod sharing;
pub mod taking_back;
pub mod vouchers;
