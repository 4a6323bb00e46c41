//! The printed link with which a member takes over an account that was opened for them.

use domain::accounts::letters::Letter;
use domain::accounts::{AccountAction, Credentials, Role, SignInLink, TakeOver, User};
use domain::ids::UserId;
use domain::operations::audit::SubjectKind;
use domain::validation::validate;
use domain::{Code, Problem, calendar};
use language::t;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::messages::outbox;
use platform::{Actor, Caller, Error, RequestInfo, Result, secrets};
use serde_json::json;
use sqlx::{PgExecutor, PgTransaction};

use crate::locks::lock_member;
use crate::passwords::{self, Step};
use crate::sessions::{self, Authenticated};
use crate::throttle::Attempt;
use crate::{Accounts, hashing, search_text, users};

/// It replaces any earlier one.
pub async fn create_link(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
) -> Result<SignInLink> {
    caller.agent_unless_office()?;
    caller.require_member_manager(accounts, user_id).await?;
    let idempotency = Idempotency::new(accounts, caller, &("create handover link", user_id))?;
    let work = async {
        let (secret, mut transaction) = (secrets::random_text(), accounts.pool().begin().await?);
        lock_member(&mut transaction, user_id).await?;
        let member = users::load(&mut *transaction, user_id).await?;
        if !member.active {
            return Err(Code::Conflict.because(t!("desk-account-closed")).into());
        }
        if !member.awaits_handover() {
            return Err(Code::Conflict.because(t!("handover-not-needed")).into());
        }
        let stored = sqlx::query_scalar!(
            "INSERT INTO handover_links (user_id, secret_hash, issued_by, expires_at)
             VALUES ($1, $2, $3, now() + interval '90 days')
             ON CONFLICT (user_id) DO UPDATE
             SET secret_hash = $2, issued_by = $3, expires_at = excluded.expires_at
             RETURNING expires_at",
            user_id as _,
            &secrets::hash(&secret)[..],
            caller.id()
        );
        let expires_at = stored.fetch_one(&mut *transaction).await?;
        Event::new(SubjectKind::Account, user_id, AccountAction::HandoverLinkCreated)
            .record(&mut transaction, accounts, caller)
            .await?;
        idempotency
            .commit(transaction, SignInLink { url: url_of(accounts, &secret), expires_at })
            .await
    };
    idempotency.run(work).await
}

pub fn url_of(accounts: &Accounts, secret: &str) -> String {
    format!("{}take-over/{secret}", accounts.public_url())
}

fn gone() -> Problem {
    Code::NotFound.because(t!("handover-expired"))
}

/// For good: switching the user on again does not bring back those for them, or those that they made.
pub(crate) async fn end_those_of(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
) -> Result<()> {
    sqlx::query!("DELETE FROM handover_links WHERE $1 IN (user_id, issued_by)", user_id as _)
        .execute(&mut **transaction)
        .await?;
    Ok(())
}

/// A link ends with its maker's access, since they could have kept a copy.
async fn member_id_of(executor: impl PgExecutor<'_>, secret: &str) -> Result<UserId> {
    let found = sqlx::query_scalar!(
        "SELECT l.user_id
         FROM handover_links l
         JOIN users member ON member.id = l.user_id AND member.active
         JOIN users maker ON maker.id = l.issued_by AND maker.active
         WHERE l.secret_hash = $1 AND l.expires_at > now()
             AND (maker.role = 'admin' OR maker.id = member.agent_id)",
        &secrets::hash(secret)[..]
    );
    Ok(found.fetch_optional(executor).await?.ok_or_else(gone)?)
}

pub async fn check_link(accounts: &Accounts, secret: &str) -> Result<()> {
    member_id_of(accounts.pool(), secret).await.map(drop)
}

/// Whose slip it is, for the one who prints it.
pub async fn member_of(accounts: &Accounts, caller: &Caller, secret: &str) -> Result<User> {
    caller.agent_unless_office()?;
    users::get(accounts, caller, member_id_of(accounts.pool(), secret).await?).await
}

/// The member's own account, if they signed up before they used their slip. Its password proves that it is theirs.
async fn account_to_join(
    accounts: &Accounts,
    request: &RequestInfo,
    credentials: &Credentials,
    email: &str,
) -> Result<Option<UserId>> {
    let is_taken = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM users WHERE sign_in_email = $1) AS "taken!""#,
        email
    );
    if !is_taken.fetch_one(accounts.pool()).await? {
        return Ok(None);
    }
    match passwords::begin_sign_in(accounts, request, credentials).await {
        Ok(Step::Done(Authenticated { user: Some((id, Role::Member)), .. })) => Ok(Some(id)),
        Ok(_) => Err(in_use().into()),
        Err(Error::Refused(problem)) if problem.code == Code::WrongCredentials => {
            Err(Code::Conflict.at("email", t!("handover-address-taken")).into())
        }
        Err(error) => Err(error),
    }
}

fn in_use() -> Problem {
    Code::Conflict.at("email", t!("handover-account-in-use"))
}

/// It gives up its address, and is erased.
async fn join(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    request: &RequestInfo,
    id: UserId,
) -> Result<()> {
    lock_member(transaction, id).await?;
    let is_used = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM records.holdings WHERE user_id = $1) OR wallet_account_id IS NOT NULL AS "is_used!"
           FROM users WHERE id = $1"#,
        id as _
    );
    if is_used.fetch_one(&mut **transaction).await? {
        return Err(in_use().into());
    }
    sessions::end_all(transaction, id, None).await?;
    crate::admin::discard(transaction, accounts, &[id]).await?;
    let member = Caller::new(Actor::User { id, role: Role::Member }).making(request);
    Event::new(SubjectKind::Account, id, AccountAction::Joined)
        .record(transaction, accounts, &member)
        .await
}

pub async fn take_over(
    accounts: &Accounts,
    request: &RequestInfo,
    input: &TakeOver,
) -> Result<Authenticated> {
    let id = member_id_of(accounts.pool(), &input.token).await?;
    let born = validate(|checks| {
        checks.required("date_of_birth", &input.date_of_birth, calendar::parse_date)
    })?;
    let account = input.credentials.for_sign_up()?;
    let attempt = Attempt::begin(accounts, &id.to_string(), request.address).await?;
    if users::load(accounts.pool(), id).await?.date_of_birth != Some(born) {
        return Err(Code::Validation.at("date_of_birth", t!("handover-wrong-birth-date")).into());
    }
    attempt.succeeded(accounts).await?;
    let joined = account_to_join(accounts, request, &input.credentials, &account.email).await?;
    let password_hash = hashing::hash(account.password).await?;

    let mut transaction = accounts.pool().begin().await?;
    lock_member(&mut transaction, id).await?;
    // Again, now that no one else can be using it.
    member_id_of(&mut *transaction, &input.token).await?;
    if let Some(empty) = joined {
        join(&mut transaction, accounts, request, empty).await?;
    }
    // Mail follows the member's own address, and no longer goes to one that the desk typed.
    sqlx::query!(
        "WITH used AS (DELETE FROM handover_links WHERE user_id = $1)
         UPDATE users
         SET sign_in_email = $2, password_hash = $3, email = $2,
             is_email_given = is_email_given AND email IS NOT DISTINCT FROM $2
         WHERE id = $1",
        id as _,
        &account.email,
        password_hash
    )
    .execute(&mut *transaction)
    .await?;
    search_text::refresh(&mut transaction, &[id]).await?;
    sessions::end_all(&mut transaction, id, None).await?;
    let member = Caller::new(Actor::User { id, role: Role::Member }).making(request);
    Event::new(SubjectKind::Account, id, AccountAction::TakenOver)
        .changing(&(), &json!({ "sign_in_email": account.email }))
        .record(&mut transaction, accounts, &member)
        .await?;
    if account.accepts_privacy_notice {
        crate::privacy::record(&mut transaction, accounts, &member, id).await?;
    }
    outbox::mail_link(&mut *transaction, accounts, Letter::VerifyAddress, id, &account.email)
        .await?;
    transaction.commit().await?;
    Ok(Authenticated::as_user(id, Role::Member))
}
