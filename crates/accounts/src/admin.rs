//! What admins do with accounts.

use domain::accounts::letters::Letter;
use domain::accounts::{AccountAction, AccountUpdate, Password, Role, StaffInput, User};
use domain::ids::UserId;
use domain::operations::audit::SubjectKind;
use domain::validation::{nothing_to_change, validate};
use domain::{Code, text};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::messages::outbox;
use platform::{Caller, Platform, Result, db, jobs, new_id};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;

use crate::locks::lock_member;
use crate::passwords::{self, create_with_password};
use crate::users::{has_no_password, load, set_locations};
use crate::{Accounts, addresses, agents, api_keys, hashing, second_factor, sessions};

/// Agents, staff and admins.
pub async fn colleagues(accounts: &Accounts, caller: &Caller) -> Result<Vec<User>> {
    caller.require_admin()?;
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<User>"
           FROM records.users r
           WHERE role IN ('agent', 'clerk', 'staff', 'admin')
           ORDER BY created_at, id"#
    );
    Ok(db::records(found.fetch_all(accounts.pool()).await?))
}

/// For the demo, which hands out an admin's token without asking for a password.
pub async fn authenticate_first_admin(
    accounts: &Accounts,
    caller: &Caller,
) -> Result<Option<sessions::Authenticated>> {
    let admin = colleagues(accounts, caller)
        .await?
        .into_iter()
        .find(|user| user.active && user.role == Role::Admin);
    Ok(admin.map(|admin| sessions::Authenticated::as_user(admin.id, Role::Admin)))
}

pub async fn create_staff(
    accounts: &Accounts,
    caller: &Caller,
    input: &StaffInput,
) -> Result<User> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(
        accounts,
        caller,
        &("create staff", &input.name, &input.email, &input.role, &input.locations),
    )?;
    idempotency
        .run(async {
            let account = input.parse()?;
            if account.role == Role::Admin {
                caller.refuse_key("create an admin")?;
            }
            create_with_password(accounts, caller, &idempotency, new_id(), account).await
        })
        .await
}

/// For a member who has died. The transaction holds their lock.
pub async fn close_account(transaction: &mut PgTransaction<'_>, id: UserId) -> Result<()> {
    sqlx::query!("UPDATE users SET active = $2 WHERE id = $1", id as _, false)
        .execute(&mut **transaction)
        .await?;
    crate::handover::end_those_of(transaction, id).await?;
    sessions::end_all(transaction, id, None).await
}

/// Closes accounts that were opened by mistake and hold nothing. A job then erases them.
pub async fn discard(
    transaction: &mut PgTransaction<'_>,
    platform: &Platform,
    ids: &[UserId],
) -> Result<()> {
    sqlx::query!(
        "WITH unknown AS (DELETE FROM imported_families WHERE user_id = ANY ($1)),
         awaited AS (INSERT INTO awaited_erasures SELECT unnest($1::uuid[]) ON CONFLICT DO NOTHING)
         UPDATE users SET active = false, sign_in_email = NULL, password_hash = NULL WHERE id = ANY ($1)",
ids as _).execute(&mut **transaction).await?;
    jobs::sweep_soon(transaction, platform).await
}

/// When the record of a member's death is taken back. The sessions and links that it ended stay ended.
pub async fn reopen_account(transaction: &mut PgTransaction<'_>, id: UserId) -> Result<()> {
    sqlx::query!("UPDATE users SET active = $2 WHERE id = $1", id as _, true)
        .execute(&mut **transaction)
        .await?;
    Ok(())
}

pub async fn update(
    accounts: &Accounts,
    caller: &Caller,
    id: UserId,
    input: &AccountUpdate,
) -> Result<User> {
    caller.require_admin()?;
    let removes_second_factor = input.remove_second_factor == Some(true);
    if input.active.is_none()
        && !removes_second_factor
        && input.sign_in_email.is_none()
        && input.password.is_none()
        && input.locations.asked().is_none()
        && input.agent_id.is_none()
    {
        return Err(nothing_to_change(
            "active, password, sign_in_email, remove_second_factor, agent_id, location_ids and all_locations",
        )
        .into());
    }
    if caller.user_id() == Ok(id) && (input.active == Some(false) || input.password.is_some()) {
        return Err(Code::Conflict
            .because(
                "You cannot switch off your own account or reset its password. Ask another admin.",
            )
            .into());
    }
    if caller.user_id() == Ok(id) && (removes_second_factor || input.sign_in_email.is_some()) {
        return Err(Code::Conflict
            .because(
                "Change your own address and second factor in your account, with your password.",
            )
            .into());
    }
    let address = validate(|checks| {
        Some(checks.if_given("sign_in_email", &input.sign_in_email, text::email))
    })?;
    let password_hash = match input.password {
        Some(_) => Some(
            hashing::hash(validate(|checks| {
                Password::check_new(checks, "password", &input.password)
            })?)
            .await?,
        ),
        None => None,
    };

    let mut transaction = accounts.pool().begin().await?;
    // Locking every admin keeps two of them from switching each other off at the same moment.
    let active_admins: Vec<UserId> = sqlx::query_scalar!(
        "SELECT id FROM users WHERE role = 'admin' AND active ORDER BY id FOR NO KEY UPDATE"
    )
    .fetch_all(&mut *transaction)
    .await?;
    lock_member(&mut transaction, id).await?;
    let user = load(&mut *transaction, id).await?;
    if user.role == Role::Admin
        && (password_hash.is_some()
            || removes_second_factor
            || address.is_some()
            || (input.active == Some(true) && !user.active))
    {
        caller.refuse_key("change how an admin signs in")?;
    }
    if let Some(active) = input.active.filter(|active| *active != user.active) {
        if active_admins == [id] {
            return Err(Code::Conflict
                .because("This is the last admin, so the account has to stay on.")
                .into());
        }
        sqlx::query!("UPDATE users SET active = $2 WHERE id = $1", id as _, active)
            .execute(&mut *transaction)
            .await?;
        sessions::end_all(&mut transaction, id, None).await?;
        api_keys::revoke_those_of(&mut transaction, accounts, caller, id).await?;
        crate::handover::end_those_of(&mut transaction, id).await?;
        // Switching an account on again takes back a death that was recorded by mistake.
        if active && user.died_on.is_some() {
            let holder = crate::family::load(
                &mut *transaction,
                id,
                user.self_dependant_id.unwrap_or_default(),
            )
            .await?;
            accounts.open_policies().take_back_death(&mut transaction, caller, &holder).await?;
        }
        let action = if active { AccountAction::Reactivated } else { AccountAction::Deactivated };
        Event::new(SubjectKind::Account, id, action)
            .record(&mut transaction, accounts, caller)
            .await?;
    }
    if let Some(ids) = input.locations.asked().filter(|ids| *ids != user.location_ids) {
        set_locations(&mut transaction, id, &ids).await?;
        let event = Event::new(SubjectKind::Account, id, AccountAction::LocationsChanged);
        event
            .changing(&json!({ "locations": user.location_ids }), &json!({ "locations": ids }))
            .record(&mut transaction, accounts, caller)
            .await?;
    }
    if let Some(agent_id) = &input.agent_id {
        agents::assign(&mut transaction, accounts, caller, &user, agent_id).await?;
    }
    if let Some(hash) = password_hash {
        user.sign_in_email.as_ref().ok_or_else(has_no_password)?;
        passwords::store(&mut transaction, accounts, caller, id, &hash).await?;
    }
    if removes_second_factor && user.has_second_factor {
        second_factor::delete(&mut transaction, accounts, caller, id).await?;
        sessions::end_all(&mut transaction, id, None).await?;
    }
    if let Some(address) = address.filter(|address| Some(address) != user.sign_in_email.as_ref()) {
        addresses::replace(&mut transaction, accounts, caller, &user, &address).await?;
        sessions::end_all(&mut transaction, id, None).await?;
        outbox::mail_link(&mut *transaction, accounts, Letter::VerifyAddress, id, &address).await?;
    }
    let user = load(&mut *transaction, id).await?;
    transaction.commit().await?;
    Ok(user)
}

/// For the operator's command. The admin gets a new password, no second factor and no wait.
/// Gives the number of their API keys, which are revoked.
pub async fn let_back_in(
    accounts: &Accounts,
    caller: &Caller,
    email: &str,
    password: String,
) -> Result<usize> {
    let email = text::email(email).ok();
    let is_meant =
        |user: &User| user.role == Role::Admin && email.is_some() && user.sign_in_email == email;
    let admin = colleagues(accounts, caller).await?.into_iter().find(is_meant);
    let admin =
        admin.ok_or_else(|| Code::NotFound.because("No admin signs in with this address."))?;
    let reset = AccountUpdate {
        active: Some(true),
        password: Some(password),
        remove_second_factor: Some(true),
        ..AccountUpdate::default()
    };
    update(accounts, caller, admin.id, &reset).await?;
    // The counts are kept under hashes that include the guesser's address, so all of them go.
    sqlx::query!("DELETE FROM sign_in_attempts").execute(accounts.pool()).await?;
    let mut transaction = accounts.pool().begin().await?;
    let revoked = api_keys::revoke_those_of(&mut transaction, accounts, caller, admin.id).await?;
    transaction.commit().await?;
    Ok(revoked)
}
