//! The catalogue: providers, their benefits, and the record numbers they give to people.

pub mod catalogue;
pub mod mrns;
pub mod providers;
