//! Gives a repeated request its first answer.
//!
//! The answer is saved in the transaction that does the work, so there is never work without an
//! answer. Of two requests at once with one key, the second to commit is rolled back, and gets the
//! answer of the first.

use std::cell::Cell;
use std::time::Duration;

use chacha20poly1305::aead::Aead;
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};
use domain::{Code, Problem};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::{PgExecutor, PgTransaction};
use uuid::Uuid;

use crate::lease::with_lease;
use crate::{Actor, Caller, Error, Platform, Result};

const NONCE_BYTES: usize = 24;

tokio::task_local! {
    static IS_REPLAY: Cell<bool>;
}

/// Also says whether the answer was an earlier one.
pub async fn noting_replay<T>(request: impl Future<Output = T>) -> (T, bool) {
    IS_REPLAY.scope(Cell::new(false), async { (request.await, IS_REPLAY.with(Cell::get)) }).await
}

fn replay<T>(answer: Result<T, Problem>) -> Result<T> {
    _ = IS_REPLAY.try_with(|is_replay| is_replay.set(true));
    Ok(answer?)
}

pub struct Idempotency<'a> {
    platform: &'a Platform,
    key: Option<Key>,
}

struct Key {
    hash: [u8; 32],
    request_hash: [u8; 32],
    cipher: XChaCha20Poly1305,
}

impl<'a> Idempotency<'a> {
    /// `request` names the operation and holds its input, without any password.
    pub fn new(platform: &'a Platform, caller: &Caller, request: &impl Serialize) -> Result<Self> {
        // A partner may change keys between a request and its repeat.
        let owner = match caller.actor {
            Actor::Partner { partner_id, .. } => partner_id.0,
            _ => caller.id().unwrap_or(Uuid::nil()),
        };
        Self::for_key(platform, owner.as_bytes(), caller.idempotency_key.as_deref(), request)
    }

    pub fn for_key(
        platform: &'a Platform,
        owner: &[u8],
        key: Option<&str>,
        request: &impl Serialize,
    ) -> Result<Self> {
        let Some(key) = key else {
            return Ok(Self { platform, key: None });
        };
        let derive = |purpose: &str, extra: &[u8]| {
            crate::secrets::derive(
                &platform.0.idempotency_salt,
                purpose,
                &[owner, key.as_bytes(), extra],
            )
        };
        let key = Key {
            hash: derive("idempotency key", &[]),
            request_hash: derive("idempotent request", &serde_json::to_vec(request)?),
            cipher: XChaCha20Poly1305::new(&derive("idempotent answer", &[]).into()),
        };
        Ok(Self { platform, key: Some(key) })
    }

    /// `work` must end its transaction with [`Self::commit`].
    ///
    /// It is boxed: an async function holds its argument twice, and a few of those nested overflow the stack.
    pub fn run<T: Serialize + DeserializeOwned>(
        &self,
        work: impl Future<Output = Result<T>>,
    ) -> impl Future<Output = Result<T>> {
        self.replay_or_do(Box::pin(work))
    }

    async fn replay_or_do<T: Serialize + DeserializeOwned>(
        &self,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let Some(key) = &self.key else {
            return work.await;
        };
        if let Some(answer) = self.saved(key).await? {
            return replay(answer);
        }
        let error = match work.await {
            Ok(answer) => return Ok(answer),
            Err(error) => error,
        };
        if let Error::Refused(problem) = &error
            && problem.code.status() < 500
            && key.save(self.platform, self.platform.pool(), &Err::<(), _>(problem)).await?
        {
            return Err(error);
        }
        self.saved(key).await?.map_or(Err(error), replay)
    }

    pub async fn commit<T: Serialize + Sync>(
        &self,
        mut transaction: PgTransaction<'_>,
        answer: T,
    ) -> Result<T> {
        if let Some(key) = &self.key
            && !key.save(self.platform, &mut *transaction, &Ok::<_, ()>(&answer)).await?
        {
            return Err(Error::Internal(
                "another request with this idempotency key finished first".to_owned(),
            ));
        }
        transaction.commit().await?;
        Ok(answer)
    }

    /// Replaces the answer that was committed, when the work went on after its transaction.
    pub async fn revise<T: Serialize + Sync>(&self, answer: T) -> Result<T> {
        if let Some(key) = &self.key {
            sqlx::query!(
                "UPDATE idempotent_answers SET sealed_answer = $2 WHERE key_hash = $1",
                &key.hash[..],
                key.seal(self.platform, &Ok::<_, ()>(&answer))?
            )
            .execute(self.platform.pool())
            .await?;
        }
        Ok(answer)
    }

    /// For what is kept apart from any transaction. It replaces whatever the key had.
    pub async fn keep(&self, answer: &(impl Serialize + Sync), lifetime: Duration) -> Result<()> {
        let Some(key) = &self.key else { return Ok(()) };
        sqlx::query!(
            "INSERT INTO idempotent_answers (key_hash, request_hash, sealed_answer, expires_at)
             VALUES ($1, $2, $3, now() + $4)
             ON CONFLICT (key_hash) DO UPDATE SET sealed_answer = $3, expires_at = excluded.expires_at",
&key.hash[..], &key.request_hash[..], key.seal(self.platform, &Ok::<_, ()>(answer))?, lifetime as _).execute(self.platform.pool()).await?;
        Ok(())
    }

    pub async fn kept<T: DeserializeOwned>(&self) -> Result<Option<T>> {
        let Some(key) = &self.key else { return Ok(None) };
        Ok(self.saved(key).await?.transpose()?)
    }

    /// Another request with this key waits until `work` is done, on any server.
    pub fn alone<T>(
        &self,
        work: impl Future<Output = Result<T>>,
    ) -> impl Future<Output = Result<T>> {
        let subject = self.key.as_ref().and_then(|key| key.hash.first_chunk().copied());
        with_lease(self.platform, subject.map_or_else(Uuid::now_v7, Uuid::from_bytes), work)
    }

    async fn saved<T: DeserializeOwned>(&self, key: &Key) -> Result<Option<Result<T, Problem>>> {
        let found = sqlx::query!(
            "SELECT request_hash, sealed_answer
             FROM idempotent_answers
             WHERE key_hash = $1 AND expires_at > now()",
            &key.hash[..]
        )
        .fetch_optional(self.platform.pool())
        .await?;
        let Some(saved) = found else {
            return Ok(None);
        };
        if saved.request_hash != key.request_hash {
            let detail = "This Idempotency-Key was already used for a different request. Send a \
                          new key with each new request.";
            return Err(Code::IdempotencyKeyReused.because(detail).into());
        }
        let opened = self.platform.sealer().open(&saved.sealed_answer).unwrap_or_default();
        let answer = (opened.split_first_chunk::<NONCE_BYTES>())
            .and_then(|(nonce, text)| key.cipher.decrypt(nonce.into(), text).ok())
            .ok_or_else(|| {
                Code::Conflict.because(
                    "This request has been answered before, but this server lacks the key to that \
                     answer. Look up what it did, and do not send it again.",
                )
            })?;
        Ok(Some(serde_json::from_slice(&answer)?))
    }
}

impl Key {
    /// An answer can hold an API key, and a caller's key can be guessed, so it is sealed twice.
    fn seal(&self, platform: &Platform, answer: &impl Serialize) -> Result<Vec<u8>> {
        let nonce: [u8; NONCE_BYTES] = rand::random();
        let text = (self.cipher.encrypt(&nonce.into(), serde_json::to_vec(answer)?.as_slice()))
            .map_err(|_| Error::Internal("an answer could not be encrypted".to_owned()))?;
        platform.sealer().seal(&[nonce.as_slice(), &text].concat())
    }

    /// False if the key already has an answer.
    async fn save(
        &self,
        platform: &Platform,
        executor: impl PgExecutor<'_>,
        answer: &(impl Serialize + Sync),
    ) -> Result<bool> {
        let saved = sqlx::query!(
            "INSERT INTO idempotent_answers AS kept (
                 key_hash, request_hash, sealed_answer, expires_at)
             VALUES ($1, $2, $3, now() + interval '24 hours')
             ON CONFLICT (key_hash) DO UPDATE
             SET request_hash = $2, sealed_answer = $3, expires_at = excluded.expires_at
             WHERE kept.expires_at <= now()",
            &self.hash[..],
            &self.request_hash[..],
            self.seal(platform, answer)?
        )
        .execute(executor)
        .await?;
        Ok(saved.rows_affected() == 1)
    }
}
