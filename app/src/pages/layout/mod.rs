//! What surrounds every page.

pub mod document;
pub mod error_page;
pub mod languages;
pub mod navigation;
