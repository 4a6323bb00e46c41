//! What happens to a policy after its purchase, and the mail about it.

use super::{Client, Member, Response, TestApp, Value, json, text, with};

pub const HEADER: &str = "policy_id,external_policy_id,start_date,end_date";

pub fn term(start: &str, end: &str) -> Value {
    json!({ "start_date": start, "end_date": end })
}

impl Member {
    /// `action` is the end of the path, such as `renew` or `cancel/preview`.
    pub async fn ask(&self, policy: &Value, action: &str, body: Value) -> Response {
        self.client.post(&self.policy_path(policy, &format!("/{action}")), body).await
    }

    pub async fn status(&self, policy: &Value) -> String {
        text(&self.read(policy).await["status"])
    }
}

impl Client {
    pub async fn decide(&self, outcome: &Value, decision: &str) -> Response {
        self.post(
            &format!("/policy_requests/{}/{decision}", text(&outcome["policy_request_id"])),
            json!({}),
        )
        .await
    }

    pub async fn import(&self, query: &str, file: impl Into<Vec<u8>>) -> Response {
        self.post_bytes(&format!("/insurance_policies/import{query}"), file).await
    }

    /// Posts the console's upload form.
    pub async fn upload(&self, content: &str) -> Response {
        self.post_file("/console/bulk", None, content.as_bytes()).await
    }
}

impl TestApp {
    /// A new member with an active policy for themselves alone.
    pub async fn insured(&self, benefit: &str, terms: Value) -> (Member, Value) {
        let member = self.member().await;
        let policy = member
            .buy(with(
                super::alone(benefit),
                json!({ "nominee_details": super::external_nominee() }),
            ))
            .await;
        (member, self.admin.activate(&policy, terms).await)
    }

    /// Noon in India.
    pub async fn set_day(&self, day: &str) {
        self.set_clock(&format!("{day}T06:30:00Z")).await;
    }

    /// Sends what is due, and gives this address's mail, oldest first.
    pub async fn inbox(&self, address: &str) -> Vec<Value> {
        self.run_jobs().await;
        let all = self.sandbox.get("/control/mail").await.ok();
        all.as_array().unwrap().iter().rev().filter(|mail| mail["to"] == address).cloned().collect()
    }

    pub async fn mails_about(&self, address: &str, words: &str) -> Vec<Value> {
        self.inbox(address)
            .await
            .into_iter()
            .filter(|mail| text(&mail["subject"]).contains(words))
            .collect()
    }

    /// The last part of the link in the newest such mail.
    pub async fn mailed_token(&self, address: &str, subject: &str) -> String {
        let body = text(&self.mails_about(address, subject).await.pop().unwrap()["text"]);
        body.lines()
            .find(|line| line.starts_with("http://"))
            .unwrap()
            .rsplit('/')
            .next()
            .unwrap()
            .to_owned()
    }
}
