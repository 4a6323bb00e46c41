//! Clients for the services that Coverdesk calls. Every call has a timeout.

mod http;
pub mod identity;
pub mod mail;
pub mod oauth;
pub mod openid;
pub mod razorpay;
pub mod registry;
pub mod stripe;
pub mod wallet;
pub mod webhooks;

pub use http::{CallError, Endpoint, install_tls, is_on_this_machine};

/// Why a mail or a webhook did not arrive, in words that are safe to log.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Undelivered {
    #[error("{0}")]
    ForNow(String),
    #[error("{0}")]
    ForGood(String),
}
