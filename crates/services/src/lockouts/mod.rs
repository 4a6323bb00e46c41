//! Lockouts and their insurance. docs/lockouts.md explains how they are kept in step with Stripe.

pub mod cancelling;
pub mod checkout;
pub mod insurance;
pub mod invitations;
pub mod locations;
pub mod prices;
pub mod reading;
pub(crate) mod scope;
pub(crate) mod sync;
pub mod webhooks;

use domain::Code;
use upstream::stripe::{StripeClient, StripeFailure};

use crate::{Error, Result, Services};

pub(crate) fn stripe(services: &Services) -> Result<&StripeClient> {
    let off = || {
        Code::NotSetUp
            .because("Studio billing is off, because Stripe is not set up. Tell an admin.")
    };
    Ok(services.config().stripe.as_deref().ok_or_else(off)?)
}

impl From<StripeFailure> for Error {
    fn from(failure: StripeFailure) -> Self {
        if failure == StripeFailure::Declined {
            return Code::CardDeclined
                .because("The card was declined, so nothing was changed or charged.")
                .into();
        }
        tracing::warn!(%failure, "a call to Stripe failed");
        Code::StripeFailed
            .because(format!("Stripe failed: {failure}. Try again in a few minutes."))
            .into()
    }
}
