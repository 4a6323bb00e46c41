//! `coverdesk backup` and `restore`, through PostgreSQL's own programs.

use std::path::{Path, PathBuf};

use anstream::println;
use anyhow::{Context, ensure};
use clap::Args;
use database::migrations;
use platform::hold;
use platform::installation::Mode;
use platform::sealing::Sealer;
use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection, Row};
use tokio::process::Command;
use url::Url;

use crate::connection::Database;
use crate::secret_key;
use crate::settings::DatabaseSettings;
use database::cluster::programs;

const ON_HOLD: &str =
    "Nothing is collected, refunded or sent until an admin releases it, at /console/hold.";
const PROTOCOL_VIOLATION: &str = "08P01";

#[derive(Args)]
pub struct Options {
    /// The backup file
    file: PathBuf,
    #[command(flatten)]
    database: DatabaseSettings,
}

/// It does not migrate, so it can be run before an upgrade.
pub async fn backup(options: Options) -> anyhow::Result<()> {
    let Options { file, database: settings } = options;
    ensure!(!file.exists(), "{} already exists. Choose another name", file.display());
    let database = Database::existing(&settings).await?;
    ensure!(
        !migrations::is_empty(&database.pool).await?,
        "there is nothing to back up here. Check DATABASE_URL or --data-dir"
    );
    // Only its owner can read it, and it gets its name only once it is whole.
    let folder =
        file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let partial = tempfile::NamedTempFile::new_in(folder)
        .with_context(|| format!("could not write in {}", folder.display()))?;
    run(program("pg_dump", &database)
        .await?
        .args(["--format=custom", "--file"])
        .arg(partial.path()))
    .await?;
    partial.persist_noclobber(&file)?;
    database.close().await;
    println!("Saved to {}. It holds personal data.", file.display());
    let key = match (&settings.secret_key, &settings.database_url) {
        (None, None) => settings.data_dir.join(secret_key::FILE).display().to_string(),
        _ => "COVERDESK_SECRET_KEY".to_owned(),
    };
    println!("Its secrets are sealed under {key}. Keep a copy of that in another place.");
    Ok(())
}

#[derive(Args)]
pub struct RestoreOptions {
    #[command(flatten)]
    common: Options,
    /// For a private PostgreSQL: a copy of the file `secret-key` from the old data folder [default: FILE.key, if it exists]
    #[arg(long, conflicts_with_all = ["database_url", "secret_key"])]
    key_file: Option<PathBuf>,
}

pub async fn restore(options: RestoreOptions) -> anyhow::Result<()> {
    let Options { file, database: settings } = options.common;
    let saved_key = match options.key_file {
        Some(path) => Some(
            secret_key::read(&path)?.with_context(|| format!("{} holds no key", path.display()))?,
        ),
        None => secret_key::read(&file.with_added_extension("key"))?,
    };
    let backup =
        std::fs::File::open(&file).with_context(|| format!("could not read {}", file.display()))?;
    let database = Database::reach(&settings, Mode::Maintenance).await?;
    ensure!(
        migrations::is_empty(&database.pool).await?,
        "this database already has data, which is never overwritten. Restore into an empty database or a new --data-dir"
    );
    run(program("pg_restore", &database)
        .await?
        .args(["--single-transaction", "--no-owner", "--no-privileges", "--no-comments"])
        .stdin(backup))
    .await?;
    crate::connection::prepare(&database.pool, Mode::Maintenance).await?;
    hold::after_restore(&mut *database.pool.acquire().await?, chrono::Utc::now()).await?;
    let mut key = settings.secret_key()?;
    if let Some((data_dir, saved)) = database.data_dir().zip(saved_key)
        && settings.secret_key.is_none()
    {
        data_dir.write(secret_key::FILE, &saved)?;
        key = Some(saved);
    }
    let fault = secret_key::fault(&Sealer::new(&key.unwrap_or_default()), &database.pool).await?;
    database.close().await;
    println!("Restored from {}. {ON_HOLD}", file.display());
    if let Some(fault) = fault {
        println!("{fault}.");
    }
    Ok(())
}

/// For data that came back by other means, such as a snapshot of the disk.
pub async fn hold(settings: DatabaseSettings) -> anyhow::Result<()> {
    Database::check_exists(&settings)?;
    let database = Database::open(&settings, Mode::Maintenance).await?;
    hold::after_restore(&mut *database.pool.acquire().await?, chrono::Utc::now()).await?;
    database.close().await;
    println!("{ON_HOLD}");
    Ok(())
}

/// Other users can read a command line, so the password goes in the environment.
async fn program(name: &str, database: &Database) -> anyhow::Result<Command> {
    ensure!(
        is_direct(&database.url).await?,
        "{name} would change the settings of a pooler's shared connections. Give this command a DATABASE_URL that leads straight to PostgreSQL"
    );
    // A newer pg_restore sends settings that an older server refuses.
    let version = database.pool.acquire().await?.server_version_num();
    let folder = programs::installed(version.map(|number| number / 10_000))
        .or_else(|| programs::installed(None));
    // The folder may hold only links to some of the programs.
    let initdb = folder.and_then(|folder| folder.join("initdb").canonicalize().ok());
    let sibling =
        initdb.map(|initdb| initdb.with_file_name(name)).filter(|program| program.is_file());
    let mut command = Command::new(sibling.unwrap_or_else(|| name.into()));
    // PostgreSQL's programs would trust only a file in the home folder.
    if let (None, Some(authorities)) =
        (std::env::var_os("PGSSLROOTCERT"), std::env::var_os("SSL_CERT_FILE"))
        && database.url.contains("sslmode=verify")
    {
        command.env("PGSSLROOTCERT", authorities);
    }
    let mut url = Url::parse(&database.url)?;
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

async fn run(command: &mut Command) -> anyhow::Result<()> {
    let output = command
        .output()
        .await
        .context("pg_dump and pg_restore are needed. Install PostgreSQL's client programs")?;
    ensure!(
        output.status.success(),
        "nothing was changed. {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(())
}
