//! Partners and insurers that use nothing but their own keys.

mod books;
mod events;
mod examples;
mod reference;

use crate::support::*;

/// One partner and one insurer, with a product.
struct Market {
    app: TestApp,
    key: Value,
    partner: Client,
    insurer: Client,
    provider_id: String,
    benefit: String,
}

impl Market {
    async fn open() -> Self {
        let app = TestApp::start().await;
        let (key, provider_id) =
            (app.admin.api_key("partner", &[]).await, app.admin.provider(json!({})).await);
        Self {
            partner: app.anyone.token_for_key(&text(&key["key"])).await,
            insurer: app
                .anyone
                .token_for_key(&text(&app.admin.issuer_key(&provider_id).await["key"]))
                .await,
            benefit: app.admin.benefit_of(&provider_id, json!({})).await,
            app,
            key,
            provider_id,
        }
    }

    async fn member(&self, external_id: &str) -> Member {
        self.app.anyone.partner_member(&self.key, external_id).await.onboarded(json!({})).await
    }

    async fn applicant(&self, external_id: &str) -> (Member, Value) {
        let member = self.member(external_id).await;
        let policy = member.buy(alone(&self.benefit)).await;
        (member, policy)
    }

    async fn decide(&self, policy: &Value, action: &str, body: Value) -> Response {
        self.insurer
            .post(&format!("/provider/policies/{}/{action}", text(&policy["id"])), body)
            .await
    }

    async fn issue(&self, policy: &Value) -> Value {
        self.decide(policy, "issue", json!({ "external_policy_id": format!("N-{}", unique()) }))
            .await
            .ok()
    }

    async fn pay_cash(&self, member: &Member, policy: &Value, amount: i64) -> Value {
        let payment = json!({ "method": "cash", "amount": amount });
        self.app
            .admin
            .post(&member.policy_path(policy, "/account/payments"), payment)
            .await
            .created()
    }
}

impl Client {
    /// Every page of a list.
    async fn all(&self, path: &str) -> Vec<Value> {
        let (mut all, mut cursor) = (Vec::new(), String::new());
        loop {
            let page = self.get(&format!("{path}limit=100{cursor}")).await.ok();
            all.extend(page["data"].as_array().unwrap().clone());
            let Some(next) = page["next_cursor"].as_str() else { return all };
            cursor = format!("&cursor={next}");
        }
    }

    /// The whole feed, each event checked against the reference.
    async fn events(&self) -> Vec<Value> {
        let (mut all, mut after) = (Vec::new(), String::new());
        loop {
            let page = self.get(&format!("/events?limit=7{after}")).await.ok();
            all.extend(page["data"].as_array().unwrap().clone());
            if page["has_more"] == false {
                reference::check_events(&all);
                return all;
            }
            after = format!("&after={}", text(&page["next_cursor"]));
        }
    }

    async fn event_types(&self) -> String {
        Vec::from_iter(self.events().await.iter().map(|event| text(&event["type"]))).join(" ")
    }
}
