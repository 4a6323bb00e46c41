//! Keeps a demo's data apart from real data.

use sqlx::PgPool;

use crate::{Error, Result, disk};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Production,
    Demo,
    /// An operator's command, which works on either kind of data.
    Maintenance,
}

/// Marks a new database as real or a demo's, and refuses one of the other kind. It must be migrated.
pub async fn claim(pool: &PgPool, mode: Mode) -> Result<()> {
    let salt: [u8; 32] = rand::random();
    sqlx::query!(
        "INSERT INTO installation (is_demo, idempotency_salt)
         VALUES ($1, $2)
         ON CONFLICT DO NOTHING",
        mode == Mode::Demo,
        &salt[..]
    )
    .execute(pool)
    .await?;
    let is_demo: bool =
        sqlx::query_scalar!("SELECT is_demo FROM installation").fetch_one(pool).await?;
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

pub(crate) async fn idempotency_salt(pool: &PgPool) -> Result<Vec<u8>> {
    Ok(sqlx::query_scalar!("SELECT idempotency_salt FROM installation").fetch_one(pool).await?)
}

/// For a demo's data: where its sandbox was last running.
pub async fn sandbox_url(pool: &PgPool) -> Result<Option<String>> {
    Ok(sqlx::query_scalar!("SELECT CASE WHEN is_demo THEN sandbox_url END FROM installation")
        .fetch_one(pool)
        .await?)
}

pub async fn set_sandbox_url(pool: &PgPool, url: &str) -> Result<()> {
    sqlx::query!("UPDATE installation SET sandbox_url = $1", url).execute(pool).await?;
    Ok(())
}

/// Whether it answers, and has room.
pub async fn check_database(pool: &PgPool) -> Result<()> {
    sqlx::query!("SELECT is_demo FROM installation").fetch_optional(pool).await?;
    if disk::is_full() {
        disk::probe(pool).await;
    }
    if disk::is_full() { Err(crate::error::disk_full().into()) } else { Ok(()) }
}
