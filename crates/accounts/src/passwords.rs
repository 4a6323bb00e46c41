//! Signing up and in with a password, and changing it.

use std::net::IpAddr;

use domain::accounts::letters::Letter;
use domain::accounts::{
    AccountAction, CodeProof, Credentials, NewAccount, Password, PasswordChange, Role, User,
};
use domain::ids::UserId;
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::validation::{Checks, filled, validate};
use domain::{Code, TextEnum};
use language::t;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::messages::outbox;
use platform::{Actor, Caller, RequestInfo, Result, new_id};
use serde_json::json;
use sqlx::PgTransaction;

use crate::sessions::{self, Authenticated};
use crate::throttle::{self, Attempt};
use crate::{Accounts, hashing, privacy, second_factor, users};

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
    let work = async {
        Attempt::count_sign_up(accounts, request.address).await?;
        create_with_password(accounts, &caller, &idempotency, id, account).await
    };
    let user = idempotency.run(work).await?;
    if user.id == id {
        if let Some(after_sign_up) = &accounts.0.config.after_sign_up {
            after_sign_up(id).await?;
        }
        return Ok(Authenticated::as_user(id, Role::Member));
    }
    // A repeat has the first request's key, but has yet to show that it has the password.
    sign_in(accounts, request, credentials).await
}

/// With the password and the code together.
pub async fn sign_in(
    accounts: &Accounts,
    request: &RequestInfo,
    credentials: &Credentials,
) -> Result<Authenticated> {
    let account = first_step(accounts, request, credentials).await?;
    if account.has_second_factor {
        let proof = CodeProof { code: credentials.code.clone() };
        second_factor::check(accounts, request, (account.id, account.role), &proof).await?;
    }
    Ok(account.authenticated(request))
}

pub enum Step {
    Done(Authenticated),
    /// It holds the challenge for [`second_factor::answer_challenge`].
    AskForCode(String),
}

/// For the pages, which ask for a code only once they know that the account has a second factor.
pub async fn begin_sign_in(
    accounts: &Accounts,
    request: &RequestInfo,
    credentials: &Credentials,
) -> Result<Step> {
    if filled(&credentials.code).is_some() {
        return sign_in(accounts, request, credentials).await.map(Step::Done);
    }
    let account = first_step(accounts, request, credentials).await?;
    Ok(match account.has_second_factor {
        true => Step::AskForCode(second_factor::new_challenge(accounts, account.id).await?),
        false => Step::Done(account.authenticated(request)),
    })
}

/// An account whose password has just been given.
struct Opened {
    id: UserId,
    role: Role,
    password_hash: String,
    has_second_factor: bool,
}

impl Opened {
    fn authenticated(self, request: &RequestInfo) -> Authenticated {
        Authenticated {
            request_id: Some(request.id.clone()),
            password_hash: Some(self.password_hash),
            ..Authenticated::as_user(self.id, self.role)
        }
    }
}

async fn first_step(
    accounts: &Accounts,
    request: &RequestInfo,
    credentials: &Credentials,
) -> Result<Opened> {
    let (email, password) = credentials.for_sign_in()?;
    let account = check_password(accounts, &email, password, request.address).await?;
    Ok(account.ok_or_else(|| Code::WrongCredentials.because(t!("sign-in-wrong-credentials")))?)
}

async fn check_password(
    accounts: &Accounts,
    email: &str,
    password: Password,
    from: IpAddr,
) -> Result<Option<Opened>> {
    let attempt = Attempt::begin(accounts, email, from).await?;
    let account = sqlx::query!(
        r#"SELECT id, role, password_hash AS "password_hash!", has_second_factor
           FROM users
           WHERE sign_in_email = $1"#,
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
        Some(Opened {
            id: found.id,
            role: Role::parse(&found.role)?,
            password_hash: found.password_hash,
            has_second_factor: found.has_second_factor,
        })
    }))
}

fn check_given(checks: &mut Checks, field: &str, typed: &Option<String>) -> Option<Password> {
    checks
        .present(field, typed.as_ref().filter(|typed| !typed.is_empty()))
        .map(|_| Password::typed(typed))
}

/// For a change that a session alone must not make. Gives the caller's account.
pub(crate) async fn prove(
    accounts: &Accounts,
    caller: &Caller,
    from: IpAddr,
    field: &str,
    typed: &Option<String>,
) -> Result<User> {
    if caller.is_admin() {
        caller.refuse_key("change how an admin signs in")?;
    }
    let user = users::load(accounts.pool(), caller.user_id()?).await?;
    let password = validate(|checks| check_given(checks, field, typed))?;
    let email = user.sign_in_email.as_deref().ok_or_else(users::has_no_password)?;
    match check_password(accounts, email, password, from).await? {
        Some(_) => Ok(user),
        None => Err(Code::Validation.at(field, t!("sign-in-wrong-current-password")).into()),
    }
}

/// Ends the user's other sessions.
pub async fn change(
    accounts: &Accounts,
    caller: &Caller,
    from: IpAddr,
    input: &PasswordChange,
) -> Result<()> {
    caller.user_id()?;
    let new_password = validate(|checks| {
        check_given(checks, "current_password", &input.current_password);
        Password::check_new(checks, "new_password", &input.new_password)
    })?;
    let user = prove(accounts, caller, from, "current_password", &input.current_password).await?;

    let hash = hashing::hash(new_password).await?;
    let mut transaction = accounts.pool().begin().await?;
    store(&mut transaction, accounts, caller, user.id, &hash).await?;
    Ok(transaction.commit().await?)
}

pub(crate) async fn store(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    hash: &str,
) -> Result<()> {
    let address = sqlx::query_scalar!(
        r#"WITH ended AS (
               DELETE FROM mailed_links WHERE user_id = $1 AND purpose <> 'verify_address')
           UPDATE users SET password_hash = $2 WHERE id = $1
           RETURNING sign_in_email AS "address!""#,
        user_id as _,
        hash
    )
    .fetch_one(&mut **transaction)
    .await?;
    outbox::mail_link(&mut **transaction, accounts, Letter::PasswordChanged, user_id, &address)
        .await?;
    sessions::end_all(transaction, user_id, caller.session_id).await?;
    throttle::forget_wrong_passwords(transaction, accounts, &address).await?;
    Event::new(SubjectKind::Account, user_id, AccountAction::PasswordChanged)
        .record(transaction, accounts, caller)
        .await
}

pub(crate) async fn create_with_password(
    accounts: &Accounts,
    caller: &Caller,
    idempotency: &Idempotency<'_>,
    id: UserId,
    account: NewAccount,
) -> Result<User> {
    let password_hash = hashing::hash(account.password).await?;
    let mut transaction = accounts.pool().begin().await?;
    sqlx::query!(
        "INSERT INTO users (
             id, role, sign_in_email, password_hash, staff_name, search_text, created_at, language)
         VALUES ($1, $2, $3, $4, $5, '', $6, $7)",
        id as _,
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
    Event::new(SubjectKind::Account, id, GeneralAction::Created)
        .changing(&(), &created)
        .record(&mut transaction, accounts, caller)
        .await?;
    if account.accepts_privacy_notice {
        privacy::record(&mut transaction, accounts, caller, id).await?;
    }
    if account.role == Role::Member {
        outbox::mail_link(&mut *transaction, accounts, Letter::VerifyAddress, id, &account.email)
            .await?;
    }
    let user = users::load(&mut *transaction, id).await?;
    idempotency.commit(transaction, user).await
}
