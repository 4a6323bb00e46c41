//! Requests that each want one row share a query.
//!
//! Requests that arrive together share a query, and those that arrive during it share the next one.
//! Nothing is cached, so an answer is as fresh as that of a query of its own.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use domain::{Code, Problem};
use sqlx::{PgConnection, PgPool};
use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::{Error, Result};

/// This many waiting requests always start a query.
const FULL_BATCH: usize = 32;
/// A further query starts when more than this many requests wait for each one that is running. The
/// server then writes answers while PostgreSQL works.
const WAITING_PER_QUERY: usize = 5;
/// A request waits this long at most for someone else's query.
const QUEUE_TIMEOUT: Duration = Duration::from_millis(50);
/// After this, the connection counts as dead.
const QUERY_TIMEOUT: Duration = Duration::from_secs(15);

/// A query that answers many keys at once.
pub trait Lookup: 'static {
    type Key: Send + Sync;
    type Found: Send;

    /// Gives one answer for each key, in the order of the keys.
    ///
    /// Write the keys as `unnest((SELECT $1::uuid[])) WITH ORDINALITY`. The subquery hides the
    /// array's length from the planner, so one plan serves every batch.
    fn fetch(
        connection: &mut PgConnection,
        keys: &[Self::Key],
    ) -> impl Future<Output = sqlx::Result<Vec<Self::Found>>> + Send;
}

type Reply<L> = oneshot::Sender<Result<<L as Lookup>::Found, Problem>>;

pub struct Batcher<L: Lookup>(Arc<Shared<L>>);

struct Shared<L: Lookup> {
    pool: PgPool,
    queue: Mutex<Queue<L>>,
}

struct Queue<L: Lookup> {
    waiting: Vec<(L::Key, Reply<L>)>,
    running: usize,
    /// A query is about to take everyone who waits.
    is_starting: bool,
    is_overdue: bool,
}

impl<L: Lookup> Queue<L> {
    fn has_batch(&self) -> bool {
        let enough = if self.is_overdue { 1 } else { self.running * WAITING_PER_QUERY + 1 };
        !self.is_starting && self.waiting.len() >= enough.min(FULL_BATCH)
    }
}

impl<L: Lookup> Batcher<L> {
    pub fn new(pool: &PgPool) -> Self {
        let queue = Mutex::new(Queue {
            waiting: Vec::new(),
            running: 0,
            is_starting: false,
            is_overdue: false,
        });
        Self(Arc::new(Shared { pool: pool.clone(), queue }))
    }

    pub async fn find(&self, key: L::Key) -> Result<L::Found> {
        let (reply, mut receiver) = oneshot::channel();
        self.0.update(|queue| queue.waiting.push((key, reply)));
        let answer = match timeout(QUEUE_TIMEOUT, &mut receiver).await {
            Ok(answer) => answer,
            Err(_) => {
                self.0.update(|queue| queue.is_overdue = true);
                receiver.await
            }
        };
        Ok(answer.map_err(|_| Error::Internal("a lookup gave too few answers".to_owned()))??)
    }
}

impl<L: Lookup> Shared<L> {
    /// Changes the queue, and then starts a query if one is due.
    fn update(self: &Arc<Self>, change: impl FnOnce(&mut Queue<L>)) {
        let mut queue = self.queue();
        change(&mut queue);
        if queue.has_batch() {
            queue.is_starting = true;
            tokio::spawn(self.clone().answer());
        }
        queue.is_overdue = false;
    }

    fn queue(&self) -> MutexGuard<'_, Queue<L>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Requests that are ready to run join first. It does not wait for any others.
    async fn take_batch(&self) -> (Vec<L::Key>, Vec<Reply<L>>) {
        tokio::task::yield_now().await;
        let mut queue = self.queue();
        queue.is_starting = false;
        queue.running += 1;
        queue.waiting.drain(..).unzip()
    }

    async fn answer(self: Arc<Self>) {
        let (keys, replies) = self.take_batch().await;
        let outcome = self.fetch(&keys).await;
        self.update(|queue| queue.running -= 1);
        match outcome {
            Ok(found) => {
                for (reply, found) in replies.into_iter().zip(found) {
                    _ = reply.send(Ok(found));
                }
            }
            // One row that cannot be read must fail only its own request.
            Err(problem) if keys.len() > 1 && problem.code != Code::Unavailable => {
                for (key, reply) in keys.chunks(1).zip(replies) {
                    if let Some(answer) =
                        self.fetch(key).await.map(|mut found| found.pop()).transpose()
                    {
                        _ = reply.send(answer);
                    }
                }
            }
            Err(problem) => {
                for reply in replies {
                    _ = reply.send(Err(problem.clone()));
                }
            }
        }
    }

    async fn fetch(&self, keys: &[L::Key]) -> Result<Vec<L::Found>, Problem> {
        let mut connection = self.pool.acquire().await.map_err(Error::from)?;
        let Ok(outcome) = timeout(QUERY_TIMEOUT, L::fetch(&mut connection, keys)).await else {
            // The pool would test it, which could hang too.
            connection.close_on_drop();
            return Err(Error::from(sqlx::Error::Io(std::io::ErrorKind::TimedOut.into())).into());
        };
        Ok(outcome.map_err(Error::from)?)
    }
}
