//! Brings a database up to date, and keeps a demo's data apart from real data.

use std::sync::LazyLock;
use std::time::Duration;

use sqlx::migrate::{MigrateError, Migrator};
use sqlx::{PgPool, PgTransaction};

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Production,
    Demo,
    /// An operator's command, which works on either kind of data.
    Maintenance,
}

static MIGRATOR: LazyLock<Migrator> = LazyLock::new(|| {
    let mut migrator = sqlx::migrate!("../../migrations");
    migrator.set_locking(false);
    migrator
});

fn too_new(version: i64) -> String {
    format!(
        "the database is from a newer Coverdesk (it has migration {version}). Run that version or a later one"
    )
}

pub async fn is_empty(pool: &PgPool) -> Result<bool> {
    Ok(sqlx::query_scalar("SELECT to_regclass('_sqlx_migrations') IS NULL").fetch_one(pool).await?)
}

/// The server's version, and whether it has migrations to come.
pub async fn describe(pool: &PgPool) -> Result<String> {
    let server: String =
        sqlx::query_scalar("SELECT split_part(current_setting('server_version'), ' ', 1)")
            .fetch_one(pool)
            .await?;
    let applied: Vec<(i64, Vec<u8>)> = if is_empty(pool).await? {
        Vec::new()
    } else {
        sqlx::query_as("SELECT version, checksum FROM _sqlx_migrations").fetch_all(pool).await?
    };
    for (version, checksum) in &applied {
        let known = MIGRATOR.iter().find(|migration| migration.version == *version);
        if *known.ok_or_else(|| Error::Internal(too_new(*version)))?.checksum != **checksum {
            return Err(Error::Internal(format!(
                "the database's migration {version} differs from this version's"
            )));
        }
    }
    let is_current = applied.len() == MIGRATOR.iter().len();
    let state = if is_current { "up to date" } else { "to be migrated at the next start" };
    Ok(format!("ok, PostgreSQL {server}, {state}"))
}

/// A transaction's lock, because sqlx's own belongs to a session, and PgBouncer shares those out.
/// Waiting servers hold no connection, so they cannot starve the one that migrates.
async fn migration_lock(pool: &PgPool) -> Result<PgTransaction<'static>> {
    loop {
        let mut transaction = pool.begin().await?;
        let attempt = sqlx::query_scalar(
            "SELECT pg_try_advisory_xact_lock(hashtext('coverdesk migrations'))",
        );
        if attempt.fetch_one(&mut *transaction).await? {
            return Ok(transaction);
        }
        transaction.rollback().await?;
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
}

/// Safe to run from several servers at once.
pub async fn prepare(pool: &PgPool, mode: Mode) -> Result<()> {
    let lock = migration_lock(pool).await?;
    MIGRATOR.run(pool).await.map_err(|error| {
        Error::Internal(match error {
            MigrateError::VersionMissing(version) => too_new(version),
            other => format!("the database could not be migrated: {other}"),
        })
    })?;
    crate::jobs::migrate(pool).await?;
    lock.rollback().await?;
    sqlx::query("INSERT INTO installation (is_demo, generated_secret) VALUES ($1, $2) ON CONFLICT DO NOTHING")
        .bind(mode == Mode::Demo)
        .bind(rand::random::<[u8; 32]>())
        .execute(pool)
        .await?;
    let is_demo: bool =
        sqlx::query_scalar("SELECT is_demo FROM installation").fetch_one(pool).await?;
    match (mode, is_demo) {
        (Mode::Production, true) => Err(Error::Internal(
            "this is a demo's data. Use `coverdesk demo`, or another data folder or database"
                .to_owned(),
        )),
        (Mode::Demo, false) => Err(Error::Internal(
            "this is real data, not a demo's. Give the demo its own --data-dir".to_owned(),
        )),
        _ => Ok(()),
    }
}

pub(crate) async fn generated_secret(pool: &PgPool) -> Result<Vec<u8>> {
    Ok(sqlx::query_scalar("SELECT generated_secret FROM installation").fetch_one(pool).await?)
}

/// For a demo's data: where its sandbox was last running.
pub async fn sandbox_url(pool: &PgPool) -> Result<Option<String>> {
    Ok(sqlx::query_scalar("SELECT CASE WHEN is_demo THEN sandbox_url END FROM installation")
        .fetch_one(pool)
        .await?)
}

pub async fn set_sandbox_url(pool: &PgPool, url: &str) -> Result<()> {
    sqlx::query("UPDATE installation SET sandbox_url = $1").bind(url).execute(pool).await?;
    Ok(())
}
