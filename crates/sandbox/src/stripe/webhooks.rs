//! Events, and their signed delivery.

use hmac::{Hmac, KeyInit, Mac};
use serde_json::Value;
use sha2::Sha256;

use super::model::Event;
use super::params::Params;
use super::store::{Account, new_id};
use super::{Outcome, WEBHOOK_SECRET};
use crate::Sandbox;

impl Account {
    /// Gives the object back.
    pub fn emit(&mut self, kind: &str, object: Value) -> Value {
        let id = new_id("evt");
        self.events.put(
            &id,
            Event {
                id: id.clone(),
                kind: kind.to_owned(),
                object: object.clone(),
                created: self.now,
            },
        );
        self.undelivered.put(&id, id.clone());
        object
    }

    pub fn list_events(&self, mut params: Params) -> Outcome {
        let kind = params.text("type");
        let events = self
            .events
            .newest_first()
            .filter(|event| kind.as_ref().is_none_or(|kind| *kind == event.kind));
        params.page("/v1/events", events, |event| &event.id, |event| Ok(event.render()))
    }
}

impl Sandbox {
    /// Renews what is due, and sends the events that wait. One that is not accepted is sent again next time.
    pub(crate) async fn run_stripe(&self) -> Outcome<()> {
        let _delivering = self.stripe.delivering.lock().await;
        let waiting = self
            .with_stripe(|account| {
                account
                    .undelivered
                    .oldest_first()
                    .map(|id| account.events.get(id))
                    .collect::<Outcome<Vec<Event>>>()
            })
            .await?;
        let mut delivered = Vec::new();
        for event in waiting {
            if self.send(&event).await != Some(200) {
                break;
            }
            delivered.push(event.id);
        }
        self.forget(Some(delivered)).await
    }

    /// With `None`, every waiting event is lost.
    pub(crate) async fn forget(&self, ids: Option<Vec<String>>) -> Outcome<()> {
        self.with_stripe(|account| {
            for id in ids.unwrap_or_else(|| account.undelivered.oldest_first().cloned().collect()) {
                account.undelivered.remove(&id);
            }
            Ok(())
        })
        .await
    }

    /// Gives the status of the answer.
    pub(super) async fn send(&self, event: &Event) -> Option<u16> {
        let (body, sent_at) = (event.render().to_string(), chrono::Utc::now().timestamp());
        let signature = Hmac::<Sha256>::new_from_slice(WEBHOOK_SECRET.as_bytes())
            .ok()?
            .chain_update(format!("{sent_at}.{body}"))
            .finalize();
        let request = self
            .http
            .post(self.host.webhook_url("stripe"))
            .header("content-type", "application/json");
        let response = request
            .header(
                "stripe-signature",
                format!("t={sent_at},v1={}", hex::encode(signature.into_bytes())),
            )
            .body(body)
            .send()
            .await;
        Some(response.ok()?.status().as_u16())
    }
}
