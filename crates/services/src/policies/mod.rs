//! Family health policies.

pub mod admin;
pub mod cancellation;
pub mod changes;
pub mod drafts;
pub mod export;
pub mod forms;
pub mod import;
mod offer;
pub mod previews;
pub mod purchase;
pub mod reading;
mod registration;
pub mod renewal;
pub mod requests;
mod rows;
pub mod search;
pub(crate) mod time;
mod transitions;
pub mod uploads;
pub mod views;
