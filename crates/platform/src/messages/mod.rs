//! Mail to members, and webhooks to partners and providers.

pub mod catching_up;
pub(crate) mod delivery;
pub mod endpoints;
pub mod events;
pub(crate) mod lanes;
pub mod log;
pub mod mail;
pub mod outbox;
