//! Policies as members and admins read them.

pub mod forms;
pub mod own;
pub mod queue;
pub mod search;
pub mod views;
