//! Random secrets, their hashes, and the secrets that come from the installation's key.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::{DecodingKey, EncodingKey};
use sha2::{Digest, Sha256};

pub struct Secret {
    bytes: Vec<u8>,
    pub signing_key: EncodingKey,
    pub checking_key: DecodingKey,
}

impl Secret {
    pub fn new(key: &str) -> crate::Result<Self> {
        let bytes = &hash(&format!("token secret:{key}"));
        let unusable =
            |_| crate::Error::Internal("the token secret is not usable as an HS256 key".to_owned());
        Ok(Self {
            bytes: bytes.to_vec(),
            signing_key: EncodingKey::from_secret(bytes).map_err(unusable)?,
            checking_key: DecodingKey::from_secret(bytes).map_err(unusable)?,
        })
    }

    /// A hash that cannot be recomputed without the secret. `purpose` keeps its uses apart.
    pub fn derive(&self, purpose: &str, parts: &[&[u8]]) -> [u8; 32] {
        derive(&self.bytes, purpose, parts)
    }
}

pub(crate) fn derive(secret: &[u8], purpose: &str, parts: &[&[u8]]) -> [u8; 32] {
    let mut hasher = Sha256::new();
    for part in [purpose.as_bytes()].iter().chain(parts).chain([&secret]) {
        hasher.update((part.len() as u64).to_be_bytes());
        hasher.update(part);
    }
    hasher.finalize().into()
}

/// 256 random bits, safe in a URL and a cookie.
pub fn random_text() -> String {
    URL_SAFE_NO_PAD.encode(rand::random::<[u8; 32]>())
}

/// A fast hash is enough for a secret from [`random_text`].
pub fn hash(secret: &str) -> [u8; 32] {
    Sha256::digest(secret).into()
}
