//! Encrypts the secrets that have to be read again, under a key that is not in the database.

use chacha20poly1305::aead::Aead;
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};
use sqlx::PgPool;

use crate::{Error, Result, secrets};

/// Starts every sealed value.
const MARK: &[u8] = b"sealed1:";
const NONCE_BYTES: usize = 24;
const BATCH: i64 = 1000;

pub struct Sealer(XChaCha20Poly1305);

impl Sealer {
    pub fn new(key: &str) -> Self {
        Self(XChaCha20Poly1305::new(&secrets::hash(key).into()))
    }

    pub fn seal(&self, plain: &[u8]) -> Result<Vec<u8>> {
        let nonce: [u8; NONCE_BYTES] = rand::random();
        let text = (self.0.encrypt(&nonce.into(), plain))
            .map_err(|_| Error::Internal("a secret could not be sealed".to_owned()))?;
        Ok([MARK, &nonce, &text].concat())
    }

    /// `None` if it was sealed under another key.
    pub fn open(&self, stored: &[u8]) -> Option<Vec<u8>> {
        let (nonce, text) = stored.strip_prefix(MARK)?.split_first_chunk::<NONCE_BYTES>()?;
        self.0.decrypt(nonce.into(), text).ok()
    }

    /// Migrates what releases up to 0.2.0 stored with no key. SQL cannot, as it has no key either.
    pub async fn seal_the_unsealed(&self, pool: &PgPool) -> Result<()> {
        self.seal_again(pool, false, |plain| Some(plain.to_vec())).await
    }

    /// Seals under this key whatever `old` opens. A repeat does no harm.
    pub async fn take_over_from(&self, old: &Self, pool: &PgPool) -> Result<()> {
        self.seal_again(pool, true, |sealed| old.open(sealed)).await
    }

    async fn seal_again(
        &self,
        pool: &PgPool,
        are_sealed: bool,
        read: impl Fn(&[u8]) -> Option<Vec<u8>>,
    ) -> Result<()> {
        let mut after: (String, Vec<u8>) = Default::default();
        loop {
            let batch = sqlx::query!(
                r#"SELECT kind AS "kind!", id AS "id!", value AS "value!" FROM stored_secrets
                   WHERE (kind, id) > ($1, $2) AND (position($3 IN value) = 1) = $4
                   ORDER BY kind, id LIMIT $5"#,
                after.0,
                after.1,
                MARK,
                are_sealed,
                BATCH
            )
            .fetch_all(pool)
            .await?;
            let Some(last) = batch.last() else { return Ok(()) };
            after = (last.kind.clone(), last.id.clone());
            for stored in batch {
                let Some(plain) = read(&stored.value) else { continue };
                sqlx::query!(
                    "WITH endpoint AS (
                         UPDATE webhook_endpoints SET secret = $3
                         WHERE uuid_send(id) = $1 AND secret = $2),
                     factor AS (
                         UPDATE second_factors SET sealed_secret = $3
                         WHERE user_id = encode(substr($1, 1, 16), 'hex')::uuid AND sealed_secret = $2)
                     UPDATE idempotent_answers SET sealed_answer = $3
                     WHERE key_hash = $1 AND sealed_answer = $2",
                    stored.id, stored.value, self.seal(&plain)?
                )
                .execute(pool)
                .await?;
            }
        }
    }

    /// How many webhook secrets and second factors need another key.
    pub async fn count_unreadable(&self, pool: &PgPool) -> Result<usize> {
        let lasting = sqlx::query_scalar!(
            r#"SELECT value AS "value!" FROM stored_secrets
               WHERE kind <> 'answer' AND position($1 IN value) = 1"#,
            MARK
        );
        Ok(lasting
            .fetch_all(pool)
            .await?
            .iter()
            .filter(|stored| self.open(stored).is_none())
            .count())
    }
}
