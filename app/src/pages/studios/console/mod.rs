//! This area's pages in the console.

pub mod dashboard;
pub mod locations;
pub mod lockouts;
pub mod lost_rentals;
pub mod report_filing;
pub mod reports;
pub mod to_do;
