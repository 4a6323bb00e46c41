//! The catalogue: providers, their benefits, and the record numbers they give to people.

pub mod benefits;
pub mod mrns;
pub mod providers;
