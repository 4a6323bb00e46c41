//! Signing up and in with a password, and changing it.

use std::net::IpAddr;

use domain::accounts::{Credentials, NewAccount, Password, PasswordChange, Role, User};
use domain::audit::SubjectKind;
use domain::letters::Letter;
use domain::validation::validate;
use domain::{Code, TextEnum};
use language::t;
use serde_json::json;
use sqlx::PgTransaction;
use uuid::Uuid;

use crate::Accounts;
use crate::sessions::{self, Authenticated};
use crate::throttle::Attempt;
use crate::{hashing, users};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::messages::outbox;
use platform::{Actor, Caller, RequestInfo, Result, new_id};

pub async fn sign_up(
    accounts: &Accounts,
    request: &RequestInfo,
    credentials: &Credentials,
) -> Result<Authenticated> {
    let account = credentials.for_sign_up()?;
    let idempotency = Idempotency::for_key(
        accounts,
        account.email.as_bytes(),
        request.idempotency_key.as_deref(),
        &"sign up",
    )?;
    let id = new_id();
    let caller = Caller::new(Actor::User { id, role: Role::Member }).making(request);
    let user =
        idempotency.run(create_with_password(accounts, &caller, &idempotency, id, account)).await?;
    if user.id == id {
        if let Some(after_sign_up) = &accounts.0.config.after_sign_up {
            after_sign_up(id).await?;
        }
        return Ok(Authenticated::as_user(id, Role::Member));
    }
    // A repeat has the first request's key, but has yet to show that it has the password.
    sign_in(accounts, request, credentials).await
}

pub async fn sign_in(
    accounts: &Accounts,
    request: &RequestInfo,
    credentials: &Credentials,
) -> Result<Authenticated> {
    let (email, password) = credentials.for_sign_in()?;
    let authenticated = check_password(accounts, &email, password, request.address).await?;
    Ok(authenticated
        .ok_or_else(|| Code::WrongCredentials.because(t!("the-email-address-or-the-password")))?)
}

async fn check_password(
    accounts: &Accounts,
    email: &str,
    password: Password,
    from: IpAddr,
) -> Result<Option<Authenticated>> {
    let attempt = Attempt::begin(accounts, email, from).await?;
    let account = sqlx::query!(
        r#"SELECT id, role, password_hash AS "password_hash!" FROM users WHERE sign_in_email = $1"#,
        email
    )
    .fetch_optional(accounts.pool())
    .await?;
    if !hashing::verify(password, account.as_ref().map(|found| found.password_hash.clone())).await?
    {
        return Ok(None);
    }
    attempt.succeeded(accounts).await?;
    Ok(account.and_then(|found| {
        Some(Authenticated {
            user: Some((found.id, Role::parse(&found.role)?)),
            api_key_id: None,
            password_hash: Some(found.password_hash),
        })
    }))
}

/// Ends the user's other sessions.
pub async fn change(
    accounts: &Accounts,
    caller: &Caller,
    from: IpAddr,
    input: &PasswordChange,
) -> Result<()> {
    let user = users::get(accounts, caller, caller.user_id()?).await?;
    let new_password = validate(|checks| {
        checks.present(
            "current_password",
            input.current_password.as_ref().filter(|typed| !typed.is_empty()),
        );
        Password::check_new(checks, "new_password", &input.new_password)
    })?;
    let email = user.sign_in_email.ok_or_else(users::has_no_password)?;
    if check_password(accounts, &email, Password::typed(&input.current_password), from)
        .await?
        .is_none()
    {
        return Err(Code::Validation
            .at("current_password", t!("the-current-password-is-wrong"))
            .into());
    }
    let hash = hashing::hash(new_password).await?;
    let mut transaction = accounts.pool().begin().await?;
    store(&mut transaction, accounts, caller, user.id, &hash).await?;
    Ok(transaction.commit().await?)
}

pub(crate) async fn store(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    user_id: Uuid,
    hash: &str,
) -> Result<()> {
    sqlx::query!(
        "WITH ended AS (DELETE FROM mailed_links WHERE user_id = $1 AND purpose = 'reset_password')
         UPDATE users
         SET password_hash = $2
         WHERE id = $1",
        user_id,
        hash
    )
    .execute(&mut **transaction)
    .await?;
    sessions::end_all(transaction, user_id, caller.session_id).await?;
    Event::new(SubjectKind::Account, user_id, "password_changed")
        .record(transaction, accounts, caller)
        .await
}

pub(crate) async fn create_with_password(
    accounts: &Accounts,
    caller: &Caller,
    idempotency: &Idempotency<'_>,
    id: Uuid,
    account: NewAccount,
) -> Result<User> {
    let password_hash = hashing::hash(account.password).await?;
    let mut transaction = accounts.pool().begin().await?;
    sqlx::query!(
        "INSERT INTO users (
             id, role, sign_in_email, password_hash, staff_name, search_text, created_at, language)
         VALUES ($1, $2, $3, $4, $5, '', $6, $7)",
        id,
        account.role.as_str(),
        &account.email,
        password_hash,
        account.name,
        accounts.clock().now(),
        crate::languages::of_newcomer()
    )
    .execute(&mut *transaction)
    .await?;
    crate::search_text::refresh(&mut transaction, &[id]).await?;
    let location_ids = account.locations.asked();
    if let Some(ids) = &location_ids {
        users::set_locations(&mut transaction, id, ids).await?;
    }
    let created = json!({ "role": account.role, "sign_in_email": account.email, "location_ids": location_ids });
    Event::new(SubjectKind::Account, id, "created")
        .changing(&(), &created)
        .record(&mut transaction, accounts, caller)
        .await?;
    if account.role == Role::Member {
        outbox::mail_link(&mut *transaction, accounts, Letter::VerifyAddress, id, &account.email)
            .await?;
    }
    let user = users::load(&mut *transaction, id).await?;
    idempotency.commit(transaction, user).await
}
