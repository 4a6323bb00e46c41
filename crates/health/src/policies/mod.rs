//! Family health policies.

pub mod bulk;
pub mod buying;
pub mod life;
pub mod people_copies;
pub mod reading;
