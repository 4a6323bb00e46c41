//! Argon2id, kept off the async runtime.

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use domain::accounts::Password;
use platform::{Error, Result, blocking};
use tokio::sync::Semaphore;

/// Each hash takes 19 MiB, so a burst of sign-ins queues instead of exhausting memory.
static PERMITS: Semaphore = Semaphore::const_new(2);

pub async fn hash(password: Password) -> Result<String> {
    blocking::run(&PERMITS, move || {
        Argon2::default().hash_password(password.as_bytes()).map(|hash| hash.to_string())
    })
    .await?
    .map_err(|_| Error::Internal("a password could not be hashed".to_owned()))
}

/// With no hash it takes as long to say no, so that timing does not tell which accounts exist.
pub async fn verify(password: Password, hash: Option<String>) -> Result<bool> {
    blocking::run(&PERMITS, move || match hash.as_deref().map(PasswordHash::new) {
        Some(Ok(hash)) => Argon2::default().verify_password(password.as_bytes(), &hash).is_ok(),
        _ => {
            let _ = std::hint::black_box(Argon2::default().hash_password(password.as_bytes()));
            false
        }
    })
    .await
}
