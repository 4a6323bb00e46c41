//! Premium accounts, and the money that moves in and out of them. docs/premiums.md has the rules,
//! and docs/payments.md explains how the wallet is charged exactly once.

pub mod arrears;
pub mod autopay;
pub mod background;
pub mod corrections;
pub mod differences;
pub mod falling_due;
pub mod figures;
pub mod first_accounts;
pub(crate) mod ledger;
pub mod online;
pub mod order_search;
pub mod ordering;
pub mod own_reports;
pub mod paying;
pub mod payouts;
pub mod reading;
pub mod receipts;
pub mod refunds;
pub mod reported;
pub(crate) mod rows;
pub mod settlement;
pub mod statement;
pub mod takings;
pub mod troubles;
pub mod wallet_check;
pub mod wallets;
pub mod ways_to_pay;
pub mod yearly_statement;
