//! The payer's and the network's parts at the sandbox's Razorpay.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};

use super::{Response, TestApp, Value, json, text};

pub fn razorpay_signature(body: &str) -> String {
    let mac = Hmac::<sha2::Sha256>::new_from_slice(sandbox::RAZORPAY_WEBHOOK_SECRET.as_bytes());
    hex::encode(mac.unwrap().chain_update(body).finalize().into_bytes())
}

pub fn paid_event(entry: &Value) -> Value {
    json!({ "event": "payment_link.paid", "payload": { "payment_link": { "entity": { "reference_id": entry["id"] } } } })
}

impl TestApp {
    /// Presses Pay on the link's page, and leaves its webhook waiting. Gives the path of the return, if it was paid.
    pub async fn pay_link(&self, entry: &Value) -> Option<String> {
        let answer = self.sandbox.post(&text(&entry["url"]), Value::Null).await.expect(303);
        answer
            .header("location")
            .find("/paid/")
            .map(|start| answer.header("location")[start..].to_owned())
    }

    /// As its dashboard does.
    pub async fn refund_at_razorpay(&self, payment_id: &Value, amount: i64) -> Response {
        let key = STANDARD.encode(format!(
            "{}:{}",
            sandbox::RAZORPAY_KEY_ID,
            sandbox::RAZORPAY_KEY_SECRET
        ));
        let path = format!("/razorpay/v1/payments/{}/refund", text(payment_id));
        self.sandbox
            .header("authorization", &format!("Basic {key}"))
            .post(&path, json!({ "amount": amount }))
            .await
    }

    pub async fn dispute_at_razorpay(
        &self,
        payment_id: &Value,
        amount: i64,
        status: &str,
    ) -> Response {
        self.sandbox
            .post(
                "/control/disputes",
                json!({ "payment_id": payment_id, "amount": amount, "status": status }),
            )
            .await
    }

    pub async fn lose_webhooks(&self) {
        self.sandbox.delete("/control/webhooks").await.ok();
    }

    /// Counts the online payments and refunds that only Razorpay has, or only the ledger.
    pub async fn count_unmatched_online(&self) -> i64 {
        let theirs = "SELECT reference_id, payment_id, amount FROM sandbox.razorpay_links WHERE status = 'paid'
            UNION ALL SELECT coalesce(receipt, (SELECT id::text FROM gateway_refunds WHERE gateway_id = r.id)), payment_id, amount
            FROM sandbox.razorpay_refunds r WHERE status <> 'failed'";
        // An erasure takes the payment's id at Razorpay away. A refund may be waiting for its balance.
        let ours = "SELECT e.id::text,
                CASE
                    WHEN is_erased('policy', e.policy_id)
                    THEN (SELECT payment_id FROM sandbox.razorpay_links WHERE reference_id = paid.id::text)
                    ELSE paid.reference
                END, e.amount
            FROM premium_entries e JOIN premium_entries paid ON paid.id = e.payment_id
            WHERE e.method = 'online' AND e.amount > 0
                AND e.id NOT IN (SELECT id FROM gateway_refunds WHERE state = 'refused')
                AND NOT EXISTS (
                    SELECT FROM jobs WHERE key = 'refund_online:' || e.id AND failures = 0 AND NOT EXISTS (
                        SELECT FROM sandbox.razorpay_refunds WHERE receipt = e.id::text))";
        self.count(&format!(
            "((({theirs}) EXCEPT ALL {ours}) UNION ALL ({ours} EXCEPT ALL ({theirs}))) unmatched"
        ))
        .await
    }
}
