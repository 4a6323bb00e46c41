//! Mail to members, and webhooks to partners and providers.

pub mod delivery;
pub mod endpoints;
pub mod mail;
pub mod outbox;
