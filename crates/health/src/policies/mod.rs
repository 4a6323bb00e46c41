//! Family health policies.

pub mod bulk;
pub mod buying;
pub mod life;
pub mod reading;
