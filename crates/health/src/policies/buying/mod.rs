//! Pricing and buying, renewals too.

pub mod drafts;
mod facts;
pub(crate) mod offer;
pub mod previews;
pub mod purchase;
pub(crate) mod registration;
pub mod renewal;
mod renewal_offer;
