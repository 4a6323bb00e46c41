//! Time-based codes (RFC 6238), and the recovery codes that stand in for them.

use chrono::Utc;
use domain::accounts::SecondFactorSecret;
use platform::{Error, Result};
use totp_rs::{Builder, Secret, Totp};

const RECOVERY_CODES: usize = 10;

pub fn new_secret() -> [u8; 20] {
    rand::random()
}

/// The crate's defaults are those of every authenticator app, with one step of drift.
fn totp(secret: &[u8], issuer: &str, account: &str) -> Result<Totp> {
    // A colon parts the two in the address.
    Builder::new()
        .with_secret(Secret::new(secret.into()))
        .with_issuer(Some(issuer.replace(':', " ")))
        .with_account_name(account.replace(':', " "))
        .build()
        .map_err(|_| Error::Internal("a second factor's secret is not usable".to_owned()))
}

pub fn for_the_app(secret: &[u8], issuer: &str, account: &str) -> Result<SecondFactorSecret> {
    let totp = totp(secret, issuer, account)?;
    let uri =
        totp.to_url().map_err(|_| Error::Internal("a second factor has no address".to_owned()))?;
    Ok(SecondFactorSecret { secret: totp.secret().to_base32(), uri })
}

/// The step to which the code belongs, if it is a right one now.
pub fn step_of(secret: &[u8], code: &str) -> Option<i64> {
    let step =
        totp(secret, "any", "any").ok()?.check(code, Utc::now().timestamp().unsigned_abs())?;
    step.try_into().ok()
}

/// Each has 80 bits, so a fast hash is enough to keep it.
pub fn new_recovery_codes() -> Vec<String> {
    let group = || format!("{:05x}", rand::random_range(0..1_u32 << 20));
    (0..RECOVERY_CODES).map(|_| [group(), group(), group(), group()].join("-")).collect()
}
