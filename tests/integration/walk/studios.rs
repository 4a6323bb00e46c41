//! A family's studio, and its insurance.

use rand::RngExt;

use super::{Life, World};
use crate::support::*;

impl Life {
    pub async fn rent(&mut self, world: &World) -> Option<()> {
        let (app, client) = (&world.app, self.member.client.clone());
        let Some(id) = self.rental.clone() else {
            self.random.random_ratio(1, 4).then_some(())?;
            let checkout = json!({ "studioId": app.studio(&world.location).await });
            let started = self.note(
                "rent",
                &Value::Null,
                client.post("/checkout/initialize-lockout", checkout).await,
            )?;
            app.pay_at(&started["checkoutUrl"]).await;
            self.rental = Some(text(&started["reservationId"]));
            return Some(());
        };
        let own = |action: &str| format!("/reservations/{id}/{action}");
        match self.random.random_range(0..4) {
            0 | 1 => self.note(
                "insure the studio",
                &Value::Null,
                client.post(&own("add-insurance"), cover(&world.tier, "immediate")).await,
            )?,
            2 => self.note(
                "remove its insurance",
                &Value::Null,
                app.admin
                    .post(&format!("/lockouts/{id}/update"), cover("none", "next_cycle"))
                    .await,
            )?,
            _ => {
                self.note(
                    "give notice",
                    &Value::Null,
                    client.post(&own("cancel"), json!({ "timing": "next_cycle" })).await,
                )?;
                self.random.random_ratio(2, 3).then_some(())?;
                self.note("stay on", &Value::Null, client.post(&own("resume"), json!({})).await)?
            }
        };
        Some(())
    }
}
