//! This area's pages in the console.

pub mod dashboard;
pub mod invitations;
pub mod locations;
pub mod lockouts;
pub mod lost_rentals;
pub mod report_filing;
pub mod reports;
pub mod studio;
pub mod to_do;
