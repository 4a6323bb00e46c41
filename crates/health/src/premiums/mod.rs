//! Premium orders. docs/payments.md explains how each is paid exactly once.

pub mod console;
pub mod placing;
pub mod reading;
pub mod refunds;
pub mod settlement;
pub mod wallets;
