//! Runs a command with `COVERDESK_SQL_DATABASE` set to a new, migrated database. For `scripts/sql`.

use std::process::{Command, ExitCode};

use anyhow::Context;
use database::cluster::{Cluster, DataDir};
use sqlx::PgPool;

const SANDBOX_SCHEMA: &str = include_str!("../../sandbox/src/schema.sql");

#[tokio::main]
async fn main() -> anyhow::Result<ExitCode> {
    let command: Vec<String> = std::env::args().skip(1).collect();
    let (program, arguments) = command.split_first().context("usage: with_database COMMAND")?;

    let folder = tempfile::tempdir()?;
    let data_dir =
        DataDir::try_lock(&folder.path().join("data"))?.context("the folder is in use")?;
    let cluster = Cluster::start(data_dir).await?;
    let pool = PgPool::connect(&cluster.url()).await?;
    database::migrations::run(&pool).await?;
    sqlx::raw_sql(SANDBOX_SCHEMA).execute(&pool).await?;
    pool.close().await;

    let status = Command::new(program)
        .args(arguments)
        .env("COVERDESK_SQL_DATABASE", cluster.url())
        .status()?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
