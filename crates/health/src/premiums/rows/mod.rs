//! Reading and writing this area's tables. Nothing here checks who is asking.

pub mod covers;
pub mod entries;
pub mod orders;
pub mod payment_links;
pub mod premium_accounts;

pub mod totals;
