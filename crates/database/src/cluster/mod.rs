//! A private PostgreSQL in the data folder, for when there is no `DATABASE_URL`.
//!
//! It has no TCP port, only a socket in a folder that no other user can enter.

mod data_dir;
mod home;
pub mod programs;
mod supervisor;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
pub use data_dir::DataDir;
use sqlx::{Connection, PgConnection};
use tempfile::TempDir;

use self::home::Home;
use self::supervisor::Supervisor;

const NAME: &str = "coverdesk";
const HOME: &str = "postgres";
const CLUSTER: &str = "cluster";
const URL_FILE: &str = "database-url";
/// The system allows about a hundred bytes for a socket's path, its file name included.
const MAX_SOCKET_DIR_BYTES: usize = 85;
/// Recovery after a crash can take a while.
const START_TIMEOUT: Duration = Duration::from_secs(120);

/// Stops when it is dropped. The fields are in the order in which they must go.
pub struct Cluster {
    supervisor: Supervisor,
    socket_dir: PathBuf,
    _short_socket_dir: Option<TempDir>,
    data_dir: DataDir,
}

impl Cluster {
    /// A folder that cannot be read is not taken for an empty one.
    pub fn is_absent_from(data_dir: &Path) -> bool {
        matches!(data_dir.join(HOME).join(CLUSTER).try_exists(), Ok(false))
    }

    /// For one that was only just made, and holds nothing.
    pub fn discard(self) -> anyhow::Result<()> {
        let Self { supervisor, data_dir, .. } = self;
        drop(supervisor);
        Ok(fs::remove_dir_all(data_dir.path().join(HOME))?)
    }

    pub async fn start(data_dir: DataDir) -> anyhow::Result<Self> {
        let home = Home::open(&data_dir.path().join(HOME))?;
        let version = fs::read_to_string(home.path().join(CLUSTER).join("PG_VERSION"))
            .ok()
            .and_then(|text| text.trim().parse().ok());
        let programs = programs::find_or_download(version).await?;
        if version.is_none() {
            initialise(&home, &programs)?;
        }
        supervisor::stop_leftover(&home.path().join(CLUSTER)).await?;

        // libpq splits a host at commas, and clients differ in how they unescape the rest.
        let suits_a_socket = |path: &str| {
            path.len() <= MAX_SOCKET_DIR_BYTES
                && path.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c))
        };
        let short_socket_dir = if home.path().to_str().is_some_and(suits_a_socket) {
            None
        } else {
            Some(home.temporary_folder()?)
        };
        let (socket_dir, as_postgres_sees_it) = match &short_socket_dir {
            Some(folder) => (folder.path().to_owned(), folder.path().to_owned()),
            None => (home.path().to_owned(), home.inner_path().to_owned()),
        };
        let _ = fs::remove_file(socket_dir.join(".s.PGSQL.5432.lock"));

        let log_path = data_dir.path().join("postgres.log");
        let log = fs::File::create(&log_path)?;
        let mut command = home.command(&programs.join("postgres"));
        command.arg("-D").arg(home.inner_path().join(CLUSTER)).arg("-k").arg(as_postgres_sees_it);
        // Terse errors leave out the values of rows, which can name people.
        command.args([
            "-p",
            "5432",
            "-c",
            "listen_addresses=",
            "-c",
            "log_error_verbosity=terse",
            "-c",
            "jit=off",
        ]);
        command.stdout(log.try_clone()?).stderr(log);

        let cluster = Self {
            supervisor: Supervisor::start(command, home),
            socket_dir,
            _short_socket_dir: short_socket_dir,
            data_dir,
        };
        cluster.create_database().await.with_context(|| {
            format!("PostgreSQL did not start. Its log is {}", log_path.display())
        })?;
        cluster.data_dir.write(URL_FILE, &cluster.url())?;
        Ok(cluster)
    }

    pub fn data_dir(&self) -> &DataDir {
        &self.data_dir
    }

    pub fn url(&self) -> String {
        self.url_for(NAME)
    }

    pub fn url_for(&self, database: &str) -> String {
        format!("postgresql://{NAME}@localhost:5432/{database}?host={}", self.socket_dir.display())
    }

    pub fn url_of_running(data_dir: &Path) -> anyhow::Result<String> {
        fs::read_to_string(data_dir.join(URL_FILE))
            .context("the server on this data folder is still starting. Try again in a moment")
    }

    /// Throws away everything in the database.
    pub async fn empty_database(&self) -> anyhow::Result<()> {
        let mut connection = PgConnection::connect(&self.url_for("postgres")).await?;
        sqlx::raw_sql("DROP DATABASE coverdesk WITH (FORCE)").execute(&mut connection).await?;
        self.create_database().await
    }

    async fn create_database(&self) -> anyhow::Result<()> {
        let give_up_at = Instant::now() + START_TIMEOUT;
        let mut connection = loop {
            match PgConnection::connect(&self.url_for("postgres")).await {
                Ok(connection) => break connection,
                Err(error) if self.supervisor.has_given_up() || Instant::now() > give_up_at => {
                    bail!(error)
                }
                Err(_) => tokio::time::sleep(Duration::from_millis(25)).await,
            }
        };
        let found = sqlx::query("SELECT FROM pg_database WHERE datname = $1")
            .bind(NAME)
            .fetch_optional(&mut connection)
            .await?;
        if found.is_none() {
            sqlx::raw_sql("CREATE DATABASE coverdesk").execute(&mut connection).await?;
        }
        Ok(connection.close().await?)
    }
}

/// The cluster gets its name only when it is whole, so an interrupted first start does no harm.
fn initialise(home: &Home, programs: &Path) -> anyhow::Result<()> {
    for entry in fs::read_dir(home.path())?
        .flatten()
        .filter(|entry| entry.file_name().to_string_lossy().starts_with("new-"))
    {
        let _ = fs::remove_dir_all(entry.path());
    }
    let unfinished = format!("new-{}", std::process::id());
    let mut command = home.command(&programs.join("initdb"));
    command.arg("-D").arg(home.inner_path().join(&unfinished));
    command.args([
        "--username",
        NAME,
        "--auth",
        "trust",
        "--encoding",
        "UTF8",
        "--locale",
        "C",
        "--data-checksums",
    ]);
    let output = command
        .output()
        .with_context(|| format!("could not run initdb from {}", programs.display()))?;
    ensure!(
        output.status.success(),
        "initdb failed: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(fs::rename(home.path().join(unfinished), home.path().join(CLUSTER))?)
}
