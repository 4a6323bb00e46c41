//! One private PostgreSQL for the test process. Each test gets a copy of a migrated database.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{LazyLock, Mutex};

use database::cluster::{Cluster, DataDir};
use sqlx::{AssertSqlSafe, Connection, PgConnection};

/// It is never dropped: PostgreSQL stops when the process does, and the next run clears its folder.
static CLUSTER: LazyLock<Cluster> = LazyLock::new(|| {
    std::thread::spawn(|| tokio::runtime::Runtime::new().unwrap().block_on(start())).join().unwrap()
});

/// The databases of tests that have ended. Left for the next run to drop, they would stall it for minutes.
static FINISHED: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// A test has a thread of its own, so this is dropped when the test ends.
struct InUse(RefCell<Vec<String>>);

impl Drop for InUse {
    fn drop(&mut self) {
        FINISHED.lock().unwrap().append(self.0.get_mut());
    }
}

thread_local!(static IN_USE: InUse = const { InUse(RefCell::new(Vec::new())) });

async fn start() -> Cluster {
    let folder = |slot: u32| {
        std::env::temp_dir()
            .join(format!("coverdesk-tests-{}/{slot}", nix::unistd::Uid::effective()))
    };
    let data_dir = (0..).find_map(|slot| DataDir::try_lock(&folder(slot)).unwrap()).unwrap();
    let cluster = Cluster::start(data_dir).await.unwrap();

    let mut admin = PgConnection::connect(&cluster.url_for("postgres")).await.unwrap();
    let leftovers: Vec<String> =
        sqlx::query_scalar("SELECT datname::text FROM pg_database WHERE datname LIKE 'test%'")
            .fetch_all(&mut admin)
            .await
            .unwrap();
    let drops = leftovers.iter().map(|name| format!("DROP DATABASE {name} WITH (FORCE)"));
    for statement in
        ["ALTER SYSTEM SET fsync = off".to_owned(), "SELECT pg_reload_conf()".to_owned()]
            .into_iter()
            .chain(drops)
    {
        sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut admin).await.unwrap();
    }
    cluster.empty_database().await.unwrap();
    let pool = coverdesk::connection::connect(&cluster.url(), 2).await.unwrap();
    database::migrations::run(&pool).await.unwrap();
    pool.close().await;
    cluster
}

/// Already migrated.
pub async fn new_database() -> String {
    copy_of("coverdesk").await
}

pub async fn empty_database() -> String {
    copy_of("template0").await
}

async fn copy_of(template: &str) -> String {
    static CREATED: AtomicU32 = AtomicU32::new(0);
    let name = format!("test_{}", CREATED.fetch_add(1, Ordering::Relaxed));
    let mut admin = PgConnection::connect(&CLUSTER.url_for("postgres")).await.unwrap();
    IN_USE.with(|in_use| in_use.0.borrow_mut().push(name.clone()));
    let finished = std::mem::take(&mut *FINISHED.lock().unwrap());
    let drops = finished.iter().map(|name| format!("DROP DATABASE IF EXISTS {name} WITH (FORCE)"));
    for statement in drops.chain([format!("CREATE DATABASE {name} TEMPLATE {template}")]) {
        sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut admin).await.unwrap();
    }
    CLUSTER.url_for(&name)
}
