//! Reads a webhook only as a signal to look again, so a repeated or late one does no harm.

use domain::ids::EntryId;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::Value;
use sha2::Sha256;

use super::RazorpayClient;

/// Both are `None` for an event about something that Coverdesk did not make.
#[derive(Debug, Default, PartialEq)]
pub struct Signal {
    pub link_reference: Option<EntryId>,
    pub refund_key: Option<EntryId>,
}

impl RazorpayClient {
    /// `None` unless the body was signed with the webhook's secret.
    pub fn verify(&self, body: &[u8], signature: &str) -> Option<Signal> {
        let secret = self.settings.webhook_secret.as_ref()?;
        Hmac::<Sha256>::new_from_slice(secret.as_bytes())
            .ok()?
            .chain_update(body)
            .verify_slice(&hex::decode(signature.trim()).ok()?)
            .ok()?;
        let event: Value = serde_json::from_slice(body).ok()?;
        let id = |pointer: &str| event.pointer(pointer)?.as_str()?.parse().ok();
        Some(Signal {
            link_reference: id("/payload/payment_link/entity/reference_id"),
            refund_key: id("/payload/refund/entity/receipt"),
        })
    }
}
