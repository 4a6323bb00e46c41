//! Encrypts the secrets that have to be read again, under a key that is not in the database.

use chacha20poly1305::aead::Aead;
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};
use sqlx::PgPool;

use crate::{Error, Result, secrets};

/// Tells a sealed value from one that was stored without a key.
const MARK: &[u8] = b"sealed1:";
const NONCE_BYTES: usize = 24;

/// Without a key, it leaves values as they are.
pub struct Sealer(Option<XChaCha20Poly1305>);

impl Sealer {
    pub fn new(key: Option<&str>) -> Self {
        Self(key.map(|key| XChaCha20Poly1305::new(&secrets::hash(key).into())))
    }

    pub fn seal(&self, plain: &[u8]) -> Result<Vec<u8>> {
        let Some(cipher) = &self.0 else { return Ok(plain.to_vec()) };
        let nonce: [u8; NONCE_BYTES] = rand::random();
        let text = (cipher.encrypt(&nonce.into(), plain))
            .map_err(|_| Error::Internal("a secret could not be sealed".to_owned()))?;
        Ok([MARK, &nonce, &text].concat())
    }

    /// `None` if it was sealed under a key that this server does not have.
    pub fn open(&self, stored: &[u8]) -> Option<Vec<u8>> {
        let Some(sealed) = stored.strip_prefix(MARK) else { return Some(stored.to_vec()) };
        let (nonce, text) = sealed.split_first_chunk::<NONCE_BYTES>()?;
        self.0.as_ref()?.decrypt(nonce.into(), text).ok()
    }

    /// Seals what was stored before there was a key.
    pub(crate) async fn catch_up(&self, pool: &PgPool) -> Result<()> {
        if self.0.is_none() {
            return Ok(());
        }
        for plain in stored_secrets(pool).await?.iter().filter(|stored| !stored.starts_with(MARK)) {
            sqlx::query!(
                "WITH endpoints AS (UPDATE webhook_endpoints SET secret = $2 WHERE secret = $1)
                 UPDATE second_factors SET sealed_secret = $2 WHERE sealed_secret = $1",
                plain,
                self.seal(plain)?
            )
            .execute(pool)
            .await?;
        }
        Ok(())
    }

    /// Says what is wrong, if stored secrets need another key.
    pub async fn fault(&self, pool: &PgPool) -> Result<Option<String>> {
        let lost =
            stored_secrets(pool).await?.iter().filter(|stored| self.open(stored).is_none()).count();
        Ok((lost > 0).then(|| {
            format!("{lost} of the webhook secrets and second factors cannot be read. Set COVERDESK_SECRET_KEY to the key that they were sealed with")
        }))
    }
}

async fn stored_secrets(pool: &PgPool) -> Result<Vec<Vec<u8>>> {
    let found = sqlx::query_scalar!(
        r#"SELECT secret AS "secret!" FROM webhook_endpoints WHERE removed_at IS NULL
           UNION ALL SELECT sealed_secret FROM second_factors"#
    );
    Ok(found.fetch_all(pool).await?)
}
