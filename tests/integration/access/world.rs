//! One actor of each kind, and fresh records of the owner's for each attempt.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::table::{Door, Row};
use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Who {
    Stranger,
    /// The owner, with a cookie where a token is needed, or the other way round.
    WrongKindOfProof,
    Owner,
    OtherMember,
    Partner,
    OtherPartner,
    /// Its key only collects.
    Provider,
    /// The same provider, with a key that may issue.
    Issuer,
    /// Its key may issue too.
    OtherProvider,
    Staff,
    OtherStaff,
    Agent,
    OtherAgent,
    Clerk,
    Admin,
}

impl Who {
    pub const ALL: [Self; 15] = [
        Self::Stranger,
        Self::WrongKindOfProof,
        Self::Owner,
        Self::OtherMember,
        Self::Partner,
        Self::OtherPartner,
        Self::Provider,
        Self::Issuer,
        Self::OtherProvider,
        Self::Staff,
        Self::OtherStaff,
        Self::Agent,
        Self::OtherAgent,
        Self::Clerk,
        Self::Admin,
    ];
}

pub struct World {
    pub app: TestApp,
    /// How long the last attempt's own request took.
    pub took: Cell<Duration>,
    /// Sets records up. It is an account of its own, so that no attempt can end its session.
    admin: Client,
    owner: Member,
    provider_id: String,
    account_id: String,
    spouse_id: String,
    /// Where the owner rents, and `Staff` works.
    location_id: String,
    /// The policy that was supplied last. Records that belong to a policy are made for this one.
    policy: RefCell<Option<Value>>,
    emails: BTreeMap<Who, String>,
    keys: BTreeMap<Who, String>,
    clients: RefCell<BTreeMap<(Who, Door), Client>>,
}

impl World {
    pub async fn new() -> Self {
        Self::on(TestApp::start().await).await
    }

    pub async fn on(app: TestApp) -> Self {
        let admin = app.admin.clone();
        let provider_id = admin.provider(json!({ "registers_patients": false })).await;
        let keys = [
            (Who::Partner, admin.api_key("partner", &[]).await),
            (Who::OtherPartner, admin.api_key("partner", &[]).await),
            (Who::Provider, admin.api_key("provider", &[&provider_id]).await),
            (Who::OtherProvider, admin.issuer_key(&admin.provider(json!({})).await).await),
            (Who::Issuer, admin.issuer_key(&provider_id).await),
        ];
        // The owner has both a password and a partner, so that one set of records serves every actor.
        let owner = app.member().await;
        app.sql(&format!(
            "UPDATE users SET partner_id = '{}' WHERE id = '{}'",
            text(&keys[0].1["id"]),
            owner.id
        ))
        .await;
        let location_id = app.location(json!({})).await;
        let (agent_id, agent) = app.staff("agent").await;
        admin.patch(&owner.path(""), json!({ "agent_id": agent_id })).await.ok();
        let emails = BTreeMap::from([
            (Who::Agent, agent),
            (Who::OtherAgent, app.staff("agent").await.1),
            (Who::Clerk, app.staff("clerk").await.1),
            (Who::Owner, owner.email.clone()),
            (Who::WrongKindOfProof, owner.email.clone()),
            (Who::OtherMember, app.member().await.email),
            (Who::Staff, app.staff_of(&[&location_id]).await),
            (Who::OtherStaff, app.staff_of(&[&app.location(json!({})).await]).await),
            (Who::Admin, app.staff("admin").await.1),
        ]);
        let keys = keys.into_iter().map(|(who, key)| (who, text(&key["key"]))).collect();
        let account_id = app.give_wallet(&owner, 10_000_000).await;
        Self {
            spouse_id: owner.spouse().await,
            app,
            admin,
            owner,
            provider_id,
            account_id,
            location_id,
            policy: RefCell::default(),
            took: Cell::default(),
            emails,
            keys,
            clients: RefCell::default(),
        }
    }

    pub async fn have_everyone_choose(&self, language: &str) {
        self.app.sql(&format!("UPDATE users SET language = '{language}'")).await;
    }

    pub fn is_signed_in(&self, who: Who, door: Door) -> bool {
        who != Who::WrongKindOfProof
            && (self.emails.contains_key(&who)
                || (door == Door::Rest && self.keys.contains_key(&who)))
    }

    pub async fn attempt(&self, row: &Row, who: Who) -> Response {
        let (mut path, mut body) = (row.path_and_query().to_owned(), row.body.to_owned());
        // Before a second factor is supplied, which would keep them from signing in.
        let mut client = self.client(who, row.door).await;
        if row.path().ends_with("/handover_links") || row.path().ends_with("/erase") {
            path = path.replace("{user_id}", "{walk_in}");
        }
        path = path.replace("{line_id}/reopen", "{settled_line_id}/reopen");
        if row.route.starts_with("DELETE") {
            path = path.replace("/deaths/{dependant_id}", "/deaths/{dead_id}");
        }
        if who != Who::Admin {
            body = body.replace("{own_key_id}", "null");
        }
        body = body.replace("{own_key_id}", "\"{key_id}\"");
        self.policy.take();
        let both = format!("{path}{body}");
        if ["renew", "change", "request_id", "certificate", "verification_link"]
            .iter()
            .any(|needs_cover| both.contains(needs_cover))
            && both.contains("policy")
        {
            self.use_policy_that_ends_soon().await;
        }
        for name in both
            .split('{')
            .filter_map(|rest| rest.split_once('}'))
            .map(|(name, _)| name)
            .filter(|name| !name.is_empty() && !name.contains('"'))
        {
            let (placeholder, value) = (format!("{{{name}}}"), self.supply(name).await);
            (path, body) = (path.replace(&placeholder, &value), body.replace(&placeholder, &value));
        }
        if path == "/api/give_code" {
            client = client.header("cookie", "coverdesk_signing_in=challenge%20/");
        }
        if path == "/stripe/webhook" {
            client = client.header("stripe-signature", &stripe_signature(&body, 0));
        }
        if path == "/razorpay/webhook" {
            client = client.header("x-razorpay-signature", &razorpay_signature(&body));
        }
        let sent_at = Instant::now();
        let response = match row.route {
            "POST /console/bulk" => client.upload(HEADER).await,
            "POST /console/members/import" => client.post_file(&path, None, b"family_id").await,
            "POST /console/bank/statements" => client.post_file(&path, None, b"Date").await,
            "POST /console/organisation/logo" => client.post_file(&path, None, LOGO).await,
            "POST /console/benefits/{benefit_id}/documents" => {
                client.post_file(&path, Some("wording"), WORDING).await
            }
            "PUT /organisation/logo" => client.put_bytes(&path, LOGO).await,
            _ => client
                .try_send(row.method().parse().unwrap(), &path, "application/json", body.into())
                .await
                .unwrap(),
        };
        self.took.set(sent_at.elapsed());
        if path.ends_with("wallet") {
            self.admin
                .put(&self.owner.path("/wallet"), json!({ "account_id": self.account_id }))
                .await
                .ok();
        }
        if path.contains("webhook_endpoint") {
            self.app.sql("UPDATE webhook_endpoints SET removed_at = now()").await;
        }
        if both.contains("bank_account") {
            self.app.sql("DELETE FROM bank_accounts WHERE created_at > '2001-01-01'").await;
        }
        if both.contains("{on_hold}") {
            self.app.sql("DELETE FROM holds").await;
        }
        if both.contains("_code}")
            || both.contains("{challenged}")
            || path.contains("second_factor")
        {
            self.app
                .sql("DELETE FROM second_factors; UPDATE users SET has_second_factor = false WHERE has_second_factor")
                .await;
        }
        if ["sign_", "sign-in/", "take_over", "password", "sessions", "second_factor"]
            .iter()
            .any(|ends_sessions| path.contains(ends_sessions))
        {
            self.clients.borrow_mut().retain(|(other, _), _| {
                *other != who && self.emails.get(other) != self.emails.get(&who)
            });
        }
        response
    }

    async fn client(&self, who: Who, door: Door) -> Client {
        if let Some(client) = self.clients.borrow().get(&(who, door)) {
            return client.clone();
        }
        let anyone = self.app.anyone.header("origin", &self.app.anyone.base_url);
        let client = match (self.emails.get(&who), self.keys.get(&who)) {
            (Some(email), _) if (door == Door::Rest) == (who == Who::WrongKindOfProof) => {
                self.app.browser_of(email).await
            }
            (Some(email), _) => self.app.token_of(email).await.header("origin", &anyone.base_url),
            (_, Some(key)) => anyone.token_for_key(key).await.header("api-key", key),
            _ => anyone,
        };
        self.clients.borrow_mut().insert((who, door), client.clone());
        client
    }

    async fn policy(&self) -> Value {
        if let Some(policy) = self.policy.borrow().clone() {
            return policy;
        }
        let benefit = self.admin.benefit_of(&self.provider_id, json!({})).await;
        let policy = self
            .admin
            .post(&self.owner.path("/insurance_policies"), alone(&benefit))
            .await
            .created();
        self.policy.replace(Some(policy.clone()));
        policy
    }

    async fn use_policy_that_ends_soon(&self) -> Value {
        let benefit = self.admin.benefit_of(&self.provider_id, json!({})).await;
        let policy = self
            .admin
            .post(
                &self.owner.path("/insurance_policies"),
                application(&benefit, &[&self.spouse_id]),
            )
            .await
            .created();
        self.policy
            .replace(Some(self.admin.activate(&policy, json!({ "end_date": "2027-02-01" })).await));
        policy
    }

    async fn pay_in_cash(&self) -> Value {
        let path = self.owner.policy_path(&self.policy().await, "/account/payments");
        self.admin.post(&path, json!({ "method": "cash", "amount": 100_000 })).await.created()
    }

    /// The owner's agent takes some cash, and hands a part of it in.
    async fn take_an_agents_cash(&self, name: &str) -> String {
        let (agent, shares) = (
            self.client(Who::Agent, Door::Rest).await,
            json!([{ "policy_id": self.policy().await["id"], "amount": 100 }]),
        );
        if name == "sheet_id" {
            return text(
                &agent.post("/collection_sheets", json!({ "shares": shares })).await.created()["id"],
            );
        }
        let receipt = agent
            .post("/receipts", json!({ "method": "cash", "amount": 90_000, "shares": shares }))
            .await
            .created();
        let handover = self
            .admin
            .post("/cash_handovers", json!({ "agent_id": receipt["agent_id"], "amount": 50_000 }))
            .await
            .created();
        match name {
            "receipt_id" => text(&receipt["id"]),
            "holding_agent" => text(&receipt["agent_id"]),
            "office_cash" => "100".to_owned(),
            _ => text(&handover["id"]),
        }
    }

    /// Everyone gets the same one, until the attempt is over. Gives a code from it.
    async fn second_factors(&self, is_on: bool) -> String {
        let sealed = hex::encode(
            self.app.simulation.services.sealer().seal(b"12345678901234567890").unwrap(),
        );
        let sql = format!(
            "INSERT INTO second_factors (user_id, sealed_secret) SELECT id, '\\x{sealed}' FROM users WHERE password_hash IS NOT NULL;
             UPDATE second_factors SET challenge_hash = sha256('challenge'), challenge_expires_at = 'infinity' WHERE user_id = '{}';
             UPDATE users SET has_second_factor = {is_on} WHERE password_hash IS NOT NULL",
            self.owner.id
        );
        self.app.sql(&sql).await;
        code_of("GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ", 0)
    }

    /// To the address that the owner has, so that using it changes nothing.
    async fn owners_link(&self, purpose: &str) -> String {
        let (token, Member { id, email, .. }) = (format!("t{}", unique()), &self.owner);
        self.app.sql(&format!("INSERT INTO mailed_links VALUES (sha256('{token}'), '{purpose}', '{id}', '{email}', 'infinity')")).await;
        token
    }

    /// For an account of its own, as if it had been mailed.
    async fn mailed_link(&self, purpose: &str) -> String {
        let (token, id) = (format!("t{}", unique()), format!("md5('{purpose}')::uuid"));
        let sql = format!(
            "INSERT INTO users (id, role, sign_in_email, password_hash, search_text, created_at) VALUES ({id}, 'member', '{purpose}@example.com', '', '', now()) ON CONFLICT DO NOTHING;
             INSERT INTO mailed_links VALUES (sha256('{token}'), '{purpose}', {id}, '{purpose}@example.com', 'infinity')"
        );
        self.app.sql(&sql).await;
        token
    }

    async fn invitation(&self) -> Value {
        let invitation = json!({ "studioId": self.app.studio(&self.location_id).await, "email": self.owner.email, "billingDay": 5 });
        self.admin.post("/migration-invitations", invitation).await.created()
    }

    async fn supply(&self, name: &str) -> String {
        let (admin, owner) = (&self.admin, &self.owner);
        let create =
            async |path: &str, body: Value| admin.post(&owner.path(path), body).await.created();
        match name {
            "unique" => format!("u{}", unique()),
            "digits" => format!("{:05}", unique()),
            "password" => PASSWORD.to_owned(),
            "user_id" => owner.id.clone(),
            "provider_id" => self.provider_id.clone(),
            "benefit_id" => admin.benefit_of(&self.provider_id, json!({})).await,
            "dependant_id" => {
                text(&create("/dependants", person("child", "Tara", "2020-01-01")).await["id"])
            }
            "dead_id" => {
                let id =
                    text(&create("/dependants", person("child", "Tara", "2020-01-01")).await["id"]);
                admin
                    .post(
                        &owner.path("/deaths"),
                        json!({ "dependant_id": id, "died_on": "2027-01-01" }),
                    )
                    .await
                    .ok();
                id
            }
            "import_id" => {
                let file = format!(
                    "family_id,relationship,first_name,date_of_birth,gender,phone\nf{0},self,Ira{0},1990-06-21,f,5550100123",
                    unique()
                );
                text(&admin.post_bytes("/users/import", file).await.ok()["import_id"])
            }
            "policy_id" => text(&self.policy().await["id"]),
            "entry_id" => text(&self.pay_in_cash().await["id"]),
            "report_id" | "link_id" => {
                let path = owner.policy_path(&self.policy().await, "/account/payments");
                let payment = match name {
                    "link_id" => json!({ "method": "online" }),
                    _ => {
                        json!({ "method": "upi", "amount": 100, "reference": unique().to_string() })
                    }
                };
                let partner = self.app.anyone.token_for_key(&self.keys[&Who::Partner]).await;
                text(&partner.post(&path, payment).await.created()["id"])
            }
            "credit" => {
                self.pay_in_cash().await;
                admin.activate(&self.policy().await, json!({ "end_date": "2027-01-15" })).await;
                "99000".to_owned()
            }
            "payout_id" => {
                let policy = self.policy().await;
                self.pay_in_cash().await;
                admin.update_policy(&policy, json!({ "status": "rejected" })).await.ok();
                text(
                    &admin.get(&owner.policy_path(&policy, "/account")).await.ok()["entries"][0]["id"],
                )
            }
            "receipt_id" | "sheet_id" | "holding_agent" | "handover_id" | "journal_entry_id"
            | "office_cash" => self.take_an_agents_cash(name).await,
            "bank_account_id" => domain::books::MAIN_BANK_ACCOUNT.to_string(),
            "line_id" | "settled_line_id" => {
                admin
                    .post_bytes(
                        "/bank_statements",
                        books::statement_of(
                            unique().into(),
                            &[("14/01/2027", "UPI/ASHA RAO", 500)],
                        ),
                    )
                    .await
                    .ok();
                let id = text(&admin.get("/bank_lines").await.ok()["data"][0]["id"]);
                if name != "line_id" {
                    admin
                        .post(&format!("/bank_lines/{id}/settle"), json!({ "kind": "other" }))
                        .await
                        .ok();
                }
                id
            }
            "statement_upload_id" => {
                let (console, file) = (
                    self.client(Who::Admin, Door::Page).await,
                    books::statement_of(0, &[("14/01/2027", "CASH DEP", 500)]),
                );
                console
                    .post_file("/console/bank/statements", None, file.as_bytes())
                    .await
                    .header("location")
                    .rsplit('/')
                    .next()
                    .unwrap()
                    .to_owned()
            }
            "account_id" => self.account_id.clone(),
            "order_id" => {
                let provider = self.app.anyone.token_for_key(&self.keys[&Who::Provider]).await;
                text(&provider.collect(&self.policy().await, json!({})).await.created()["id"])
            }
            "location_id" => self.location_id.clone(),
            "studio_id" => self.app.studio(&self.location_id).await,
            "rent" => self.app.stripe().price(RENT, &[("product_data[name]", "Rent")]).await,
            "tier" => self.app.tier(1200).await,
            "reservation_id" => {
                let member = Member {
                    client: self.app.token_of(&owner.email).await,
                    id: owner.id.clone(),
                    email: owner.email.clone(),
                };
                self.app.lockout_of(member, &self.location_id, json!({})).await.id
            }
            // Of the lockout that was supplied last.
            "invoice_id" => text(&self.app.stripe().get("/invoices").await.ok()["data"][0]["id"]),
            "invitation_id" => text(&self.invitation().await["id"]),
            "token" => text(&self.invitation().await["url"]).rsplit('/').next().unwrap().to_owned(),
            "filing_id" => {
                let staff = self.app.browser_of(&self.emails[&Who::Staff]).await;
                staff
                    .submit("/console/reports", "file_report", &[("month", "2026-04")])
                    .await
                    .expect(303);
                let page = staff.get("/console/reports?month=2026-04").await.text();
                page.split("/console/reports/filings/").nth(1).unwrap()[..36].to_owned()
            }
            "request_id" => {
                let known = self.policy.borrow().clone();
                let policy = match known {
                    Some(policy) => policy,
                    None => self.use_policy_that_ends_soon().await,
                };
                text(
                    &admin.post(&owner.policy_path(&policy, "/cancel"), json!({})).await.ok()["policy_request_id"],
                )
            }
            "upload_id" => self
                .client(Who::Admin, Door::Page)
                .await
                .upload(HEADER)
                .await
                .header("location")
                .replace("/console/bulk/", ""),
            "odd_upload_id" => {
                let console = self.client(Who::Admin, Door::Page).await;
                let file =
                    format!("{HEADER},Branch\n{},N-1,,,Pune", text(&self.policy().await["id"]));
                let id =
                    console.upload(&file).await.header("location").replace("/console/bulk/", "");
                let checked = format!("policy_uploads WHERE id = '{id}' AND stage = 'checked'");
                eventually("the check", async || {
                    (self.app.count(&checked).await == 1).then_some(())
                })
                .await;
                id
            }
            "review_id" => {
                self.use_policy_that_ends_soon().await;
                let partner = self.app.anyone.token_for_key(&self.keys[&Who::Partner]).await;
                let renamed = json!({ "first_name": format!("Nina{}", unique()) });

                partner
                    .patch(&owner.path(&format!("/dependants/{}", self.spouse_id)), renamed)
                    .await
                    .ok();

                text(&admin.get("/policy_reviews").await.ok()["data"][0]["id"])
            }
            "list" => "members".to_owned(),
            "walk_in" | "handover" => {
                let agent = self.app.token_of(&self.emails[&Who::Agent]).await;
                let id = text(&agent.post("/users", profile("Walk")).await.created()["id"]);
                if name == "walk_in" {
                    return id;
                }
                let link =
                    agent.post(&format!("/users/{id}/handover_links"), json!({})).await.created();
                text(&link["url"]).rsplit('/').next().unwrap().to_owned()
            }
            "member_upload_id" => {
                let console = self.client(Who::Admin, Door::Page).await;
                let checked =
                    console.post_file("/console/members/import", None, b"family_id").await;
                checked.header("location").rsplit('/').next().unwrap().to_owned()
            }
            "document" => "wording".to_owned(),
            "file_id" => text(&admin.put_bytes("/organisation/logo", LOGO).await.ok()["logo_id"]),
            "verification" => {
                let path = owner
                    .policy_path(&self.use_policy_that_ends_soon().await, "/verification_links");
                text(&admin.post(&path, json!({})).await.created()["url"])
                    .rsplit('/')
                    .next()
                    .unwrap()
                    .to_owned()
            }
            "on_hold" => {
                self.app.sql("INSERT INTO holds (cause, since, noticed_at, is_searched) VALUES ('clock', now(), now(), true)").await;
                "false".to_owned()
            }
            "difference_id" => {
                let id = uuid::Uuid::now_v7();
                self.app.sql(&format!("INSERT INTO payment_differences (id, kind, method, amount, recorded_amount, created_at) VALUES ('{id}', 'mismatch', 'wallet', 2, 1, now())")).await;
                id.to_string()
            }
            "lost_rental_id" => {
                let rental = self.app.lockout(&self.location_id, json!({})).await;
                rental.ask("cancel", json!({ "timing": "immediate" })).await.ok();
                self.app.sql(&format!("WITH r AS (DELETE FROM reservations WHERE id = '{}' RETURNING *)
                    INSERT INTO lost_rentals (id, checkout_session_id, subscription_id, customer_id, user_id, studio_id, has_ended, start_date, created_at)
                    SELECT id, checkout_session_id, stripe_subscription_id, last_known ->> 'customer_id', user_id, studio_id, true, start_date, created_at FROM r", rental.id)).await;
                rental.id
            }
            "own_url" => format!("{}/healthz", admin.base_url),
            "endpoint_id" => {
                let partner = self.app.anyone.token_for_key(&self.keys[&Who::Partner]).await;
                text(
                    &partner
                        .post("/webhook_endpoints", json!({ "url": admin.base_url }))
                        .await
                        .created()["id"],
                )
            }
            "message_id" => text(&admin.get("/messages?channel=mail").await.ok()["data"][0]["id"]),
            "reset_token" => self.mailed_link("reset_password").await,
            "address_token" => self.owners_link("verify_address").await,
            "change_token" => self.owners_link("change_address").await,
            "first_code" => self.second_factors(false).await,
            "later_code" | "challenged" => self.second_factors(true).await,
            "key_id" => text(&admin.api_key("partner", &[]).await["id"]),
            "secret" => text(&create("/sign_in_links", json!({})).await["url"])
                .rsplit('/')
                .next()
                .unwrap()
                .to_owned(),
            "session_id" => text(
                &self.app.token_of(&owner.email).await.get("/auth/sessions").await.ok()["data"][0]
                    ["id"],
            ),
            _ => panic!("nothing stands for {{{name}}}"),
        }
    }
}
