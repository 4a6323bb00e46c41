//! This area's jobs and mail.

use domain::accounts::letters::{self, Letter};
use domain::ids::UserId;
use domain::operations::jobs::SWEEP_INTERVAL;
use platform::jobs::{Job, NextRun};
use platform::messages::mail::WrittenMail;
use platform::{Background, Result};
use serde::{Deserialize, Serialize};

use crate::Accounts;
use crate::mailed_links::{self, Purpose};

pub fn list_in(background: &mut Background, accounts: &Accounts) {
    background.job_at_start(accounts, Sweep).mail(accounts, write);
}

async fn write(
    accounts: Accounts,
    letter: Letter,
    user_id: UserId,
    recipient: String,
) -> Result<Option<WrittenMail>> {
    let with_link =
        |purpose: Purpose| mailed_links::write_mail(&accounts, purpose, user_id, &recipient);
    let wording = match letter {
        Letter::VerifyAddress => with_link(Purpose::VerifyAddress).await?,
        Letter::ResetPassword => with_link(Purpose::ResetPassword).await?,
        Letter::ChangeAddress => with_link(Purpose::ChangeAddress).await?,
        Letter::AddressChanged => letters::address_changed(),
        Letter::PasswordChanged => letters::password_changed(accounts.public_url().as_str()),
        Letter::SecondFactorChanged => letters::second_factor_changed(),
    };
    Ok(Some(wording.into()))
}

/// Deletes rows that have expired.
#[derive(Serialize, Deserialize)]
pub struct Sweep;

impl Job for Sweep {
    type Area = Accounts;
    const KIND: &str = "sweep_accounts";
    const LABEL: &str = "Clear expired sessions and links";

    async fn run(self, accounts: &Accounts) -> Result<NextRun> {
        let pool = accounts.pool();
        sqlx::query!("DELETE FROM sessions WHERE expires_at < now()").execute(pool).await?;
        sqlx::query!("DELETE FROM sign_in_links WHERE expires_at < now()").execute(pool).await?;
        sqlx::query!("DELETE FROM sign_in_attempts WHERE expires_at < now()").execute(pool).await?;
        sqlx::query!("DELETE FROM mailed_links WHERE expires_at < now()").execute(pool).await?;
        sqlx::query!("DELETE FROM handover_links WHERE expires_at < now()").execute(pool).await?;
        Ok(Some(accounts.clock().now() + SWEEP_INTERVAL))
    }
}
