//! Family health policies.

pub mod admin;
pub mod drafts;
pub mod forms;
mod offer;
pub mod previews;
pub mod purchase;
pub mod reading;
mod registration;
