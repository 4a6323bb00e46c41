//! Reads a webhook as a signal that something has changed. What it says of the object is not
//! trusted to be current, so only ids are read, and an event of any API version will do.

use chrono::Utc;
use domain::ids::ReservationId;
use hmac::{Hmac, KeyInit, Mac};
use serde::Deserialize;
use serde_json::Value;
use sha2::Sha256;

use super::RESERVATION_KEY;

const TOLERANCE_SECONDS: u64 = 300;

#[derive(Debug, Default, PartialEq)]
pub struct Signal {
    pub event_id: String,
    pub event_type: String,
    pub object_id: String,
    pub reservation_id: Option<ReservationId>,
    pub subscription_id: Option<String>,
    pub invoice_id: Option<String>,
    pub payment_id: Option<String>,
    pub customer_id: Option<String>,
    pub concerns_prices: bool,
}

/// `None` unless the body is an event that was signed with the secret in the last five minutes.
pub fn verify(body: &[u8], signature_header: &str, secret: &str) -> Option<Signal> {
    let values = |key: &'static str| {
        signature_header.split(',').filter_map(move |part| part.trim().strip_prefix(key))
    };
    let sent_at = values("t=").next()?;
    let expected = Hmac::<Sha256>::new_from_slice(secret.as_bytes())
        .ok()?
        .chain_update(sent_at)
        .chain_update(".")
        .chain_update(body);
    let is_signed = values("v1=")
        .filter_map(|signature| hex::decode(signature).ok())
        .any(|signature| expected.clone().verify_slice(&signature).is_ok());
    let is_fresh = Utc::now().timestamp().abs_diff(sent_at.parse().ok()?) <= TOLERANCE_SECONDS;
    if is_signed && is_fresh { read(body) } else { None }
}

fn read(body: &[u8]) -> Option<Signal> {
    #[derive(Deserialize)]
    struct Event {
        id: String,
        r#type: String,
        #[serde(default)]
        data: Value,
    }
    let event: Event = serde_json::from_slice(body).ok()?;
    let object = &event.data["object"];
    let text = |value: &Value| value.as_str().map(str::to_owned);
    let uuid = |value: &Value| value.as_str()?.parse().ok();
    let mut signal = Signal {
        event_id: event.id,
        event_type: event.r#type,
        object_id: text(&object["id"]).unwrap_or_default(),
        ..Signal::default()
    };
    match object["object"].as_str() {
        Some("checkout.session") => signal.reservation_id = uuid(&object["client_reference_id"]),
        Some("subscription") => {
            (signal.subscription_id, signal.reservation_id) =
                (text(&object["id"]), uuid(&object["metadata"][RESERVATION_KEY]))
        }
        // An upcoming invoice has no id that could be read.
        Some("invoice") if signal.event_type != "invoice.upcoming" => {
            signal.invoice_id = text(&object["id"])
        }
        Some("credit_note") => signal.invoice_id = text(&object["invoice"]),
        Some("refund" | "dispute") => signal.payment_id = text(&object["payment_intent"]),
        Some("customer") => signal.customer_id = text(&object["id"]),
        Some("price") => signal.concerns_prices = true,
        _ => {}
    }
    Some(signal)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fresh_signature_over_this_body_is_accepted() {
        let body = br#"{"id": "evt_1", "type": "invoice.paid", "data": {"object": {"object": "invoice", "id": "in_1"}}}"#;
        let header = |seconds_ago: i64, secret: &str| {
            let sent_at = (Utc::now().timestamp() - seconds_ago).to_string();
            let mac = Hmac::<Sha256>::new_from_slice(secret.as_bytes())
                .unwrap()
                .chain_update(format!("{sent_at}."))
                .chain_update(body);
            format!("t={sent_at},v1=00,v1={}", hex::encode(mac.finalize().into_bytes()))
        };
        assert_eq!(
            verify(body, &header(0, "whsec_a"), "whsec_a").unwrap().invoice_id.as_deref(),
            Some("in_1")
        );
        assert_eq!(verify(&body[1..], &header(0, "whsec_a"), "whsec_a"), None);
        for bad in
            [header(0, "whsec_b"), header(400, "whsec_a"), header(-400, "whsec_a"), String::new()]
        {
            assert_eq!(verify(body, &bad, "whsec_a"), None);
        }
    }
}
