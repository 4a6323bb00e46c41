//! Receipts, the journal and the bank's statements. Amounts here are in rupees, and a policy costs 3,650.

mod bank;
mod journal;
mod razorpay;
mod receipts;
mod statements;
mod timing;

use crate::support::books::{code_of_policy, statement_of};
use crate::support::*;

struct Office {
    app: TestApp,
    provider_id: String,
    benefit: String,
    clerk: Client,
    clerk_email: String,
}

struct Insured {
    member: Member,
    policy: Value,
}

impl Insured {
    fn path(&self, rest: &str) -> String {
        self.member.policy_path(&self.policy, &format!("/account{rest}"))
    }

    fn share(&self, rupees: i64) -> Value {
        json!({ "policy_id": self.policy["id"], "amount": rupees * 100 })
    }

    async fn account(&self) -> Value {
        self.member.client.get(&self.path("")).await.ok()
    }

    async fn due(&self) -> f64 {
        rupees(&self.account().await["due_amount"])
    }

    async fn pay(&self, by: &Client, method: &str, rupees: i64, reference: &str) -> Response {
        by.post(
            &self.path("/payments"),
            json!({ "method": method, "amount": rupees * 100, "reference": reference }),
        )
        .await
    }

    async fn printed(&self, entry_id: &Value) -> String {
        let path =
            self.member.policy_path(&self.policy, &format!("/payments/{}/receipt", text(entry_id)));
        words(&self.member.client.get(&path).await.expect(200))
    }
}

fn words(answer: &Response) -> String {
    Vec::from_iter(pdf::text(&answer.bytes).split_whitespace()).join(" ")
}

#[track_caller]
fn has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in: {text}"));
}

fn rupees(paise: &Value) -> f64 {
    paise.as_i64().unwrap() as f64 / 100.0
}

fn at(collection: &str, record: &Value, rest: &str) -> String {
    format!("/{collection}/{}{rest}", text(&record["id"]))
}

impl Office {
    async fn open() -> Self {
        Self::with(json!({})).await
    }

    async fn with(insurer: Value) -> Self {
        let app = TestApp::start().await;
        let provider_id = app.admin.provider(insurer).await;
        let (benefit, (_, clerk_email)) =
            (app.admin.benefit_of(&provider_id, json!({})).await, app.staff("clerk").await);
        Self { clerk: app.token_of(&clerk_email).await, app, provider_id, benefit, clerk_email }
    }

    async fn insured(&self, first_name: &str) -> Insured {
        let member = self.app.member_with(json!({ "first_name": first_name })).await;
        let policy =
            self.app.admin.activate(&member.buy(alone(&self.benefit)).await, json!({})).await;
        Insured { member, policy }
    }

    /// With their id and address.
    async fn agent_of(&self, members: &[&Insured]) -> (Client, String, String) {
        let (id, email) = self.app.staff("agent").await;
        for one in members {
            self.app.admin.patch(&one.member.path(""), json!({ "agent_id": id })).await.ok();
        }
        (self.app.token_of(&email).await, id, email)
    }

    async fn receive(
        &self,
        method: &str,
        rupees: i64,
        reference: &str,
        shares: &[Value],
    ) -> Response {
        self.clerk.post("/receipts", json!({ "method": method, "amount": rupees * 100, "reference": reference, "shares": shares })).await
    }

    /// Of these ledgers, once the books have been checked.
    async fn hold<const N: usize>(&self, ledgers: [&str; N]) -> [f64; N] {
        self.app.check_books("").await;
        let all = self.app.balances("").await["accounts"].clone();
        ledgers.map(|ledger| {
            all.as_array()
                .unwrap()
                .iter()
                .filter(|row| row["ledger"] == ledger)
                .map(|row| rupees(&row["amount"]))
                .sum()
        })
    }

    async fn add_statement(&self, file: impl Into<Vec<u8>>) -> [i64; 4] {
        let report = self.clerk.post_bytes("/bank_statements", file).await.ok();
        ["added", "known", "matched", "unmatched"].map(|count| report[count].as_i64().unwrap())
    }

    async fn unmatched(&self) -> Vec<Value> {
        self.clerk.get("/bank_lines?state=unmatched&limit=100").await.ok()["data"]
            .as_array()
            .unwrap()
            .clone()
    }

    async fn settle(&self, line: &Value, settlement: &Value) -> Response {
        self.clerk.post(&at("bank_lines", line, "/settle"), settlement.clone()).await
    }
}
