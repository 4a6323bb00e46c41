//! The rows that both policies and premiums need. Nothing here checks who is asking.

pub mod covers;
pub mod entries;
pub mod orders;
pub mod payment_links;
pub mod people;
pub mod policies;
pub mod policy_lines;
pub mod premium_accounts;
pub mod references;
pub mod requests;
pub mod totals;
