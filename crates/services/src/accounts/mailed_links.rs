//! Confirming an address and resetting a password, each through a link that is sent by mail.

use chrono::TimeDelta;
use domain::accounts::{AddressProof, Password, PasswordReset, ResetRequest, Role};
use domain::audit::SubjectKind;
use domain::letters::Letter;
use domain::validation::validate;
use domain::{Code, Problem, TextEnum, text};
use sqlx::PgExecutor;
use uuid::Uuid;

use super::{hashing, passwords, users};
use crate::audit::Event;
use crate::messages::outbox;
use crate::{Actor, Caller, RequestInfo, Result, Services, secrets};

#[derive(Clone, Copy)]
pub(crate) enum Purpose {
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

fn require_mail(services: &Services) -> Result<(), Problem> {
    if services.has_mail() {
        Ok(())
    } else {
        Err(Code::NotSetUp.because("No mail server is set up here. Ask an admin for help."))
    }
}

/// Called as the mail is sent.
pub(crate) async fn issue(
    services: &Services,
    purpose: Purpose,
    user_id: Uuid,
    address: &str,
) -> Result<String> {
    let (secret, (name, page, lifetime)) = (secrets::random_text(), purpose.facts());
    sqlx::query("INSERT INTO mailed_links VALUES ($1, $2, $3, $4, now() + $5)")
        .bind(secrets::hash(&secret))
        .bind(name)
        .bind(user_id)
        .bind(address)
        .bind(lifetime)
        .execute(services.pool())
        .await?;
    Ok(format!("{}{page}/{secret}", services.public_url()))
}

/// Uses the link up. Gives its user as the caller, and the address that it was sent to.
async fn redeem(
    executor: impl PgExecutor<'_>,
    request: &RequestInfo,
    purpose: Purpose,
    token: &Option<String>,
) -> Result<(Caller, String)> {
    let link: Option<(Uuid, String, String)> = sqlx::query_as(
        "DELETE FROM mailed_links l USING users u
         WHERE l.secret_hash = $1 AND l.purpose = $2 AND l.expires_at > now() AND u.id = l.user_id AND u.active RETURNING u.id, u.role, l.address",
    )
    .bind(secrets::hash(token.as_deref().unwrap_or_default()))
    .bind(purpose.facts().0)
    .fetch_optional(executor)
    .await?;
    let found = link.and_then(|(id, role, address)| {
        Some((Caller::new(Actor::User { id, role: Role::parse(&role)? }).making(request), address))
    });
    Ok(found.ok_or_else(|| {
        Code::Validation.at("token", "This link has been used or has expired. Ask for a new one.")
    })?)
}

pub async fn ask_to_verify(services: &Services, caller: &Caller) -> Result<()> {
    let user = users::get(services, caller, caller.user_id()?).await?;
    require_mail(services)?;
    let address = user.mail_address().ok_or_else(|| {
        Code::Validation.at("email", "Add an email address to the profile first.")
    })?;
    outbox::mail_link(services.pool(), services, Letter::VerifyAddress, user.id, address).await
}

pub async fn verify(
    services: &Services,
    request: &RequestInfo,
    proof: &AddressProof,
) -> Result<()> {
    let mut transaction = services.pool().begin().await?;
    let (caller, address) =
        redeem(&mut *transaction, request, Purpose::VerifyAddress, &proof.token).await?;
    sqlx::query("UPDATE users SET verified_email = $2 WHERE id = $1")
        .bind(caller.user_id()?)
        .bind(address)
        .execute(&mut *transaction)
        .await?;
    Event::new(SubjectKind::Account, caller.user_id()?, "address_confirmed")
        .record(&mut transaction, services, &caller)
        .await?;
    Ok(transaction.commit().await?)
}

/// The answer is the same whether or not the address has an account.
pub async fn ask_to_reset(services: &Services, input: &ResetRequest) -> Result<()> {
    let email = validate(|checks| checks.required("email", &input.email, text::email))?;
    require_mail(services)?;
    let user_id: Option<Uuid> =
        sqlx::query_scalar("SELECT id FROM users WHERE sign_in_email = $1 AND active")
            .bind(&email)
            .fetch_optional(services.pool())
            .await?;
    match user_id {
        Some(id) => {
            outbox::mail_link(services.pool(), services, Letter::ResetPassword, id, &email).await
        }
        None => Ok(()),
    }
}

/// Ends every session of the user.
pub async fn reset(
    services: &Services,
    request: &RequestInfo,
    input: &PasswordReset,
) -> Result<()> {
    let password =
        validate(|checks| Password::check_new(checks, "new_password", &input.new_password))?;
    // The link is checked first, so that a stranger cannot make the server hash.
    let (caller, _) =
        redeem(services.pool(), request, Purpose::ResetPassword, &input.token).await?;
    let hash = hashing::hash(password).await?;
    let mut transaction = services.pool().begin().await?;
    passwords::store(&mut transaction, services, &caller, caller.user_id()?, &hash).await?;
    Ok(transaction.commit().await?)
}
