//! Confirming an address and resetting a password, each through a link that is sent by mail.

use chrono::TimeDelta;
use domain::accounts::{AddressProof, Password, PasswordReset, ResetRequest, Role};
use domain::audit::SubjectKind;
use domain::letters::{self, Letter, Wording};
use domain::validation::validate;
use domain::{Code, Problem, TextEnum, text};
use language::t;
use sqlx::PgExecutor;
use uuid::Uuid;

use crate::Accounts;
use crate::{hashing, passwords, users};
use platform::audit::Event;
use platform::messages::outbox;
use platform::{Actor, Caller, RequestInfo, Result, secrets};

#[derive(Clone, Copy)]
pub enum Purpose {
    VerifyAddress,
    ResetPassword,
}

impl Purpose {
    /// Its name in the database, its page, and how long a link lasts.
    fn facts(self) -> (&'static str, &'static str, TimeDelta) {
        match self {
            Self::VerifyAddress => ("verify_address", "confirm-address", TimeDelta::days(7)),
            Self::ResetPassword => ("reset_password", "reset-password", TimeDelta::hours(1)),
        }
    }
}

fn require_mail(accounts: &Accounts) -> Result<(), Problem> {
    if accounts.has_mail() {
        Ok(())
    } else {
        Err(Code::NotSetUp.because(t!("no-mail-server-is-set-up-here")))
    }
}

/// Makes the link as the mail is sent, so that the outbox never holds one.
pub async fn write_mail(
    accounts: &Accounts,
    purpose: Purpose,
    user_id: Uuid,
    address: &str,
) -> Result<Wording> {
    let (secret, (name, page, lifetime)) = (secrets::random_text(), purpose.facts());
    sqlx::query!(
        "INSERT INTO mailed_links (secret_hash, purpose, user_id, address, expires_at)
         VALUES ($1, $2, $3, $4, now() + $5)",
        &secrets::hash(&secret)[..],
        name,
        user_id,
        address,
        lifetime as _
    )
    .execute(accounts.pool())
    .await?;
    let link = format!("{}{page}/{secret}", accounts.public_url());
    Ok(match purpose {
        Purpose::VerifyAddress => letters::verify_address(&link),
        Purpose::ResetPassword => letters::reset_password(&link),
    })
}

/// Uses the link up. Gives its user as the caller, and the address that it was sent to.
async fn redeem(
    executor: impl PgExecutor<'_>,
    request: &RequestInfo,
    purpose: Purpose,
    token: &Option<String>,
) -> Result<(Caller, String)> {
    let link = sqlx::query!(
        "DELETE FROM mailed_links l USING users u
         WHERE l.secret_hash = $1 AND l.purpose = $2 AND l.expires_at > now() AND u.id = l.user_id
             AND u.active
         RETURNING u.id, u.role, l.address",
        &secrets::hash(token.as_deref().unwrap_or_default())[..],
        purpose.facts().0
    )
    .fetch_optional(executor)
    .await?;
    let found = link.and_then(|link| {
        let actor = Actor::User { id: link.id, role: Role::parse(&link.role)? };
        Some((Caller::new(actor).making(request), link.address))
    });
    Ok(found.ok_or_else(|| {
        Code::Validation.at("token", t!("this-link-has-been-used-or-has-expired"))
    })?)
}

pub async fn ask_to_verify(accounts: &Accounts, caller: &Caller) -> Result<()> {
    let user = users::get(accounts, caller, caller.user_id()?).await?;
    require_mail(accounts)?;
    let address = user
        .mail_address()
        .ok_or_else(|| Code::Validation.at("email", t!("add-an-email-address-to-the-profile")))?;
    outbox::mail_link(accounts.pool(), accounts, Letter::VerifyAddress, user.id, address).await
}

pub async fn verify(
    accounts: &Accounts,
    request: &RequestInfo,
    proof: &AddressProof,
) -> Result<()> {
    let mut transaction = accounts.pool().begin().await?;
    let (caller, address) =
        redeem(&mut *transaction, request, Purpose::VerifyAddress, &proof.token).await?;
    sqlx::query!("UPDATE users SET verified_email = $2 WHERE id = $1", caller.user_id()?, address)
        .execute(&mut *transaction)
        .await?;
    Event::new(SubjectKind::Account, caller.user_id()?, "address_confirmed")
        .record(&mut transaction, accounts, &caller)
        .await?;
    Ok(transaction.commit().await?)
}

/// The answer is the same whether or not the address has an account.
pub async fn ask_to_reset(accounts: &Accounts, input: &ResetRequest) -> Result<()> {
    let email = validate(|checks| checks.required("email", &input.email, text::email))?;
    require_mail(accounts)?;
    let user_id: Option<Uuid> =
        sqlx::query_scalar!("SELECT id FROM users WHERE sign_in_email = $1 AND active", &email)
            .fetch_optional(accounts.pool())
            .await?;
    match user_id {
        Some(id) => {
            outbox::mail_link(accounts.pool(), accounts, Letter::ResetPassword, id, &email).await
        }
        None => Ok(()),
    }
}

/// Ends every session of the user.
pub async fn reset(
    accounts: &Accounts,
    request: &RequestInfo,
    input: &PasswordReset,
) -> Result<()> {
    let password =
        validate(|checks| Password::check_new(checks, "new_password", &input.new_password))?;
    // The link is checked first, so that a stranger cannot make the server hash.
    let (caller, _) =
        redeem(accounts.pool(), request, Purpose::ResetPassword, &input.token).await?;
    let hash = hashing::hash(password).await?;
    let mut transaction = accounts.pool().begin().await?;
    passwords::store(&mut transaction, accounts, &caller, caller.user_id()?, &hash).await?;
    Ok(transaction.commit().await?)
}
