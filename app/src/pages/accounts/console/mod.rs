//! This area's pages in the console.

pub mod access;
pub mod api_keys;
pub mod members;
pub mod personal_data;
pub mod staff;
