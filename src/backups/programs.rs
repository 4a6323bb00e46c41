//! Runs the `pg_dump` or `pg_restore` that suits the server.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};
use database::cluster::programs::{find_or_download, versions_of};
use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection, PgPool, Row};
use tokio::process::Command;
use url::Url;

const PROTOCOL_VIOLATION: &str = "08P01";
/// How a file's name starts while it is being written.
pub(super) const PARTIAL: &str = ".coverdesk-partial-";

/// Only its owner can read the file, and it gets its name only once it is whole.
pub async fn dump(pool: &PgPool, url: &str, file: &Path) -> anyhow::Result<()> {
    let server = server_version(pool).await?;
    let installed = tokio::task::spawn_blocking(|| versions_of("pg_dump")).await?;
    let (_, program) = installed.range(server..).next().ok_or_else(|| {
        let found = installed.keys().last().map_or_else(|| "none is installed".to_owned(), |newest| format!("the newest here is {newest}"));
        anyhow!("the database is PostgreSQL {server}, which needs pg_dump {server} or later, and {found}. Install PostgreSQL {server}'s client programs")
    })?;
    let folder =
        file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let partial = tempfile::Builder::new()
        .prefix(PARTIAL)
        .tempfile_in(folder)
        .with_context(|| format!("could not write in {}", folder.display()))?;
    run(connecting(program, url).await?.args(["--format=custom", "--file"]).arg(partial.path()))
        .await?;
    partial.persist_noclobber(file)?;
    Ok(())
}

/// A backup that some `pg_restore` here can read.
pub struct Dump {
    file: PathBuf,
    /// The major version of the `pg_dump` that wrote it.
    version: u32,
    installed: BTreeMap<u32, PathBuf>,
}

impl Dump {
    pub async fn open(file: &Path) -> anyhow::Result<Self> {
        let content =
            File::open(file).with_context(|| format!("could not read {}", file.display()))?;
        let mut installed = versions_of("pg_restore");
        // A machine with no PostgreSQL at all gets the one that `serve` would download.
        if installed.is_empty() {
            find_or_download(None).await?;
            installed = versions_of("pg_restore");
        }
        let (&newest, program) = installed
            .last_key_value()
            .context("pg_restore is needed. Install PostgreSQL's client programs")?;
        let listing = run(Command::new(program).arg("--list").env("LC_ALL", "C").stdin(content)).await.with_context(|| {
            format!("pg_restore {newest}, the newest here, cannot read this file. If a later PostgreSQL made it, install that version")
        })?;
        let written = listing
            .split_once("Dumped by pg_dump version: ")
            .map(|(_, rest)| rest)
            .unwrap_or_default();
        let version = written
            .split(|c: char| !c.is_ascii_digit())
            .next()
            .and_then(|major| major.parse().ok());
        Ok(Self {
            file: file.to_owned(),
            version: version.unwrap_or(newest).min(newest),
            installed,
        })
    }

    pub async fn load(&self, pool: &PgPool, url: &str) -> anyhow::Result<()> {
        let server = server_version(pool).await?;
        // A newer pg_restore sends settings that an older server refuses.
        let suitable = self
            .installed
            .range(self.version..)
            .min_by_key(|(major, _)| (**major > server, major.abs_diff(server)));
        let (major, program) = suitable.context("pg_restore is needed")?;
        let mut command = connecting(program, url).await?;
        command.args(["--single-transaction", "--no-owner", "--no-privileges", "--no-comments"]);
        match run(command.stdin(File::open(&self.file)?)).await {
            Err(error) if *major > server => Err(error.context(format!(
                "this backup needs pg_restore {major}, and the database is PostgreSQL {server}. Restore into PostgreSQL {major} or later"
            ))),
            outcome => outcome.map(drop),
        }
    }
}

async fn server_version(pool: &PgPool) -> anyhow::Result<u32> {
    let number = pool.acquire().await?.server_version_num();
    Ok(number.context("the database does not give its version")? / 10_000)
}

/// Other users can read a command line, so the password goes in the environment.
async fn connecting(program: &Path, database_url: &str) -> anyhow::Result<Command> {
    ensure!(
        is_direct(database_url).await?,
        "pg_dump and pg_restore would change the settings of a pooler's shared connections. Give this command a DATABASE_URL that leads straight to PostgreSQL"
    );
    let mut command = Command::new(program);
    // PostgreSQL's programs would trust only a file in the home folder.
    if let (None, Some(authorities)) =
        (std::env::var_os("PGSSLROOTCERT"), std::env::var_os("SSL_CERT_FILE"))
        && database_url.contains("sslmode=verify")
    {
        command.env("PGSSLROOTCERT", authorities);
    }
    let mut url = Url::parse(database_url)?;
    if let Some(query) = url.query().map(str::to_owned) {
        let (passwords, others): (Vec<&str>, Vec<&str>) =
            query.split('&').partition(|pair| pair.starts_with("password="));
        command.envs(
            passwords
                .iter()
                .flat_map(|pair| form_urlencoded::parse(pair.as_bytes()))
                .map(|(_, password)| ("PGPASSWORD", password.into_owned())),
        );
        url.set_query(Some(others.join("&").as_str()).filter(|query| !query.is_empty()));
    }
    if let Some(password) = url.password() {
        command.env(
            "PGPASSWORD",
            &*percent_encoding::percent_decode_str(password).decode_utf8_lossy(),
        );
        _ = url.set_password(None);
    }
    command.args(["--no-password", "--dbname", url.as_str()]);
    Ok(command)
}

/// A pooler refuses a setting that it does not know, or does not pass it on.
async fn is_direct(url: &str) -> anyhow::Result<bool> {
    let options = url.parse::<PgConnectOptions>()?.options([("coverdesk.direct", "on")]);
    let mut connection = match options.connect().await {
        Err(sqlx::Error::Database(refusal))
            if refusal.code().as_deref() == Some(PROTOCOL_VIOLATION) =>
        {
            return Ok(false);
        }
        other => other?,
    };
    let row = sqlx::raw_sql("SELECT current_setting('coverdesk.direct', true) IS NOT NULL")
        .fetch_one(&mut connection)
        .await?;
    connection.close().await?;
    Ok(row.try_get(0)?)
}

async fn run(command: &mut Command) -> anyhow::Result<String> {
    let output = command.kill_on_drop(true).output().await?;
    ensure!(
        output.status.success(),
        "nothing was changed. {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
