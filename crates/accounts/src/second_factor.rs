//! A code from an authenticator app, which is asked for after the password.

use std::net::IpAddr;

use domain::accounts::letters::Letter;
use domain::accounts::{
    AccountAction, BothProofs, CodeProof, PasswordProof, RecoveryCodes, Role, SecondFactorSecret,
    User, tidy_code,
};
use domain::ids::UserId;
use domain::operations::audit::SubjectKind;
use domain::validation::{filled, validate};
use domain::{Code, Problem, TextEnum};
use language::t;
use platform::audit::Event;
use platform::messages::outbox;
use platform::{Actor, Caller, RequestInfo, Result, organisation, secrets};
use sqlx::PgTransaction;

use crate::locks::lock_member;
use crate::sessions::{self, Authenticated};
use crate::throttle::Attempt;
use crate::{Accounts, passwords, totp, users};

fn wrong_code(code: Code) -> Problem {
    code.at("code", t!("second-factor-wrong-code"))
}

fn already_on() -> Problem {
    Code::Conflict.because(t!("second-factor-already-on"))
}

fn typed_code(proof: &CodeProof) -> Result<String, Problem> {
    validate(|checks| checks.present("code", filled(&proof.code)).map(tidy_code))
}

/// It counts only once [`confirm`] has seen a code from it.
pub async fn begin(
    accounts: &Accounts,
    caller: &Caller,
    from: IpAddr,
    proof: &PasswordProof,
) -> Result<SecondFactorSecret> {
    let id = passwords::prove(accounts, caller, from, "password", &proof.password).await?.id;
    let (secret, mut transaction) = (totp::new_secret(), accounts.pool().begin().await?);
    lock_member(&mut transaction, id).await?;
    let user = users::load(&mut *transaction, id).await?;
    if user.has_second_factor {
        return Err(already_on().into());
    }
    sqlx::query!(
        "INSERT INTO second_factors (user_id, sealed_secret, begun_in) VALUES ($1, $2, $3)
         ON CONFLICT (user_id) DO UPDATE SET sealed_secret = $2, begun_in = $3",
        id as _,
        accounts.sealer().seal(&secret)?,
        caller.session_id as _
    )
    .execute(&mut *transaction)
    .await?;
    transaction.commit().await?;
    for_the_app(accounts, &user, &secret).await
}

async fn for_the_app(
    accounts: &Accounts,
    user: &User,
    secret: &[u8],
) -> Result<SecondFactorSecret> {
    let organisation = organisation::get(accounts).await?;
    totp::for_the_app(
        secret,
        organisation.shown_name(),
        user.sign_in_email.as_deref().unwrap_or_default(),
    )
}

/// The one that this session has begun, and not yet confirmed.
pub async fn begun(accounts: &Accounts, caller: &Caller) -> Result<Option<SecondFactorSecret>> {
    let user = users::load(accounts.pool(), caller.user_id()?).await?;
    let found = sqlx::query_scalar!(
        "SELECT sealed_secret FROM second_factors WHERE user_id = $1 AND begun_in = $2",
        user.id as _,
        caller.session_id as _
    );
    match found
        .fetch_optional(accounts.pool())
        .await?
        .and_then(|sealed| accounts.sealer().open(&sealed))
    {
        Some(secret) => for_the_app(accounts, &user, &secret).await.map(Some),
        None => Ok(None),
    }
}

/// Ends the user's other sessions, which began with a password alone.
pub async fn confirm(
    accounts: &Accounts,
    caller: &Caller,
    from: IpAddr,
    proof: &CodeProof,
) -> Result<RecoveryCodes> {
    let (id, code) = (caller.user_id()?, typed_code(proof)?);
    let attempt = Attempt::at_first_code(accounts, id, from).await?;
    let mut transaction = accounts.pool().begin().await?;
    lock_member(&mut transaction, id).await?;
    if users::load(&mut *transaction, id).await?.has_second_factor {
        return Err(already_on().into());
    }
    let sealed =
        sqlx::query_scalar!("SELECT sealed_secret FROM second_factors WHERE user_id = $1", id as _);
    let secret = sealed
        .fetch_optional(&mut *transaction)
        .await?
        .and_then(|sealed| accounts.sealer().open(&sealed));
    let secret =
        secret.ok_or_else(|| Code::Conflict.because(t!("second-factor-needs-password")))?;
    let step = totp::step_of(&secret, &code).ok_or_else(|| wrong_code(Code::Validation))?;

    let (recovery_codes, hashes) = new_recovery_codes();
    sqlx::query!(
        "WITH factor AS (
             UPDATE second_factors SET begun_in = NULL, last_step = $2, recovery_hashes = $3
             WHERE user_id = $1)
         UPDATE users SET has_second_factor = true WHERE id = $1",
        id as _,
        step,
        &hashes
    )
    .execute(&mut *transaction)
    .await?;
    sessions::end_all(&mut transaction, id, caller.session_id).await?;
    Event::new(SubjectKind::Account, id, AccountAction::SecondFactorAdded)
        .record(&mut transaction, accounts, caller)
        .await?;
    tell(&mut transaction, accounts, id).await?;
    transaction.commit().await?;
    attempt.succeeded(accounts).await?;
    Ok(RecoveryCodes { recovery_codes })
}

fn new_recovery_codes() -> (Vec<String>, Vec<Vec<u8>>) {
    let codes = totp::new_recovery_codes();
    let hashes = codes.iter().map(|code| secrets::hash(&tidy_code(code)).to_vec()).collect();
    (codes, hashes)
}

pub async fn recovery_codes_left(accounts: &Accounts, caller: &Caller) -> Result<i32> {
    let found = sqlx::query_scalar!(
        "SELECT cardinality(recovery_hashes) FROM second_factors WHERE user_id = $1",
        caller.user_id()? as _
    );
    Ok(found.fetch_optional(accounts.pool()).await?.flatten().unwrap_or(0))
}

/// The old ones stop working.
pub async fn renew_recovery_codes(
    accounts: &Accounts,
    caller: &Caller,
    request: &RequestInfo,
    proofs: &BothProofs,
) -> Result<RecoveryCodes> {
    let id = prove_both(accounts, caller, request, proofs).await?;
    let ((recovery_codes, hashes), mut transaction) =
        (new_recovery_codes(), accounts.pool().begin().await?);
    sqlx::query!(
        "UPDATE second_factors SET recovery_hashes = $2 WHERE user_id = $1",
        id as _,
        &hashes
    )
    .execute(&mut *transaction)
    .await?;
    Event::new(SubjectKind::Account, id, AccountAction::RecoveryCodesRenewed)
        .record(&mut transaction, accounts, caller)
        .await?;
    tell(&mut transaction, accounts, id).await?;
    transaction.commit().await?;
    Ok(RecoveryCodes { recovery_codes })
}

/// Where it is required, the user then has to set up a new one.
pub async fn remove(
    accounts: &Accounts,
    caller: &Caller,
    request: &RequestInfo,
    proofs: &BothProofs,
) -> Result<()> {
    let id = prove_both(accounts, caller, request, proofs).await?;
    let mut transaction = accounts.pool().begin().await?;
    lock_member(&mut transaction, id).await?;
    delete(&mut transaction, accounts, caller, id).await?;
    Ok(transaction.commit().await?)
}

async fn prove_both(
    accounts: &Accounts,
    caller: &Caller,
    request: &RequestInfo,
    proofs: &BothProofs,
) -> Result<UserId> {
    let user =
        passwords::prove(accounts, caller, request.address, "password", &proofs.password.password)
            .await?;
    if !user.has_second_factor {
        return Err(Code::Conflict.because(t!("second-factor-off-notice")).into());
    }
    use_code(accounts, request, (user.id, user.role), &proofs.code, Code::Validation).await?;
    Ok(user.id)
}

pub(crate) async fn delete(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    id: UserId,
) -> Result<()> {
    sqlx::query!(
        "WITH factor AS (DELETE FROM second_factors WHERE user_id = $1)
         UPDATE users SET has_second_factor = false WHERE id = $1",
        id as _
    )
    .execute(&mut **transaction)
    .await?;
    Event::new(SubjectKind::Account, id, AccountAction::SecondFactorRemoved)
        .record(transaction, accounts, caller)
        .await?;
    tell(transaction, accounts, id).await
}

async fn tell(transaction: &mut PgTransaction<'_>, accounts: &Accounts, id: UserId) -> Result<()> {
    let Some(address) = users::load(&mut **transaction, id).await?.sign_in_email else {
        return Ok(());
    };
    outbox::mail_link(&mut **transaction, accounts, Letter::SecondFactorChanged, id, &address).await
}

/// The second step of a sign-in.
pub(crate) async fn check(
    accounts: &Accounts,
    request: &RequestInfo,
    user: (UserId, Role),
    proof: &CodeProof,
) -> Result<()> {
    if filled(&proof.code).is_none() {
        return Err(Code::CodeNeeded.at("code", t!("second-factor-code-lead")).into());
    }
    use_code(accounts, request, user, proof, Code::WrongCredentials).await
}

/// One statement checks it and uses it up, so two requests cannot share a code.
async fn use_code(
    accounts: &Accounts,
    request: &RequestInfo,
    (id, role): (UserId, Role),
    proof: &CodeProof,
    if_wrong: Code,
) -> Result<()> {
    let code = typed_code(proof)?;
    let attempt = Attempt::at_code(accounts, id, request.address).await?;
    let mut transaction = accounts.pool().begin().await?;
    let sealed =
        sqlx::query_scalar!("SELECT sealed_secret FROM second_factors WHERE user_id = $1", id as _);
    let secret = sealed
        .fetch_optional(&mut *transaction)
        .await?
        .and_then(|sealed| accounts.sealer().open(&sealed));
    let step = secret.as_ref().and_then(|secret| totp::step_of(secret, &code));
    let used = sqlx::query!(
        "UPDATE second_factors
         SET last_step = coalesce($2, last_step),
             recovery_hashes = array_remove(recovery_hashes, $3)
         WHERE user_id = $1 AND ($2 > last_step OR $3 = ANY (recovery_hashes))",
        id as _,
        step,
        &secrets::hash(&code)[..]
    );
    let is_right = used.execute(&mut *transaction).await?.rows_affected() == 1;
    if !is_right || step.is_none() {
        let caller = Caller::new(Actor::User { id, role }).making(request);
        let action =
            if is_right { AccountAction::RecoveryCodeUsed } else { AccountAction::CodeRefused };
        Event::new(SubjectKind::Account, id, action)
            .record(&mut transaction, accounts, &caller)
            .await?;
    }
    transaction.commit().await?;
    match (is_right, secret) {
        (true, _) => attempt.succeeded(accounts).await,
        (false, Some(_)) => Err(wrong_code(if_wrong).into()),
        // As after a restore without the key.
        (false, None) => Err(if_wrong.at("code", t!("second-factor-unreadable")).into()),
    }
}

/// For a browser that has given the password. It sends this back with the code.
pub(crate) async fn new_challenge(accounts: &Accounts, id: UserId) -> Result<String> {
    let challenge = secrets::random_text();
    sqlx::query!(
        "UPDATE second_factors
         SET challenge_hash = $2, challenge_expires_at = now() + interval '10 minutes'
         WHERE user_id = $1",
        id as _,
        &secrets::hash(&challenge)[..]
    )
    .execute(accounts.pool())
    .await?;
    Ok(challenge)
}

pub async fn answer_challenge(
    accounts: &Accounts,
    request: &RequestInfo,
    challenge: &str,
    proof: &CodeProof,
) -> Result<Authenticated> {
    let found = sqlx::query!(
        "SELECT u.id, u.role, u.password_hash
         FROM second_factors f
         JOIN users u ON u.id = f.user_id
         WHERE f.challenge_hash = $1 AND f.challenge_expires_at > now()",
        &secrets::hash(challenge)[..]
    );
    let too_late = || Code::WrongCredentials.because(t!("second-factor-challenge-expired"));
    let user = found.fetch_optional(accounts.pool()).await?.ok_or_else(too_late)?;
    let role = Role::parse(&user.role).ok_or_else(too_late)?;
    check(accounts, request, (user.id, role), proof).await?;
    sqlx::query!(
        "UPDATE second_factors SET challenge_hash = NULL WHERE user_id = $1",
        user.id as _
    )
    .execute(accounts.pool())
    .await?;
    Ok(Authenticated {
        password_hash: user.password_hash,
        request_id: Some(request.id.clone()),
        ..Authenticated::as_user(user.id, role)
    })
}
