//! Runs the migrations.

use std::sync::LazyLock;
use std::time::Duration;

use anyhow::{anyhow, ensure};
use sqlx::migrate::{MigrateError, Migrator};
use sqlx::{FromRow, PgPool, PgTransaction};

static MIGRATOR: LazyLock<Migrator> = LazyLock::new(|| {
    let mut migrator = sqlx::migrate!("../../migrations");
    migrator.set_locking(false);
    migrator
});

#[derive(FromRow)]
struct Applied {
    version: i64,
    checksum: Vec<u8>,
}

fn too_new(version: i64) -> anyhow::Error {
    anyhow!(
        "the database is from a newer Coverdesk (it has migration {version}). \
         Run that version or a later one"
    )
}

pub async fn is_empty(pool: &PgPool) -> anyhow::Result<bool> {
    Ok(sqlx::query_scalar("SELECT to_regclass('_sqlx_migrations') IS NULL").fetch_one(pool).await?)
}

/// The server's version, and whether it has migrations to come.
pub async fn describe(pool: &PgPool) -> anyhow::Result<String> {
    let server: String =
        sqlx::query_scalar("SELECT split_part(current_setting('server_version'), ' ', 1)")
            .fetch_one(pool)
            .await?;
    let applied: Vec<Applied> = if is_empty(pool).await? {
        Vec::new()
    } else {
        sqlx::query_as("SELECT version, checksum FROM _sqlx_migrations").fetch_all(pool).await?
    };
    for Applied { version, checksum } in &applied {
        let known = MIGRATOR.iter().find(|migration| migration.version == *version);
        ensure!(
            *known.ok_or_else(|| too_new(*version))?.checksum == **checksum,
            "the database's migration {version} differs from this version's"
        );
    }
    let is_current = applied.len() == MIGRATOR.iter().len();
    let state = if is_current { "up to date" } else { "to be migrated at the next start" };
    Ok(format!("ok, PostgreSQL {server}, {state}"))
}

/// Safe to run from several servers at once.
pub async fn run(pool: &PgPool) -> anyhow::Result<()> {
    let lock = lock(pool).await?;
    MIGRATOR.run(pool).await.map_err(|error| match error {
        MigrateError::VersionMissing(version) => too_new(version),
        other => anyhow!("the database could not be migrated: {other}"),
    })?;
    Ok(lock.rollback().await?)
}

/// A transaction's lock, because sqlx's own belongs to a session, and PgBouncer shares those out.
/// Waiting servers hold no connection, so they cannot starve the one that migrates.
async fn lock(pool: &PgPool) -> anyhow::Result<PgTransaction<'static>> {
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
