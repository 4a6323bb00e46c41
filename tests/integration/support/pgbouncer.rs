//! PgBouncer in transaction mode, in front of a test's database.

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, PgConnection};
use tokio::net::{TcpListener, UnixStream};

use super::eventually;

pub struct PgBouncer {
    pub url: String,
    child: Child,
    _folder: tempfile::TempDir,
}

/// Where scripts/setup puts it.
fn program() -> PathBuf {
    let home = || PathBuf::from(std::env::var_os("HOME").unwrap()).join(".cache");
    std::env::var_os("XDG_CACHE_HOME").map_or_else(home, PathBuf::from).join("coverdesk/pgbouncer")
}

/// PgBouncer does not run as root, and no other user may reach PostgreSQL's socket. Gives a port that leads there.
async fn relay_to(socket: PathBuf) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let port = listener.local_addr().unwrap().port();
    tokio::spawn(async move {
        while let Ok((mut client, _)) = listener.accept().await {
            client.set_nodelay(true).unwrap();
            let mut server = UnixStream::connect(&socket).await.unwrap();
            tokio::spawn(
                async move { tokio::io::copy_bidirectional(&mut client, &mut server).await },
            );
        }
    });
    port
}

impl PgBouncer {
    /// It has three connections for all its clients, so each is passed from one to another.
    pub async fn start(database_url: &str, max_prepared_statements: u32) -> Self {
        let options: PgConnectOptions = database_url.parse().unwrap();
        let port = relay_to(options.get_socket().unwrap().join(".s.PGSQL.5432")).await;
        let folder = tempfile::tempdir().unwrap();
        std::fs::set_permissions(&folder, PermissionsExt::from_mode(0o777)).unwrap();
        let (path, file) = (folder.path().display(), folder.path().join("pgbouncer.ini"));
        let user = if nix::unistd::Uid::effective().is_root() { "user = nobody" } else { "" };
        let settings = format!(
            "[databases]\n* = host=127.0.0.1 port={port} user=coverdesk\n[pgbouncer]\n{user}\nunix_socket_dir = {path}\nauth_type = any\n\
             pool_mode = transaction\ndefault_pool_size = 3\nmax_prepared_statements = {max_prepared_statements}\n"
        );
        std::fs::write(&file, settings).unwrap();
        let child = Command::new(program())
            .arg(file)
            .stderr(Stdio::null())
            .spawn()
            .expect("run scripts/setup");
        let url = format!(
            "postgresql://coverdesk@localhost:6432/{}?host={path}",
            options.get_database().unwrap()
        );
        let bouncer = Self { url, child, _folder: folder };
        let options = bouncer.url.parse::<PgConnectOptions>().unwrap().extra_float_digits(None);
        eventually("PgBouncer", async || PgConnection::connect_with(&options).await.ok()).await;
        bouncer
    }
}

impl Drop for PgBouncer {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
