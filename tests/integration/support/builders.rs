//! Sets up providers, benefits, members and policies through the REST routes.

use std::sync::atomic::{AtomicU32, Ordering};

use super::{Client, PASSWORD, Response, TestApp, Value, json, text, with};

pub fn unique() -> u32 {
    static NEXT: AtomicU32 = AtomicU32::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

pub fn plan(annual_rupees: i64) -> Value {
    json!({
        "daily_premium_amount": annual_rupees * 100 / 365,
        "annual_premium_amount": annual_rupees * 100,
        "coverage_amount": 50_000_000,
        "currency": "INR",
        "grace_period_days": 30,
    })
}

pub fn usual_plans() -> Value {
    json!({ "1A": plan(3650), "2A": plan(5840), "2A1C": plan(7300), "2A2C": plan(8760) })
}

pub fn person(relationship: &str, first_name: &str, born: &str) -> Value {
    json!({ "salutation": "ms", "first_name": first_name, "last_name": "Rao", "date_of_birth": born, "gender": "female", "relationship": relationship })
}

pub fn profile(first_name: &str) -> Value {
    let mut holder = person("self", first_name, "1990-06-21");
    holder.as_object_mut().unwrap().remove("relationship");
    with(holder, json!({ "phone": "+915550100123" }))
}

pub fn nominee(dependant_id: &str) -> Value {
    json!({ "type": "dependant", "dependant_id": dependant_id })
}

pub fn nominee_with_appointee(dependant_id: &str) -> Value {
    with(
        nominee(dependant_id),
        json!({ "appointee": { "name": "Uma Rao", "relationship": "Aunt" } }),
    )
}

pub fn external_nominee() -> Value {
    json!({ "type": "external", "salutation": "Mrs", "name": "Spouse Name", "date_of_birth": "1992-04-15",
            "relationship": "spouse", "gender": "female", "phone": "+919999999999" })
}

pub fn alone(benefit_id: &str) -> Value {
    json!({ "benefit_id": benefit_id, "dependant_ids": [] })
}

pub fn application(benefit_id: &str, dependant_ids: &[&str]) -> Value {
    json!({ "benefit_id": benefit_id, "dependant_ids": dependant_ids, "nominee_details": external_nominee() })
}

pub struct Member {
    pub id: String,
    pub email: String,
    pub client: Client,
}

/// These need only an admin, so they work on a server in another process too.
impl Client {
    pub async fn provider(&self, settings: Value) -> String {
        text(
            &self
                .post("/benefit_providers", with(json!({ "name": "Sahyadri Health" }), settings))
                .await
                .created()["id"],
        )
    }

    pub async fn benefit_of(&self, provider_id: &str, details: Value) -> String {
        let benefit = json!({
            "name": "Family Health",
            "provider_id": provider_id,
            "benefit_type": "insurance_policy",
            "benefit_details": with(json!({ "plans": usual_plans() }), details),
        });
        text(&self.post("/benefits", benefit).await.created()["id"])
    }

    pub async fn api_key(&self, role: &str, provider_ids: &[&str]) -> Value {
        self.post(
            "/api_keys",
            json!({ "name": "An app", "role": role, "provider_ids": provider_ids }),
        )
        .await
        .created()
    }

    pub async fn issuer_key(&self, provider_id: &str) -> Value {
        let key = json!({ "name": "An insurer", "role": "provider", "provider_ids": [provider_id], "may_issue": true });
        self.post("/api_keys", key).await.created()
    }

    pub async fn sign_up(&self) -> Member {
        let email = format!("member{}@example.com", unique());
        Member::from_token(
            self,
            self.post("/auth/sign_up", json!({ "email": email, "password": PASSWORD }))
                .await
                .created(),
            email,
        )
    }

    pub async fn partner_member(&self, key: &Value, external_id: &str) -> Member {
        let token = self
            .header("api-key", &text(&key["key"]))
            .post("/auth/token", json!({ "external_id": external_id }))
            .await
            .ok();
        Member::from_token(self, token, String::new())
    }

    pub async fn update_policy(&self, policy: &Value, update: Value) -> Response {
        self.patch(&format!("/insurance_policies/{}", text(&policy["id"])), update).await
    }

    pub async fn activate(&self, policy: &Value, terms: Value) -> Value {
        let number = format!("P-{}", unique());
        self.update_policy(
            policy,
            with(json!({ "status": "active", "external_policy_id": number }), terms),
        )
        .await
        .without_warnings(200)
    }
}

impl TestApp {
    pub async fn benefit(&self) -> String {
        self.benefit_with(json!({})).await
    }

    pub async fn benefit_with(&self, details: Value) -> String {
        self.admin.benefit_of(&self.admin.provider(json!({})).await, details).await
    }

    pub async fn member(&self) -> Member {
        self.member_with(json!({})).await
    }

    pub async fn member_with(&self, details: Value) -> Member {
        let member = self.anyone.sign_up().await;
        self.confirm_address(&member, &member.email).await;
        member.onboarded(details).await
    }

    /// As if the member had opened the link in its mail.
    pub async fn confirm_address(&self, member: &Member, address: &str) {
        let statement = format!(
            "UPDATE users SET verified_emails = verified_emails || '{{{address}}}' WHERE id = '{}'",
            member.id
        );
        self.sql(&statement).await;
    }

    pub async fn staff(&self, role: &str) -> (String, String) {
        let email = format!("{role}{}@example.com", unique());
        let staff = self
            .admin
            .post(
                "/staff_accounts",
                json!({ "name": "Sam", "email": email, "password": PASSWORD, "role": role }),
            )
            .await;
        (text(&staff.created()["id"]), email)
    }
}

impl Member {
    pub fn from_token(anyone: &Client, token: Value, email: String) -> Self {
        Self {
            id: text(&token["user_id"]),
            email,
            client: anyone.bearer(&text(&token["access_token"])),
        }
    }

    pub async fn onboarded(self, details: Value) -> Self {
        self.client
            .post(
                &self.path("/complete_onboarding"),
                with(profile(&format!("Asha{}", unique())), details),
            )
            .await
            .ok();
        self
    }

    pub fn path(&self, rest: &str) -> String {
        format!("/users/{}{rest}", self.id)
    }

    pub fn policy_path(&self, policy: &Value, rest: &str) -> String {
        self.path(&format!("/insurance_policies/{}{rest}", text(&policy["id"])))
    }

    pub async fn add(&self, person: Value) -> String {
        text(&self.client.post(&self.path("/dependants"), person).await.created()["id"])
    }

    pub async fn spouse(&self) -> String {
        self.add(person("spouse", &format!("Meera{}", unique()), "1992-04-15")).await
    }

    pub async fn child(&self, born: &str) -> String {
        self.add(person("child", &format!("Tara{}", unique()), born)).await
    }

    pub async fn preview(&self, application: Value) -> Response {
        self.client.post(&self.path("/insurance_policies/preview"), application).await
    }

    pub async fn preview_form(&self, application: Value) -> Response {
        self.client
            .post(&self.path("/insurance_policies/preview_enrollment_form"), application)
            .await
    }

    pub async fn try_buy(&self, application: Value) -> Response {
        self.client.post(&self.path("/insurance_policies"), application).await
    }

    pub async fn buy(&self, application: Value) -> Value {
        self.try_buy(application).await.created()
    }

    pub async fn read(&self, policy: &Value) -> Value {
        self.client.get(&self.policy_path(policy, "")).await.ok()
    }
}
