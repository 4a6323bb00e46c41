//! The real server and sandbox, in the test's own process, on a database of their own.

use std::time::Duration;

use accounts::admin;
use app::{Bundle, Site};
use chrono::TimeDelta;
use coverdesk::demo::{Simulation, SimulationSettings};
use coverdesk::http::{Listener, router};
use domain::accounts::StaffInput;
use platform::Caller;
use services::{Config, Services};
use sqlx::{AssertSqlSafe, PgPool};

use super::{Client, Value, json, logs, postgres, text};

pub const PASSWORD: &str = "correct horse battery";
pub const SECRET_KEY: &str = "a key of at least thirty-two bytes, kept apart";
pub const ADMIN_EMAIL: &str = "admin@example.com";

pub fn token_secret() -> [u8; 32] {
    platform::secrets::hash(&format!("token secret:{SECRET_KEY}"))
}

pub struct TestApp {
    pub anyone: Client,
    pub admin: Client,
    pub sandbox: Client,
    pub database_url: String,
    pub simulation: Simulation,
}

async fn free_port() -> Listener {
    Listener::bind("127.0.0.1:0".parse().unwrap()).await.unwrap()
}

fn serve(listener: Listener, services: Services, bundle: Option<Bundle>) -> Client {
    let client = Client::new(listener.url().as_str());
    tokio::spawn(listener.serve(
        router(Site::new(services, None, bundle), Default::default()),
        std::future::pending(),
    ));
    client
}

impl TestApp {
    pub async fn start() -> Self {
        Self::at("2027-01-15T06:00:00Z").await
    }

    pub async fn at(now: &str) -> Self {
        logs::start();
        let (listener, database_url) = (free_port().await, postgres::new_database().await);
        let settings = SimulationSettings {
            database_url: database_url.clone(),
            secret_key: SECRET_KEY.to_owned(),
            public_url: listener.url().clone(),
            time_zone: chrono_tz::Asia::Kolkata,
            now: Some(now.parse().unwrap()),
            upstream_timeout: Duration::from_secs(3),
            sandbox_port: 0,
            opens_wallets: false,
            allows_private_webhooks: true,
        };
        let simulation = Simulation::start(settings).await.unwrap();
        let services = &simulation.services;
        let admin: StaffInput = serde_json::from_value(
            json!({ "name": "Anita", "email": ADMIN_EMAIL, "password": PASSWORD, "role": "admin" }),
        )
        .unwrap();
        admin::create_staff(services.accounts(), &Caller::system(), &admin).await.unwrap();
        let authenticated = admin::authenticate_first_admin(services.accounts(), &Caller::system())
            .await
            .unwrap()
            .unwrap();
        let token = authenticated
            .into_token_lasting(services.accounts(), TimeDelta::hours(2))
            .await
            .unwrap()
            .access_token;

        let anyone = serve(listener, services.clone(), None);
        Self {
            admin: anyone.bearer(&token),
            anyone,
            sandbox: Client::new(simulation.sandbox_url.as_str()),
            database_url,
            simulation,
        }
    }

    /// Another server on the same database, with other settings. Gives its address.
    pub async fn second_server(&self, change: impl FnOnce(&mut Config)) -> String {
        let mut config = self.simulation.config.clone();
        change(&mut config);
        self.server_of(Services::start(config).await.unwrap()).await
    }

    pub async fn server_of(&self, services: Services) -> String {
        serve(free_port().await, services, None).base_url
    }

    pub async fn server_with(&self, bundle: Bundle) -> String {
        serve(free_port().await, self.simulation.services.clone(), Some(bundle)).base_url
    }

    pub fn pool(&self) -> &PgPool {
        &self.simulation.config.pool
    }

    pub async fn sql(&self, statement: &str) {
        sqlx::raw_sql(AssertSqlSafe(statement)).execute(self.pool()).await.unwrap();
    }

    /// `rows` is a table, with a `WHERE` clause if need be.
    pub async fn count(&self, rows: &str) -> i64 {
        sqlx::query_scalar(AssertSqlSafe(format!("SELECT count(*) FROM {rows}")))
            .fetch_one(self.pool())
            .await
            .unwrap()
    }

    pub async fn set_clock(&self, now: &str) {
        self.sandbox.put("/control/clock", json!({ "now": now })).await.ok();
    }

    pub async fn fault(&self, service: &str, fault: &str, skip: u32, times: u32) {
        self.sandbox
            .post(
                "/control/faults",
                json!({ "service": service, "fault": fault, "skip": skip, "times": times }),
            )
            .await
            .ok();
    }

    pub async fn calls(&self) -> Value {
        self.sandbox.get("/control/calls").await.ok()
    }

    pub async fn try_sign_in(&self, email: &str, password: &str) -> super::Response {
        self.anyone.post("/auth/sign_in", json!({ "email": email, "password": password })).await
    }

    pub async fn token_of(&self, email: &str) -> Client {
        self.anyone.bearer(&text(&self.try_sign_in(email, PASSWORD).await.ok()["access_token"]))
    }

    pub async fn browser_of(&self, email: &str) -> Client {
        let browser = self.anyone.header("origin", &self.anyone.base_url);
        let response = browser
            .submit("/sign-in", "sign_in", &[("email", email), ("password", PASSWORD)])
            .await
            .expect(303);
        browser.with_session_from(&response)
    }
}
