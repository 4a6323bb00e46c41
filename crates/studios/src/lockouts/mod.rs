//! Lockouts and their insurance. docs/lockouts.md explains how they are kept in step with Stripe.

pub mod cancelling;
pub mod checkout;
mod cover;
pub mod customers;
pub(crate) mod events;
pub mod insurance;
pub mod invitations;
pub mod invoices;
mod item_changes;
pub mod letting;
pub mod locations;
pub mod mail;
pub mod own_policies;
pub mod prices;
mod quotes;
pub mod reading;
pub mod rent;
pub mod restoring;
pub(crate) mod rows;
pub mod sync;
pub mod test_rentals;
pub mod webhooks;
