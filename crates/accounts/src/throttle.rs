//! Limits guesses and sign-ups. The counts are in the database, so they hold across servers.

use std::net::IpAddr;

use domain::Code;
use domain::ids::UserId;
use language::t;
use platform::{Result, subscriber_of};
use sqlx::PgTransaction;
use tokio::sync::OwnedSemaphorePermit;

use crate::Accounts;

/// Wrong passwords allowed in 15 minutes: for one account from one address, for one account, and
/// from one address. The first is the lowest, so that one stranger cannot lock an account.
const LIMITS: [i32; 3] = [10, 50, 100];

/// The limit for codes, of which there are only a million.
const CODE_LIMITS: [i32; 3] = [5, 10, 100];

/// An attempt counts as wrong until it has succeeded. So only this many from one address, or for one
/// account, are under way at once, and a crowd with right passwords never reaches a limit.
pub(crate) const AT_ONCE: usize = 2;
const PASSWORDS: &str = "sign-in attempts";

pub struct Attempt {
    /// For an account: from this address, from anywhere, and then the address alone.
    keys: Vec<Vec<u8>>,
    _permits: [Option<OwnedSemaphorePermit>; 2],
}

impl Attempt {
    /// Counts the attempt before the password is checked, so that guesses made at once all count.
    pub async fn begin(accounts: &Accounts, email: &str, from: IpAddr) -> Result<Self> {
        let words = |minutes: u32| t!("throttle-passwords", minutes = minutes);
        Self::on_account(accounts, PASSWORDS, email, from)
            .await
            .count(accounts, &LIMITS, words)
            .await
    }

    pub async fn at_code(accounts: &Accounts, user_id: UserId, from: IpAddr) -> Result<Self> {
        let words = |minutes: u32| t!("throttle-codes", minutes = minutes);
        Self::on_account(accounts, "code attempts", &user_id.to_string(), from)
            .await
            .count(accounts, &CODE_LIMITS, words)
            .await
    }

    /// Counted apart, so that someone whose second factor was turned off can set up the next at once.
    pub async fn at_first_code(accounts: &Accounts, user_id: UserId, from: IpAddr) -> Result<Self> {
        let words = |minutes: u32| t!("throttle-codes", minutes = minutes);
        Self::on_account(accounts, "first code attempts", &user_id.to_string(), from)
            .await
            .count(accounts, &CODE_LIMITS, words)
            .await
    }

    pub async fn count_sign_up(accounts: &Accounts, from: IpAddr) -> Result<()> {
        let limit = accounts.0.config.sign_ups_per_address;
        if limit > 0 {
            let key =
                accounts.secret().derive("sign-ups", &[subscriber_of(from).to_string().as_bytes()]);
            let words = |minutes: u32| t!("throttle-sign-ups", minutes = minutes);
            Self { keys: vec![key.to_vec()], _permits: [None, None] }
                .count(accounts, &[limit], words)
                .await?;
        }
        Ok(())
    }

    async fn on_account(accounts: &Accounts, purpose: &str, account: &str, from: IpAddr) -> Self {
        let address = subscriber_of(from).to_string().into_bytes();
        let key = |account: &str, address: &[u8]| key_of(accounts, purpose, account, address);
        let under_way = &accounts.0.attempts_under_way;
        let _permits = [
            under_way.acquire(key("", &address)).await,
            under_way.acquire(key(account, &[])).await,
        ];
        Self { keys: vec![key(account, &address), key(account, &[]), key("", &address)], _permits }
    }

    /// `words` is given the minutes to wait.
    async fn count(
        self,
        accounts: &Accounts,
        limits: &[i32],
        words: fn(u32) -> String,
    ) -> Result<Self> {
        let wait_seconds: Option<i32> = sqlx::query_scalar!(
            "WITH limits AS (SELECT * FROM unnest($1::bytea[], $2::int[]) AS l (key_hash, allowed)),
             reached AS (
                 SELECT a.expires_at
                 FROM sign_in_attempts a
                 JOIN limits USING (key_hash)
                 WHERE a.expires_at > now() AND a.attempts >= allowed),
             counted AS (
                 INSERT INTO sign_in_attempts AS a (key_hash, attempts, expires_at, account_hash)
                 SELECT key_hash, 1, now() + interval '15 minutes',
                     CASE WHEN key_hash <> ($1)[3] THEN ($1)[2] END
                 FROM limits
                 WHERE NOT EXISTS (SELECT FROM reached)
                 ORDER BY key_hash
                 ON CONFLICT (key_hash) DO UPDATE
                 SET attempts = CASE WHEN a.expires_at > now() THEN a.attempts + 1 ELSE 1 END,
                     expires_at = CASE
                         WHEN a.expires_at > now() THEN a.expires_at ELSE excluded.expires_at END
                 RETURNING *)
             SELECT ceil(extract(epoch FROM max(expires_at) - now()))::int
             FROM (
                 SELECT expires_at
                 FROM reached
                 UNION ALL SELECT expires_at
                 FROM counted
                 JOIN limits USING (key_hash)
                 WHERE attempts > allowed) blocked",
            &self.keys, limits
        )
        .fetch_one(accounts.pool())
        .await?;
        match wait_seconds.map(i32::unsigned_abs) {
            None => Ok(self),
            Some(seconds) => Err(Code::TooManyAttempts
                .because(words(seconds.div_ceil(60)))
                .retry_after(seconds)
                .into()),
        }
    }

    /// Clears the count of this account from this address, and takes the attempt off the others.
    pub async fn succeeded(self, accounts: &Accounts) -> Result<()> {
        sqlx::query!(
            "UPDATE sign_in_attempts
             SET attempts = CASE
                 WHEN key_hash = ($1::bytea[])[1] THEN 0 ELSE greatest(attempts - 1, 0) END
             WHERE key_hash IN (
                 SELECT key_hash
                 FROM sign_in_attempts
                 WHERE key_hash = ANY ($1)
                 ORDER BY key_hash FOR UPDATE)",
            &self.keys
        )
        .execute(accounts.pool())
        .await?;
        Ok(())
    }
}

fn key_of(accounts: &Accounts, purpose: &str, account: &str, address: &[u8]) -> Vec<u8> {
    accounts.secret().derive(purpose, &[account.as_bytes(), address]).to_vec()
}

/// For an account with a new password: the guesses were at the old one.
pub(crate) async fn forget_wrong_passwords(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    email: &str,
) -> Result<()> {
    sqlx::query!(
        "DELETE FROM sign_in_attempts WHERE account_hash = $1",
        key_of(accounts, PASSWORDS, email, &[])
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
