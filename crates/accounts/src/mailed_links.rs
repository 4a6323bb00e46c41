//! Confirming an address and resetting a password, each through a link that is sent by mail.

use chrono::{NaiveDate, TimeDelta};
use domain::accounts::letters::Letter;
use domain::accounts::{
    AccountAction, AddressConfirmation, Password, PasswordReset, ResetRequest, Role, User, letters,
};
use domain::ids::UserId;
use domain::operations::audit::SubjectKind;
use domain::operations::letters::Wording;
use domain::validation::{Checks, validate};
use domain::{Code, Problem, TextEnum, calendar, text};
use language::t;
use platform::audit::Event;
use platform::messages::outbox;
use platform::{Actor, Caller, RequestInfo, Result, secrets};
use sqlx::PgExecutor;

use crate::throttle::Attempt;
use crate::{Accounts, addresses, hashing, passwords, users};

#[derive(Clone, Copy)]
pub enum Purpose {
    VerifyAddress,
    ResetPassword,
    ChangeAddress,
}

impl Purpose {
    /// Its name in the database, its page, and how long a link lasts.
    fn facts(self) -> (&'static str, &'static str, TimeDelta) {
        match self {
            Self::VerifyAddress => ("verify_address", "confirm-address", TimeDelta::days(7)),
            Self::ResetPassword => ("reset_password", "reset-password", TimeDelta::hours(1)),
            Self::ChangeAddress => ("change_address", "change-address", TimeDelta::days(1)),
        }
    }
}

pub(crate) fn require_mail(accounts: &Accounts) -> Result<(), Problem> {
    if accounts.has_mail() { Ok(()) } else { Err(Code::NotSetUp.because(t!("link-mail-off"))) }
}

/// Makes the link as the mail is sent, so that the outbox never holds one.
pub async fn write_mail(
    accounts: &Accounts,
    purpose: Purpose,
    user_id: UserId,
    address: &str,
) -> Result<Wording> {
    let (secret, (name, page, lifetime)) = (secrets::random_text(), purpose.facts());
    sqlx::query!(
        "INSERT INTO mailed_links (secret_hash, purpose, user_id, address, expires_at)
         VALUES ($1, $2, $3, $4, now() + $5)",
        &secrets::hash(&secret)[..],
        name,
        user_id as _,
        address,
        lifetime as _
    )
    .execute(accounts.pool())
    .await?;
    let link = format!("{}{page}/{secret}", accounts.public_url());
    Ok(match purpose {
        Purpose::VerifyAddress => letters::verify_address(&link),
        Purpose::ResetPassword => letters::reset_password(&link),
        Purpose::ChangeAddress => letters::change_address(&link),
    })
}

pub(crate) struct Link {
    pub user_id: UserId,
    role: String,
    /// Where it was sent.
    pub address: String,
}

impl Link {
    fn caller(&self, request: &RequestInfo) -> Result<Caller, Problem> {
        let role = Role::parse(&self.role).ok_or_else(used_up)?;
        Ok(Caller::new(Actor::User { id: self.user_id, role }).making(request))
    }
}

fn used_up() -> Problem {
    Code::Validation.at("token", t!("link-expired"))
}

pub(crate) fn not_yours() -> Problem {
    Code::Forbidden.because(t!("link-wrong-account"))
}

/// Uses the link up.
pub(crate) async fn redeem(
    executor: impl PgExecutor<'_>,
    purpose: Purpose,
    token: &Option<String>,
) -> Result<Link> {
    let link = sqlx::query_as!(
        Link,
        "DELETE FROM mailed_links l USING users u
         WHERE l.secret_hash = $1 AND l.purpose = $2 AND l.expires_at > now() AND u.id = l.user_id
             AND u.active AND (l.purpose <> 'reset_password' OR l.address = u.sign_in_email)
         RETURNING l.user_id, u.role, l.address",
        &secrets::hash(token.as_deref().unwrap_or_default())[..],
        purpose.facts().0
    );
    Ok(link.fetch_optional(executor).await?.ok_or_else(used_up)?)
}

/// Whose link it is. It stays usable.
async fn owner_of(accounts: &Accounts, token: &str) -> Result<Option<User>> {
    let found = sqlx::query_scalar!(
        "SELECT user_id FROM mailed_links WHERE secret_hash = $1 AND expires_at > now()",
        &secrets::hash(token)[..]
    );
    match found.fetch_optional(accounts.pool()).await? {
        Some(id) => users::load(accounts.pool(), id).await.map(Some),
        None => Ok(None),
    }
}

/// Whether confirming needs the owner's birth date. A stranger who got the link through a typing
/// mistake must not confirm, so an owner with a password has to be signed in instead.
pub async fn confirmation_needs_birth_date(
    accounts: &Accounts,
    visitor: Option<&Caller>,
    token: &str,
) -> Result<bool> {
    let Some(owner) = owner_of(accounts, token).await? else { return Ok(false) };
    match (visitor, &owner.sign_in_email) {
        (Some(visitor), _) if visitor.user_id() == Ok(owner.id) => Ok(false),
        (_, None) => Ok(owner.onboarded),
        (Some(_), Some(_)) => Err(not_yours().into()),
        (None, Some(_)) => Err(Code::Unauthenticated.because(t!("link-needs-sign-in")).into()),
    }
}

fn given_birth_date(
    checks: &mut Checks,
    typed: &Option<String>,
    is_needed: bool,
) -> Option<NaiveDate> {
    let check = if is_needed { Checks::required } else { Checks::if_given };
    check(checks, "date_of_birth", typed, calendar::parse_date)
}

/// Of the link's owner. Guesses are counted.
async fn check_birth_date(
    accounts: &Accounts,
    request: &RequestInfo,
    token: &Option<String>,
    born: NaiveDate,
) -> Result<()> {
    let owner =
        owner_of(accounts, token.as_deref().unwrap_or_default()).await?.ok_or_else(used_up)?;
    let attempt = Attempt::begin(accounts, &owner.id.to_string(), request.address).await?;
    if owner.date_of_birth != Some(born) {
        return Err(Code::Validation.at("date_of_birth", t!("link-wrong-birth-date")).into());
    }
    attempt.succeeded(accounts).await
}

/// It does if the address was never confirmed, and the account holds a family.
pub async fn reset_needs_birth_date(accounts: &Accounts, token: &str) -> Result<bool> {
    let Some(owner) = owner_of(accounts, token).await?.filter(|owner| owner.onboarded) else {
        return Ok(false);
    };
    let address = owner.sign_in_email.as_deref().unwrap_or_default();
    Ok(!addresses::is_trusted(accounts.pool(), owner.id, address).await?)
}

pub async fn ask_to_verify(accounts: &Accounts, caller: &Caller) -> Result<()> {
    let user = users::get(accounts, caller, caller.user_id()?).await?;
    require_mail(accounts)?;
    let address =
        user.mail_address().ok_or_else(|| Code::Validation.at("email", t!("link-no-address")))?;
    outbox::mail_link(accounts.pool(), accounts, Letter::VerifyAddress, user.id, address).await
}

pub async fn verify(
    accounts: &Accounts,
    request: &RequestInfo,
    visitor: Option<&Caller>,
    proof: &AddressConfirmation,
) -> Result<()> {
    let token = proof.token.as_deref().unwrap_or_default();
    let is_needed = confirmation_needs_birth_date(accounts, visitor, token).await?;
    if let Some(born) =
        validate(|checks| Some(given_birth_date(checks, &proof.date_of_birth, is_needed)))?
    {
        check_birth_date(accounts, request, &proof.token, born).await?;
    }
    let mut transaction = accounts.pool().begin().await?;
    let link = redeem(&mut *transaction, Purpose::VerifyAddress, &proof.token).await?;
    addresses::note_confirmed(&mut transaction, link.user_id, &link.address).await?;
    Event::new(SubjectKind::Account, link.user_id, AccountAction::AddressConfirmed)
        .record(&mut transaction, accounts, &link.caller(request)?)
        .await?;
    Ok(transaction.commit().await?)
}

/// The answer is the same whether or not the address has an account.
pub async fn ask_to_reset(accounts: &Accounts, input: &ResetRequest) -> Result<()> {
    let email = validate(|checks| checks.required("email", &input.email, text::email))?;
    require_mail(accounts)?;
    let user_id: Option<UserId> =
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
    let is_needed =
        reset_needs_birth_date(accounts, input.token.as_deref().unwrap_or_default()).await?;
    let (password, born) = validate(|checks| {
        let born = given_birth_date(checks, &input.date_of_birth, is_needed);
        Some((Password::check_new(checks, "new_password", &input.new_password)?, born))
    })?;
    if let Some(born) = born {
        check_birth_date(accounts, request, &input.token, born).await?;
    }
    // The link is checked first, so that a stranger cannot make the server hash.
    let link = redeem(accounts.pool(), Purpose::ResetPassword, &input.token).await?;
    let hash = hashing::hash(password).await?;

    let mut transaction = accounts.pool().begin().await?;
    passwords::store(&mut transaction, accounts, &link.caller(request)?, link.user_id, &hash)
        .await?;
    let (id, address) = (link.user_id, &link.address);
    outbox::allow_another(&mut *transaction, accounts, Letter::ResetPassword, id, address).await?;
    if born.is_some() {
        addresses::note_confirmed(&mut transaction, link.user_id, &link.address).await?;
    }
    Ok(transaction.commit().await?)
}
