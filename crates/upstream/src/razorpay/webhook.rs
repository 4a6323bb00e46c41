//! Reads a webhook only as a signal to look again, so a repeated or late one does no harm.

use domain::ids::EntryId;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::Value;
use sha2::Sha256;

use super::RazorpayClient;

/// The ids are `None` for an event about something that Coverdesk did not make.
#[derive(Debug, Default, PartialEq)]
pub struct Signal {
    pub link_reference: Option<EntryId>,
    pub refund_key: Option<EntryId>,
    /// Of a dispute, a settlement, a failed refund, or one from the dashboard.
    pub is_outside_news: bool,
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
        let id =
            |pointer: &str| -> Option<EntryId> { event.pointer(pointer)?.as_str()?.parse().ok() };
        let name = event.get("event").and_then(Value::as_str).unwrap_or_default();
        let is_foreign_refund =
            name.starts_with("refund.") && id("/payload/refund/entity/receipt").is_none();
        Some(Signal {
            is_outside_news: is_foreign_refund
                || ["refund.failed", "payment.dispute.", "settlement."]
                    .iter()
                    .any(|start| name.starts_with(start)),
            link_reference: id("/payload/payment_link/entity/reference_id"),
            refund_key: id("/payload/refund/entity/receipt"),
        })
    }
}
