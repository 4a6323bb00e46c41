//! Premium accounts, and the money that moves in and out of them. docs/premiums.md has the rules,
//! and docs/payments.md explains how the wallet is charged exactly once.

pub mod arrears;
pub mod autopay;
pub mod console;
pub mod differences;
pub(crate) mod ledger;
pub mod mending;
pub mod online;
pub mod paying;
pub mod payouts;
pub mod placing;
pub mod reading;
pub mod receipts;
pub mod refunds;
pub mod reported;
pub mod settlement;
pub mod statement;
pub mod takings;
pub mod upgrade;
pub mod upkeep;
pub mod wallet_check;
pub mod wallets;
pub mod ways;
pub mod yearly_statement;
