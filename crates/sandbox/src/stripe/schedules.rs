//! Subscription schedules, only as far as attaching one and releasing it.

use serde_json::{Value, json};

use super::model::Subscription;
use super::params::Params;
use super::store::{Account, new_id};
use super::{Outcome, Rejection};

fn render(id: &str, subscription: &Subscription, status: &str) -> Value {
    json!({
        "id": id, "object": "subscription_schedule", "billing_mode": { "type": "flexible" }, "created": subscription.created,
        "customer": subscription.customer, "end_behavior": "release", "livemode": false, "phases": [], "status": status,
        "default_settings": { "billing_cycle_anchor": "automatic", "invoice_settings": { "issuer": { "type": "self" } } },
    })
}

impl Account {
    pub fn create_schedule(&mut self, mut params: Params) -> Outcome {
        let subscription =
            self.live_subscription(&params.required::<String>("from_subscription")?)?;
        params.finish()?;
        let id = new_id("sub_sched");
        let subscription = Subscription { schedule: Some(id.clone()), ..subscription };
        self.save_subscription("updated", &subscription)?;
        Ok(render(&id, &subscription, "active"))
    }

    pub fn release_schedule(&mut self, id: &str) -> Outcome {
        let found = self
            .subscriptions
            .oldest_first()
            .find(|managed| managed.schedule.as_deref() == Some(id));
        let managed =
            found.cloned().ok_or_else(|| Rejection::missing("subscription schedule", id))?;
        let subscription = Subscription { schedule: None, ..managed };
        self.save_subscription("updated", &subscription)?;
        Ok(render(id, &subscription, "released"))
    }
}
