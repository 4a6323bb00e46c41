//! A policy's premium account.

mod autopay;
mod counter;
mod dates;
mod entries;
mod examples;

mod online;
mod online_refunds;
mod pay_page;
mod reported;
mod reports;
mod upgrade;

use crate::support::*;

pub const LAPSED: &str = "requires_customer_renewal";
pub const REISSUE: &str = "requires_policy_reissuance";

fn plans() -> Value {
    let priced = |annual: i64, daily: i64| {
        with(plan(annual), json!({ "daily_premium_amount": daily * 100 }))
    };
    json!({ "plans": { "1A": priced(3650, 11), "2A": priced(7300, 21), "2A2C": priced(10_950, 33) } })
}

/// One member and their policy, bought on 10 January 2027. Amounts here are in rupees.
struct Scene {
    app: TestApp,
    provider: Client,
    provider_id: String,
    benefit: String,
    member: Member,
    policy: Value,
    wallet: String,
    opening: i64,
}

impl Scene {
    async fn pending_with(rupees: i64, is_couple: bool) -> Self {
        let app = TestApp::at("2027-01-10T06:00:00Z").await;
        let provider_id = app.admin.provider(json!({})).await;
        let (benefit, member) =
            (app.admin.benefit_of(&provider_id, plans()).await, app.member().await);
        let people = if is_couple { vec![member.spouse().await] } else { Vec::new() };
        let policy =
            member.buy(with(application(&benefit, &[]), json!({ "dependant_ids": people }))).await;
        let (provider, wallet) =
            (app.provider_client(&[&provider_id]).await, app.give_wallet(&member, rupees).await);
        Self { app, provider, provider_id, benefit, member, policy, wallet, opening: rupees }
    }

    async fn pending() -> Self {
        Self::pending_with(50_000, false).await
    }

    async fn activated(self, terms: Value) -> Self {
        self.app.admin.activate(&self.policy, terms).await;
        self
    }

    async fn unpaid() -> Self {
        Self::pending().await.activated(json!({})).await
    }

    async fn paid() -> Self {
        let scene = Self::unpaid().await;
        scene.collect(json!({})).await.created();
        scene
    }

    fn path(&self, rest: &str) -> String {
        self.member.policy_path(&self.policy, &format!("/account{rest}"))
    }

    fn page(&self, side: &str) -> String {
        format!("/{side}/policies/{}", text(&self.policy["id"]))
    }

    async fn account(&self) -> Value {
        self.member.client.get(&self.path("")).await.ok()
    }

    /// Of fields such as `cost` and `due`.
    async fn rupees<const N: usize>(&self, fields: [&str; N]) -> [i64; N] {
        let account = self.account().await;
        fields.map(|field| whole_rupees(&account[format!("{field}_amount")]))
    }

    async fn collect(&self, options: Value) -> Response {
        self.provider.collect(&self.policy, options).await
    }

    async fn edit(&self, update: Value) -> Response {
        self.app.admin.update_policy(&self.policy, update).await
    }

    async fn as_admin(&self, rest: &str, body: Value) -> Response {
        self.app.admin.post(&self.path(rest), body).await
    }

    async fn pay_from_wallet(&self) -> Response {
        self.member.client.post(&self.path("/payments"), json!({ "method": "wallet" })).await
    }

    async fn report(&self, rupees: i64, reference: &str) -> Response {
        let payment = json!({ "method": "upi", "amount": rupees * 100, "reference": reference });
        self.member.client.post(&self.path("/payments"), payment).await
    }

    async fn open_link(&self) -> Response {
        self.member.client.post(&self.path("/payments"), json!({ "method": "online" })).await
    }

    async fn pay_in_cash(&self, rupees: i64) -> Value {
        self.as_admin("/payments", json!({ "method": "cash", "amount": rupees * 100 }))
            .await
            .created()
    }

    /// The kind, state and rupees of each entry, oldest first.
    async fn story(&self) -> Vec<String> {
        let told = |entry: &Value| {
            format!(
                "{} {} {}",
                text(&entry["kind"]),
                text(&entry["state"]),
                whole_rupees(&entry["amount"])
            )
        };
        self.account().await["entries"].as_array().unwrap().iter().rev().map(told).collect()
    }

    async fn mails(&self, words: &str) -> Vec<Value> {
        self.app.mails_about(&self.member.email, words).await
    }

    async fn set_autopay(&self, enabled: bool) -> Response {
        self.member.client.put(&self.path("/autopay"), json!({ "enabled": enabled })).await
    }

    /// Asks, and has it approved. Gives the quote.
    async fn carry_out(&self, action: &str, body: Value) -> Value {
        let asked = self.member.ask(&self.policy, action, body).await.ok();
        self.app.admin.decide(&asked, "approve").await.ok();
        asked
    }

    async fn cancel(&self) -> i64 {
        whole_rupees(&self.carry_out("cancel", json!({})).await["refund_amount"])
    }

    async fn spouse(&self) -> Value {
        json!({ "dependant_ids": [self.member.spouse().await] })
    }

    async fn family_of_four(&self) -> Value {
        let member = &self.member;
        json!({ "dependant_ids": [member.spouse().await, member.child("2020-01-01").await, member.child("2022-01-01").await] })
    }

    /// What has left the wallet for good, once the jobs have run.
    async fn spent(&self) -> i64 {
        self.app.run_jobs().await;
        self.opening - whole_rupees(&json!(self.app.balance(&self.wallet).await))
    }

    async fn listed(&self, standing: &str) -> Value {
        self.app.admin.get(&format!("/premium_accounts?standing={standing}")).await.ok()["data"]
            .clone()
    }

    async fn close_wallet(&self) {
        let path = format!("/wallet/pb-accounts/{}/status", self.wallet);
        self.app.sandbox.patch(&path, json!({ "status": "closed" })).await.ok();
    }

    async fn console(&self, path: &str) -> String {
        self.app.browser_of(ADMIN_EMAIL).await.get(path).await.expect(200).text()
    }
}

#[track_caller]
fn whole_rupees(paise: &Value) -> i64 {
    let paise = paise.as_i64().unwrap();
    assert_eq!(paise % 100, 0, "{paise} paise");
    paise / 100
}
