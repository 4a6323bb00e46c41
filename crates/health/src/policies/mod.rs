//! Family health policies.

pub mod agents;
pub(crate) mod announcements;
pub mod background;
pub mod bulk;
pub mod buying;
pub mod exports;
pub mod first_rolls;
pub mod life;
pub mod mail;
pub mod member_import;
mod open_policies;
pub mod people_copies;
pub mod reading;
pub(crate) mod rows;
