//! Mail to members, and webhooks to partners and providers.

pub(crate) mod delivery;
pub mod endpoints;
pub(crate) mod lanes;
pub mod log;
pub mod mail;
pub mod outbox;
