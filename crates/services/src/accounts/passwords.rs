//! Signing up and in with a password, and changing it.

use std::net::IpAddr;

use domain::accounts::{Credentials, Password, PasswordChange, Role};
use domain::audit::SubjectKind;
use domain::orders::WalletLink;
use domain::validation::validate;
use domain::{Code, TextEnum};
use sqlx::PgTransaction;
use uuid::Uuid;

use super::sessions::{self, Authenticated};
use super::throttle::Attempt;
use super::{hashing, users};
use crate::audit::Event;
use crate::idempotency::Idempotency;
use crate::orders::wallets;
use crate::{Actor, Caller, RequestInfo, Result, Services, new_id};

pub async fn sign_up(
    services: &Services,
    request: &RequestInfo,
    credentials: &Credentials,
) -> Result<Authenticated> {
    let account = credentials.for_sign_up()?;
    let idempotency = Idempotency::for_key(
        services,
        account.email.as_bytes(),
        request.idempotency_key.as_deref(),
        &"sign up",
    )?;
    let id = new_id();
    let caller = Caller::new(Actor::User { id, role: Role::Member }).making(request);
    let user = idempotency
        .run(users::create_with_password(services, &caller, &idempotency, id, account))
        .await?;
    if user.id == id {
        if let Some(open_wallet) = &services.config().open_wallet {
            wallets::link(
                services,
                &Caller::system(),
                id,
                &WalletLink { account_id: Some(open_wallet().await?) },
            )
            .await?;
        }
        return Ok(Authenticated {
            user: Some((id, Role::Member)),
            api_key_id: None,
            password_hash: None,
        });
    }
    // A repeat has the first request's key, but has yet to show that it has the password.
    sign_in(services, request, credentials).await
}

pub async fn sign_in(
    services: &Services,
    request: &RequestInfo,
    credentials: &Credentials,
) -> Result<Authenticated> {
    let (email, password) = credentials.for_sign_in()?;
    let authenticated = check_password(services, &email, password, request.address).await?;
    Ok(authenticated.ok_or_else(|| {
        Code::WrongCredentials.because("The email address or the password is wrong.")
    })?)
}

async fn check_password(
    services: &Services,
    email: &str,
    password: Password,
    from: IpAddr,
) -> Result<Option<Authenticated>> {
    let attempt = Attempt::begin(services, email, from).await?;
    let account: Option<(Uuid, String, String)> =
        sqlx::query_as("SELECT id, role, password_hash FROM users WHERE sign_in_email = $1")
            .bind(email)
            .fetch_optional(services.pool())
            .await?;
    if !hashing::verify(password, account.as_ref().map(|(_, _, hash)| hash.clone())).await? {
        return Ok(None);
    }
    attempt.succeeded(services).await?;
    Ok(account.and_then(|(id, role, hash)| {
        Some(Authenticated {
            user: Some((id, Role::parse(&role)?)),
            api_key_id: None,
            password_hash: Some(hash),
        })
    }))
}

/// Ends the user's other sessions.
pub async fn change(
    services: &Services,
    caller: &Caller,
    from: IpAddr,
    input: &PasswordChange,
) -> Result<()> {
    let user = users::get(services, caller, caller.user_id()?).await?;
    let new_password = validate(|checks| {
        checks.present(
            "current_password",
            input.current_password.as_ref().filter(|typed| !typed.is_empty()),
        );
        Password::check_new(checks, "new_password", &input.new_password)
    })?;
    let email = user.sign_in_email.ok_or_else(users::has_no_password)?;
    if check_password(services, &email, Password::typed(&input.current_password), from)
        .await?
        .is_none()
    {
        return Err(Code::Validation
            .at("current_password", "The current password is wrong.")
            .into());
    }
    let hash = hashing::hash(new_password).await?;
    let mut transaction = services.pool().begin().await?;
    store(&mut transaction, services, caller, user.id, &hash).await?;
    Ok(transaction.commit().await?)
}

pub(super) async fn store(
    transaction: &mut PgTransaction<'_>,
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    hash: &str,
) -> Result<()> {
    sqlx::query(
        "WITH ended AS (DELETE FROM mailed_links WHERE user_id = $1 AND purpose = 'reset_password')
         UPDATE users SET password_hash = $2 WHERE id = $1",
    )
    .bind(user_id)
    .bind(hash)
    .execute(&mut **transaction)
    .await?;
    sessions::end_all(transaction, user_id, caller.session_id).await?;
    Event::new(SubjectKind::Account, user_id, "password_changed")
        .record(transaction, services, caller)
        .await
}
