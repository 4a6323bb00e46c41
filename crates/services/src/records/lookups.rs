//! Lets requests that each want one row share a query.
//!
//! No one waits for company: a batch is whoever arrived during the query before. Nothing is kept,
//! and a query starts after all its keys were asked for, so an answer is as fresh as one of its own.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use domain::Problem;
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, PgPool, Postgres, Row};
use tokio::sync::{Notify, oneshot};
use uuid::Uuid;

use crate::{Error, Result};

const MAX_BATCH: usize = 32;
/// Another connection joins in when more than this many wait for each query under way. The server then
/// has answers to write while PostgreSQL works, and neither stands idle.
const WAITING_PER_QUERY: usize = 5;
/// One also joins in when a query has taken this long.
const SLOW: Duration = Duration::from_millis(250);
/// Then the connection goes back to the pool, so that other work gets its turn.
const BATCHES_PER_CONNECTION: usize = 16;
/// How long a worker keeps its connection for more requests. Giving it back costs a round trip.
const LINGER: Duration = Duration::from_millis(2);
/// Then a connection counts as dead.
const PATIENCE: Duration = Duration::from_secs(15);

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

impl Key for (Uuid, Uuid, Uuid) {
    const ASKED: &'static str = "unnest((SELECT $1), (SELECT $2), (SELECT $3)) WITH ORDINALITY asked (session_id, user_id, id, place)";

    fn bind(keys: Vec<Self>, statement: Statement) -> Statement {
        let (session_ids, user_ids, ids): (Vec<Uuid>, Vec<Uuid>, Vec<Uuid>) =
            keys.into_iter().collect();
        statement.bind(session_ids).bind(user_ids).bind(ids)
    }
}

pub struct Lookup<K>(Arc<Shared<K>>);

struct Shared<K> {
    pool: PgPool,
    sql: Arc<str>,
    queue: Mutex<Queue<K>>,
    arrival: Notify,
}

struct Queue<K> {
    waiting: Vec<(K, Reply)>,
    /// Workers that wait for a batch, and those that have one.
    idle: usize,
    querying: usize,
    last_started_at: Instant,
}

impl<K> Queue<K> {
    /// Those who wait while it is false are taken when a query under way ends.
    fn has_batch(&self) -> bool {
        let enough = (self.querying * WAITING_PER_QUERY + 1).min(MAX_BATCH);
        self.waiting.len() >= enough
            || (!self.waiting.is_empty() && self.last_started_at.elapsed() > SLOW)
    }
}

impl<K: Key> Lookup<K> {
    /// `select` finds at most one row for the row `asked`, whose columns [`Key::ASKED`] names.
    pub fn new(pool: &PgPool, select: &str) -> Self {
        let sql = format!(
            "SELECT found.*, asked.place FROM {}, LATERAL ({select} OFFSET 0) found",
            K::ASKED
        );
        let queue = Mutex::new(Queue {
            waiting: Vec::new(),
            idle: 0,
            querying: 0,
            last_started_at: Instant::now(),
        });
        Self(Arc::new(Shared {
            pool: pool.clone(),
            sql: sql.into(),
            queue,
            arrival: Notify::new(),
        }))
    }

    pub async fn find(&self, key: K) -> Result<Option<PgRow>> {
        let (reply, answer) = oneshot::channel();
        {
            let mut queue = self.0.queue();
            queue.waiting.push((key, reply));
            self.0.call_worker(&mut queue);
        }
        Ok(answer.await.map_err(|_| Error::Internal("a lookup was dropped".to_owned()))??)
    }
}

impl<K: Key> Shared<K> {
    fn queue(&self) -> MutexGuard<'_, Queue<K>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn call_worker(self: &Arc<Self>, queue: &mut Queue<K>) {
        if !queue.has_batch() {
            return;
        }
        if queue.idle == 0 {
            queue.idle += 1;
            tokio::spawn(self.clone().work());
        } else {
            self.arrival.notify_one();
        }
    }

    /// With `None`, the worker has signed off.
    fn next_batch(self: &Arc<Self>) -> Option<(Vec<K>, Vec<Reply>)> {
        let mut queue = self.queue();
        queue.waiting.retain(|(_, reply)| !reply.is_closed());
        queue.idle -= 1;
        if !queue.has_batch() {
            return None;
        }
        queue.querying += 1;
        queue.last_started_at = Instant::now();
        let size = queue.waiting.len().min(MAX_BATCH);
        let batch = queue.waiting.drain(..size).unzip();
        self.call_worker(&mut queue);
        Some(batch)
    }

    async fn until_batch(&self) {
        while !self.queue().has_batch() {
            self.arrival.notified().await;
        }
    }

    async fn work(self: Arc<Self>) {
        let mut held = None;
        for round in 1usize.. {
            _ = tokio::time::timeout(LINGER, self.until_batch()).await;
            let Some((keys, replies)) = self.next_batch() else { return };
            let found = tokio::time::timeout(PATIENCE, self.fetch(&mut held, keys)).await;
            {
                let mut queue = self.queue();
                queue.querying -= 1;
                queue.idle += 1;
            }
            match found.unwrap_or(Err(sqlx::Error::Io(std::io::ErrorKind::TimedOut.into()))) {
                Ok(rows) => {
                    for (reply, row) in replies.into_iter().zip(rows) {
                        _ = reply.send(Ok(row));
                    }
                }
                Err(error) => {
                    if let Some(mut connection) = held.take() {
                        connection.close_on_drop();
                    }
                    let problem = Error::from(error).into_problem();
                    for reply in replies {
                        _ = reply.send(Err(problem.clone()));
                    }
                }
            }
            if round.is_multiple_of(BATCHES_PER_CONNECTION) {
                held = None;
            }
        }
    }

    /// In the order of the keys.
    async fn fetch(
        &self,
        held: &mut Option<PoolConnection<Postgres>>,
        keys: Vec<K>,
    ) -> sqlx::Result<Vec<Option<PgRow>>> {
        let connection = match held {
            Some(connection) => connection,
            None => held.insert(self.pool.acquire().await?),
        };
        let mut found: Vec<Option<PgRow>> = keys.iter().map(|_| None).collect();
        let statement = K::bind(keys, sqlx::query(AssertSqlSafe(self.sql.clone())));
        for row in statement.fetch_all(&mut **connection).await? {
            let place: i64 = row.try_get("place")?;
            if let Some(slot) = found.get_mut(place as usize - 1) {
                *slot = Some(row);
            }
        }
        Ok(found)
    }
}
