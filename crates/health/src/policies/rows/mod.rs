//! Reading and writing this area's tables. Nothing here checks who is asking.

pub mod people;
pub mod policies;
pub mod policy_lines;
pub mod requests;
