//! Events, and their signed delivery.

use serde_json::{Value, json};
use sqlx::PgTransaction;

use super::{Outcome, RAZORPAY_WEBHOOK_SECRET, signature};
use crate::Sandbox;

impl Sandbox {
    pub(super) async fn emit(
        &self,
        transaction: &mut PgTransaction<'_>,
        kind: &str,
        happened: &str,
        entity: Value,
    ) -> Outcome<()> {
        let event = json!({
            "entity": "event", "account_id": "acc_sandbox", "event": format!("{}{kind}.{happened}", if kind == "dispute" { "payment." } else { "" }),
            "contains": [kind], "payload": { kind: { "entity": entity } },
            "created_at": self.host.now().timestamp(),
        });
        sqlx::query!("INSERT INTO sandbox.razorpay_events (body) VALUES ($1)", event)
            .execute(&mut **transaction)
            .await?;
        Ok(())
    }

    /// Ends what is due, and sends the events that wait. One that is not accepted is sent again next time.
    pub(crate) async fn run_razorpay(&self) -> Outcome<()> {
        let _delivering = self.razorpay.delivering.lock().await;
        self.expire_links().await?;
        self.finish_refunds(None).await?;
        self.settle_balance().await?;
        let waiting = sqlx::query!("SELECT id, body FROM sandbox.razorpay_events ORDER BY id");
        for event in waiting.fetch_all(&self.pool).await? {
            let body = event.body.to_string();
            let request = (self.http.post(self.host.webhook_url("razorpay")))
                .header("content-type", "application/json")
                .header("x-razorpay-event-id", format!("event{}", event.id))
                .header("x-razorpay-signature", signature(RAZORPAY_WEBHOOK_SECRET, &body));
            if !request.body(body).send().await.is_ok_and(|answer| answer.status().is_success()) {
                break;
            }
            sqlx::query!("DELETE FROM sandbox.razorpay_events WHERE id = $1", event.id)
                .execute(&self.pool)
                .await?;
        }
        Ok(())
    }

    pub(crate) async fn forget_razorpay_events(&self) -> Outcome<()> {
        sqlx::query!("DELETE FROM sandbox.razorpay_events").execute(&self.pool).await?;
        Ok(())
    }
}
