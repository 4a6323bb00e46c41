//! This area's pages in the console.

pub mod arrears;
pub mod dashboard;
pub mod differences;
pub mod orders;
pub mod reported;
pub mod statements;
pub mod takings;
pub mod to_do;
pub mod ways_to_pay;
