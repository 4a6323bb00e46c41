//! Mail to members, and webhooks to partners and providers.

pub mod delivery;
pub mod endpoints;
mod mail;
pub(crate) mod outbox;
