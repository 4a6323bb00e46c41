//! Coverdesk's types and rules. Nothing here does I/O, so it builds for the browser too.

#[macro_use]
mod text_enum;
#[macro_use]
pub mod ids;

pub mod accounts;
pub mod books;
pub mod calendar;
pub mod catalogue;
pub mod error;
pub mod folding;

pub mod imports;
pub mod money;
pub mod operations;
pub mod paging;
pub mod percent;
pub mod phone;
pub mod policies;
pub mod premiums;
mod reason;
pub mod studios;
pub mod text;
pub mod typed;
pub mod typed_date;
pub mod validation;
mod warned;

pub use error::{Code, Problem};
pub use reason::Reason;
pub use text_enum::TextEnum;
pub use warned::Warned;

/// The same cases on every run, so that a failure can be repeated.
#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(2027),
        failure_persistence: None,
        ..Default::default()
    }
}
