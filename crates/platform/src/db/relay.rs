//! Passes a connection from one request straight to the next. Giving it back to the pool costs a round trip.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::pool::PoolConnection;
use sqlx::{PgConnection, PgPool, Postgres};

/// After either, a connection goes back to the pool, so that other work can have it.
const LINGER: Duration = Duration::from_millis(2);
const MAX_USES: usize = 16;

#[derive(Clone)]
pub struct Relay {
    pool: PgPool,
    spares: Arc<Mutex<Spares>>,
}

#[derive(Default)]
struct Spares {
    /// With the time that each was left.
    held: Vec<(Held, Instant)>,
    is_swept: bool,
}

/// If it is dropped, the pool tests it as usual.
pub struct Held {
    connection: PoolConnection<Postgres>,
    uses: usize,
}

impl Relay {
    pub fn new(pool: &PgPool) -> Self {
        Self { pool: pool.clone(), spares: Arc::default() }
    }

    pub async fn take(&self) -> sqlx::Result<Held> {
        if let Some((held, _)) = self.spares().held.pop() {
            return Ok(held);
        }
        Ok(Held { connection: self.pool.acquire().await?, uses: 0 })
    }

    /// Only for a connection whose last statement ran to its end, outside any transaction.
    pub fn pass_on(&self, mut held: Held) {
        held.uses += 1;
        if held.uses < MAX_USES {
            let mut spares = self.spares();
            spares.held.push((held, Instant::now()));
            if !std::mem::replace(&mut spares.is_swept, true) {
                tokio::spawn(self.clone().sweep());
            }
        }
    }

    fn spares(&self) -> MutexGuard<'_, Spares> {
        self.spares.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn sweep(self) {
        loop {
            tokio::time::sleep(LINGER).await;
            let mut spares = self.spares();
            spares.held.retain(|(_, left_at)| left_at.elapsed() < LINGER);
            if spares.held.is_empty() {
                spares.is_swept = false;
                return;
            }
        }
    }
}

impl Held {
    /// For a connection that may be dead, whose test could hang.
    pub fn close(mut self) {
        self.connection.close_on_drop();
    }
}

impl Deref for Held {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        &self.connection
    }
}

impl DerefMut for Held {
    fn deref_mut(&mut self) -> &mut PgConnection {
        &mut self.connection
    }
}
