//! Wallets at the sandbox, and providers that collect from them.

use super::{Client, Member, Response, TestApp, Value, json, text, with};

impl TestApp {
    /// With this many rupees. Gives the account's id.
    pub async fn open_wallet(&self, member: &Member, rupees: i64) -> String {
        let opening = json!({ "holder_id": member.id, "purpose_code": "health", "origin_ifsc": "HDFC0000001", "origin_account_number": "1" });
        let account =
            text(&self.sandbox.post("/wallet/pb-accounts", opening).await.created()["id"]);
        self.top_up(&account, rupees).await;
        account
    }

    /// Opens one, and links it.
    pub async fn give_wallet(&self, member: &Member, rupees: i64) -> String {
        let account = self.open_wallet(member, rupees).await;
        self.admin.put(&member.path("/wallet"), json!({ "account_id": account })).await.ok();
        account
    }

    pub async fn top_up(&self, account: &str, rupees: i64) {
        let deposit = json!({ "amount": rupees * 100, "source_ifsc": "HDFC0000001", "source_account_number": "1" });
        self.sandbox
            .post(&format!("/wallet/pb-accounts/{account}/deposits"), deposit)
            .await
            .created();
    }

    /// In paise.
    pub async fn balance(&self, account: &str) -> i64 {
        self.sandbox.get(&format!("/wallet/pb-accounts/{account}/balance")).await.ok()["total"]
            .as_i64()
            .unwrap()
    }

    pub async fn provider_client(&self, provider_ids: &[&str]) -> Client {
        self.anyone
            .token_for_key(&text(&self.admin.api_key("provider", provider_ids).await["key"]))
            .await
    }

    /// A new provider's client, and a benefit of theirs.
    pub async fn insurer(&self, details: Value) -> (Client, String) {
        let provider = self.admin.provider(json!({})).await;
        (self.provider_client(&[&provider]).await, self.admin.benefit_of(&provider, details).await)
    }

    /// Runs the jobs that are due.
    pub async fn run_jobs(&self) {
        self.simulation.jobs.catch_up().await.unwrap();
    }
}

pub fn entity(policy: &Value) -> Value {
    json!({ "benefit_entity_id": format!("insurance_policy:{}", text(&policy["id"])) })
}

pub fn daily(day: &str) -> Value {
    json!({ "premium_period": "daily", "for_date": day })
}

pub fn order_path(order: &Value) -> String {
    format!("/benefit_provider_orders/{}", text(&order["id"]))
}

/// `wallet_txn_data` without the payment's id.
pub fn state(order: &Value) -> String {
    text(&order["wallet_txn_data"]).split(':').next().unwrap().to_owned()
}

impl Client {
    pub async fn collect(&self, policy: &Value, options: Value) -> Response {
        self.post("/benefit_provider_orders", with(entity(policy), options)).await
    }

    pub async fn sync(&self, order: &Value) -> Response {
        self.patch(&format!("{}/sync", order_path(order)), Value::Null).await
    }
}
