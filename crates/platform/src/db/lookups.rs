//! Lets requests that each want one row share a query.
//!
//! No one waits for company: a batch is whoever arrived during the query before. Nothing is kept,
//! and a query starts after all its keys were asked for, so an answer is as fresh as one of its own.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use domain::Problem;
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, Postgres, Row};
use tokio::sync::oneshot;
use tokio::time::timeout;
use uuid::Uuid;

use super::Relay;
use crate::{Error, Result};

const MAX_BATCH: usize = 32;
/// Another connection joins in when more than this many wait for each query under way. The server then
/// has answers to write while PostgreSQL works, and neither stands idle.
const WAITING_PER_QUERY: usize = 5;
/// One also joins in when a query has taken this long.
const SLOW: Duration = Duration::from_millis(250);
/// Then a connection counts as dead.
const QUERY_TIMEOUT: Duration = Duration::from_secs(15);

type Statement = Query<'static, Postgres, PgArguments>;
type Reply = oneshot::Sender<Result<Option<PgRow>, Problem>>;

pub trait Key: Send + Sized + 'static {
    /// The subqueries hide the arrays' lengths, so that one plan serves every batch.
    const ASKED: &'static str;

    fn bind(keys: Vec<Self>, statement: Statement) -> Statement;
}

impl Key for Uuid {
    const ASKED: &'static str = "unnest((SELECT $1)) WITH ORDINALITY asked (id, place)";

    fn bind(keys: Vec<Self>, statement: Statement) -> Statement {
        statement.bind(keys)
    }
}

impl Key for [u8; 32] {
    const ASKED: &'static str = "unnest((SELECT $1)) WITH ORDINALITY asked (hash, place)";

    fn bind(keys: Vec<Self>, statement: Statement) -> Statement {
        statement.bind(keys)
    }
}

impl Key for (Uuid, Uuid) {
    const ASKED: &'static str =
        "unnest((SELECT $1), (SELECT $2)) WITH ORDINALITY asked (user_id, id, place)";

    fn bind(keys: Vec<Self>, statement: Statement) -> Statement {
        let (user_ids, ids): (Vec<Uuid>, Vec<Uuid>) = keys.into_iter().unzip();
        statement.bind(user_ids).bind(ids)
    }
}

pub struct Lookup<K>(Arc<Shared<K>>);

struct Shared<K> {
    relay: Relay,
    sql: Arc<str>,
    queue: Mutex<Queue<K>>,
}

struct Queue<K> {
    waiting: Vec<(K, Reply)>,
    queries: usize,
    last_started_at: Instant,
}

impl<K> Queue<K> {
    /// Those who wait while it is false are taken when a query under way ends.
    fn has_batch(&self) -> bool {
        let enough = (self.queries * WAITING_PER_QUERY + 1).min(MAX_BATCH);
        self.waiting.len() >= enough
            || (!self.waiting.is_empty() && self.last_started_at.elapsed() > SLOW)
    }
}

impl<K: Key> Lookup<K> {
    /// `select` finds at most one row for the row `asked`, whose columns [`Key::ASKED`] names.
    pub fn new(relay: &Relay, select: &str) -> Self {
        let sql = format!(
            "SELECT found.*, asked.place FROM {}, LATERAL ({select} OFFSET 0) found",
            K::ASKED
        );
        let queue = Queue { waiting: Vec::new(), queries: 0, last_started_at: Instant::now() };
        Self(Arc::new(Shared { relay: relay.clone(), sql: sql.into(), queue: Mutex::new(queue) }))
    }

    pub async fn find(&self, key: K) -> Result<Option<PgRow>> {
        let (reply, answer) = oneshot::channel();
        self.0.update(|queue| queue.waiting.push((key, reply)));
        Ok(answer.await.map_err(|_| Error::Internal("a lookup was dropped".to_owned()))??)
    }
}

impl<K: Key> Shared<K> {
    /// Then starts a query, if one is due.
    fn update(self: &Arc<Self>, change: impl FnOnce(&mut Queue<K>)) {
        let mut queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut queue);
        if queue.has_batch() {
            queue.queries += 1;
            queue.last_started_at = Instant::now();
            let (keys, replies) = queue.waiting.drain(..).unzip();
            tokio::spawn(self.clone().answer(keys, replies));
        }
    }

    async fn answer(self: Arc<Self>, keys: Vec<K>, replies: Vec<Reply>) {
        let found = self.fetch(keys).await;
        self.update(|queue| queue.queries -= 1);
        match found {
            Ok(rows) => {
                for (reply, row) in replies.into_iter().zip(rows) {
                    _ = reply.send(Ok(row));
                }
            }
            Err(error) => {
                let problem = Error::from(error).into_problem();
                for reply in replies {
                    _ = reply.send(Err(problem.clone()));
                }
            }
        }
    }

    /// In the order of the keys.
    async fn fetch(&self, keys: Vec<K>) -> sqlx::Result<Vec<Option<PgRow>>> {
        let mut found: Vec<Option<PgRow>> = keys.iter().map(|_| None).collect();
        let statement = K::bind(keys, sqlx::query(AssertSqlSafe(self.sql.clone())));
        let mut connection = self.relay.take().await?;
        let Ok(rows) = timeout(QUERY_TIMEOUT, statement.fetch_all(&mut *connection)).await else {
            connection.close();
            return Err(sqlx::Error::Io(std::io::ErrorKind::TimedOut.into()));
        };
        let rows = rows?;
        self.relay.pass_on(connection);
        for row in rows {
            let place: i64 = row.try_get("place")?;
            if let Some(slot) = found.get_mut(place as usize - 1) {
                *slot = Some(row);
            }
        }
        Ok(found)
    }
}
