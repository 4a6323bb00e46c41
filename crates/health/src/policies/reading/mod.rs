//! Policies as members and admins read them.

pub mod books;
pub mod doubts;
pub mod forms;

pub mod matches;
pub mod own;
pub mod proofs;
pub mod queue;
pub mod search;
pub mod timelines;
pub mod views;
