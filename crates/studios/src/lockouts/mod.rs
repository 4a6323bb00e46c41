//! Lockouts and their insurance. docs/lockouts.md explains how they are kept in step with Stripe.

pub mod cancelling;
pub mod checkout;
pub mod insurance;
pub mod invitations;
pub mod locations;
pub mod prices;
pub mod reading;
mod rows;
pub mod sync;
pub mod webhooks;
