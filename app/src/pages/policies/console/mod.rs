//! This area's pages in the console.

pub mod agents;
pub mod bulk;
pub mod bulk_preview;
pub mod deaths;
pub mod exports;
pub mod member_import;
pub mod member_imports;
pub mod policy;
pub mod policy_forms;
pub mod reviews;
pub mod search;
pub mod to_do;
