//! Reading accounts, and what admins do with them.

use domain::accounts::{AccountUpdate, NewAccount, Password, Role, StaffInput, User, UserFilter};
use domain::audit::SubjectKind;
use domain::paging::{Page, PageQuery};
use domain::validation::{nothing_to_change, validate};
use domain::{Code, Problem, TextEnum, text};
use serde_json::json;
use sqlx::PgExecutor;
use uuid::Uuid;

use super::{hashing, passwords, sessions};
use crate::audit::Event;
use crate::idempotency::Idempotency;
use crate::messages::outbox;
use crate::records::{Conditions, Search, Source, Sql};
use crate::{Caller, Result, Services, new_id};
use domain::letters::Letter;

const USERS: Source = Source {
    table: "users",
    json: "(SELECT json_build_object(
            'id', r.id, 'role', r.role, 'active', r.active, 'sign_in_email', r.sign_in_email, 'external_id', r.external_id,
            'name', coalesce(r.staff_name, d.first_name || ' ' || d.last_name), 'onboarded', d.id IS NOT NULL,
            'self_dependant_id', d.id, 'salutation', d.salutation, 'first_name', d.first_name, 'last_name', d.last_name,
            'date_of_birth', d.date_of_birth, 'gender', d.gender, 'phone', r.phone, 'email', r.email, 'address', r.address,
            'email_verified', coalesce(r.verified_email = coalesce(r.email, r.sign_in_email), false),
            'wallet_account_id', r.wallet_account_id, 'location_ids', r.location_ids, 'created_at', r.created_at)
        FROM (SELECT) one LEFT JOIN dependants d ON d.user_id = r.id AND d.relationship = 'self')",
};

pub(crate) async fn load(executor: impl PgExecutor<'_>, id: Uuid) -> Result<User> {
    Ok(USERS
        .by_id(executor, id)
        .await?
        .ok_or_else(|| Code::NotFound.because("There is no user with this id."))?)
}

pub(super) fn has_no_password() -> Problem {
    Code::Conflict.because("This account signs in through another app, and has no password.")
}

pub(super) fn search_text<'a>(parts: impl IntoIterator<Item = Option<&'a str>>) -> String {
    text::folded(&parts.into_iter().flatten().collect::<Vec<&str>>().join(" "))
}

pub async fn get(services: &Services, caller: &Caller, id: Uuid) -> Result<User> {
    if !caller.is_admin() && caller.user_id() != Ok(id) {
        caller.require_member_manager(services, id).await?;
    }
    load(services.pool(), id).await
}

pub async fn list(
    services: &Services,
    caller: &Caller,
    filter: &UserFilter,
    query: &PageQuery,
) -> Result<Page<User>> {
    caller.require_admin()?;
    let search = Search::parse(&filter.q)?;
    let matches = |sql: &mut Sql| {
        sql.and("r.role =", filter.role.map(Role::as_str));
        match &search {
            Some(Search { id: Some(id), .. }) => _ = sql.and("r.id =", Some(*id)),
            Some(search) => search.push_words(sql, "r.search_text LIKE"),
            None => {}
        }
    };
    USERS.page(services, query, matches).await
}

/// Staff and admins.
pub async fn colleagues(services: &Services, caller: &Caller) -> Result<Vec<User>> {
    caller.require_admin()?;
    USERS
        .all(services.pool(), |sql: &mut Sql| _ = sql.push(" AND r.role IN ('staff', 'admin')"))
        .await
}

/// For the demo, which hands out an admin's token without asking for a password.
pub async fn authenticate_first_admin(
    services: &Services,
    caller: &Caller,
) -> Result<Option<sessions::Authenticated>> {
    let admin = colleagues(services, caller)
        .await?
        .into_iter()
        .find(|user| user.active && user.role == Role::Admin);
    Ok(admin.map(|admin| sessions::Authenticated {
        user: Some((admin.id, Role::Admin)),
        api_key_id: None,
        password_hash: None,
    }))
}

pub async fn create_staff(
    services: &Services,
    caller: &Caller,
    input: &StaffInput,
) -> Result<User> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(
        services,
        caller,
        &("create staff", &input.name, &input.email, &input.role, &input.locations),
    )?;
    idempotency
        .run(async {
            create_with_password(services, caller, &idempotency, new_id(), input.parse()?).await
        })
        .await
}

pub(super) async fn create_with_password(
    services: &Services,
    caller: &Caller,
    idempotency: &Idempotency<'_>,
    id: Uuid,
    account: NewAccount,
) -> Result<User> {
    let password_hash = hashing::hash(account.password).await?;
    let mut transaction = services.pool().begin().await?;
    sqlx::query(
        "INSERT INTO users (id, role, sign_in_email, password_hash, staff_name, search_text, created_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7)",
    )
    .bind(id)
    .bind(account.role.as_str())
    .bind(&account.email)
    .bind(password_hash)
    .bind(&account.name)
    .bind(search_text([account.name.as_deref(), Some(&account.email)]))
    .bind(services.clock().now())
    .execute(&mut *transaction)
    .await?;
    let location_ids = account.locations.asked();
    if let Some(ids) = &location_ids {
        set_locations(&mut transaction, id, ids).await?;
    }
    let created = json!({ "role": account.role, "sign_in_email": account.email, "location_ids": location_ids });
    Event::new(SubjectKind::Account, id, "created")
        .changing(&(), &created)
        .record(&mut transaction, services, caller)
        .await?;
    if account.role == domain::accounts::Role::Member {
        outbox::mail_link(&mut *transaction, services, Letter::VerifyAddress, id, &account.email)
            .await?;
    }
    let user = load(&mut *transaction, id).await?;
    idempotency.commit(transaction, user).await
}

pub async fn update(
    services: &Services,
    caller: &Caller,
    id: Uuid,
    input: &AccountUpdate,
) -> Result<User> {
    caller.require_admin()?;
    if input.active.is_none() && input.password.is_none() && input.locations.asked().is_none() {
        return Err(nothing_to_change("active, password, location_ids and all_locations").into());
    }
    if caller.user_id() == Ok(id) && (input.active == Some(false) || input.password.is_some()) {
        return Err(Code::Conflict
            .because(
                "You cannot switch off your own account or reset its password. Ask another admin.",
            )
            .into());
    }
    let password_hash = match input.password {
        Some(_) => Some(
            hashing::hash(validate(|checks| {
                Password::check_new(checks, "password", &input.password)
            })?)
            .await?,
        ),
        None => None,
    };

    let mut transaction = services.pool().begin().await?;
    // Locking every admin keeps two of them from switching each other off at the same moment.
    let active_admins: Vec<Uuid> = sqlx::query_scalar(
        "SELECT id FROM users WHERE role = 'admin' AND active ORDER BY id FOR NO KEY UPDATE",
    )
    .fetch_all(&mut *transaction)
    .await?;
    super::lock_member(&mut transaction, id).await?;
    let mut user = load(&mut *transaction, id).await?;
    if let Some(active) = input.active.filter(|active| *active != user.active) {
        if active_admins == [id] {
            return Err(Code::Conflict
                .because("This is the last admin, so the account has to stay on.")
                .into());
        }
        sqlx::query("UPDATE users SET active = $2 WHERE id = $1")
            .bind(id)
            .bind(active)
            .execute(&mut *transaction)
            .await?;
        sessions::end_all(&mut transaction, id, None).await?;
        let action = if active { "reactivated" } else { "deactivated" };
        Event::new(SubjectKind::Account, id, action)
            .record(&mut transaction, services, caller)
            .await?;
        user.active = active;
    }
    if let Some(ids) = input.locations.asked().filter(|ids| *ids != user.location_ids) {
        set_locations(&mut transaction, id, &ids).await?;
        let event = Event::new(SubjectKind::Account, id, "locations_changed");
        event
            .changing(&json!({ "locations": user.location_ids }), &json!({ "locations": ids }))
            .record(&mut transaction, services, caller)
            .await?;
        user.location_ids = ids;
    }
    if let Some(hash) = password_hash {
        user.sign_in_email.as_ref().ok_or_else(has_no_password)?;
        passwords::store(&mut transaction, services, caller, id, &hash).await?;
    }
    transaction.commit().await?;
    Ok(user)
}

async fn set_locations(
    transaction: &mut sqlx::PgTransaction<'_>,
    id: Uuid,
    location_ids: &Option<Vec<Uuid>>,
) -> Result<()> {
    let updated = sqlx::query(
        "UPDATE users SET location_ids = $2 WHERE id = $1 AND coalesce($2 <@ ARRAY(SELECT id FROM locations), true)",
    );
    if updated.bind(id).bind(location_ids).execute(&mut **transaction).await?.rows_affected() == 0 {
        return Err(Code::Validation
            .at("location_ids", "One of these locations does not exist.")
            .into());
    }
    Ok(())
}
