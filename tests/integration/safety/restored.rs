//! A backup, and a server on its restored database.

use platform::jobs::Runner;
use services::Services;
use sqlx::PgPool;
use tempfile::TempDir;

use crate::support::*;

pub struct Backup(TempDir);

/// A server on a restored database. The sandbox remembers all that has happened since the backup.
pub struct Restored {
    pub url: String,
    pub admin: Client,
    pub pool: PgPool,
    pub jobs: Runner,
}

impl Backup {
    pub async fn of(app: &TestApp) -> Self {
        app.run_jobs().await;
        let backup = Self(tempfile::tempdir().unwrap());
        output_of(&["backup", &backup.file(), "--database-url", &app.database_url]).await;
        backup
    }

    pub fn file(&self) -> String {
        format!("{}/backup", self.0.path().display())
    }

    pub async fn restore(&self, app: &TestApp) -> Restored {
        let url = empty_database().await;
        assert!(
            output_of(&["restore", &self.file(), "--database-url", &url])
                .await
                .contains("/console/hold")
        );
        Restored::start(app, &url).await
    }
}

impl Restored {
    pub async fn start(app: &TestApp, database_url: &str) -> Self {
        let pool = coverdesk::connection::connect(database_url, 10).await.unwrap();
        let config = services::Config { pool: pool.clone(), ..app.simulation.config.clone() };
        let services = Services::start(config).await.unwrap();
        let jobs = services.runner().await.unwrap();
        let url = app.server_of(services).await;
        Self { admin: app.admin.at(&url), url, pool, jobs }
    }

    pub async fn release(&self) {
        self.jobs.catch_up().await.unwrap();
        self.admin.post("/hold/release", json!({})).await.expect(204);
        self.jobs.catch_up().await.unwrap();
    }

    pub async fn differences(&self) -> Vec<(String, i64)> {
        let page = self.admin.get("/payment_differences").await.ok();
        let mut all: Vec<_> = (page["data"].as_array().unwrap().iter())
            .map(|one| (text(&one["kind"]), one["amount"].as_i64().unwrap() / 100))
            .collect();
        all.sort();
        all
    }
}
