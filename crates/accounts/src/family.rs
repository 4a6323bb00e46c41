//! The people on a member's account.

use domain::accounts::{AccountAction, Dependant, MAX_FAMILY_SIZE, Person, PersonInput};
use domain::ids::{DependantId, UserId};
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::paging::{Page, PageQuery};
use domain::{Code, TextEnum, Warned};
use language::t;
use platform::audit::Event;
use platform::db::{self, Conditions, List, Sql};
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::locks::lock_member;
use crate::{Accounts, PersonChange, search_text};

const DEPENDANTS: List = List::new("dependants", "dependants");

pub async fn list(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    query: &PageQuery,
) -> Result<Page<Dependant>> {
    caller.require_member_access(accounts, user_id).await?;
    let in_family = |sql: &mut Sql| _ = sql.and("r.active AND r.user_id =", Some(user_id));
    DEPENDANTS.page(accounts, query, in_family).await
}

/// The member first, then the others in the order in which they were added.
pub async fn everyone(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
) -> Result<Vec<Dependant>> {
    caller.require_member_access(accounts, user_id).await?;
    active(accounts.pool(), user_id).await
}

/// Why a person who is about to be added looks like a repeat, for the pages to ask first.
pub async fn doubt_about(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    input: &PersonInput,
) -> Result<Option<String>> {
    let family = everyone(accounts, caller, user_id).await?;
    let today = accounts.clock().today();
    let person = input.new_relative(today)?;
    person.check_place_in(&family, None, today)?;
    Ok(person.repeats(family.iter().map(|dependant| &dependant.person)))
}

pub(crate) async fn active(
    executor: impl PgExecutor<'_>,
    user_id: UserId,
) -> Result<Vec<Dependant>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Dependant>"
           FROM dependants r
           WHERE user_id = $1 AND active
           ORDER BY relationship <> 'self', created_at, id"#,
        user_id as _
    );
    Ok(db::records(found.fetch_all(executor).await?))
}

pub async fn get(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    id: DependantId,
) -> Result<Dependant> {
    caller.require_member_access(accounts, user_id).await?;
    load(accounts.pool(), user_id, id).await
}

pub(crate) async fn load(
    executor: impl PgExecutor<'_>,
    user_id: UserId,
    id: DependantId,
) -> Result<Dependant> {
    let missing = || Code::DependantNotFound.because(t!("family-person-not-found"));
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Dependant>"
           FROM dependants r
           WHERE id = $1 AND user_id = $2 AND active"#,
        id as _,
        user_id as _
    );
    Ok(found.fetch_optional(executor).await?.ok_or_else(missing)?.0)
}

pub async fn add(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    input: &PersonInput,
) -> Result<Warned<Dependant>> {
    caller.require_member_access(accounts, user_id).await?;
    let idempotency = Idempotency::new(accounts, caller, &("add dependant", user_id, input))?;
    idempotency
        .run(async {
            let person = input.new_relative(accounts.clock().today())?;
            let mut transaction = accounts.pool().begin().await?;
            lock_member(&mut transaction, user_id).await?;
            let known = active(&mut *transaction, user_id).await?;
            let doubt = person.repeats(known.iter().map(|dependant| &dependant.person));
            let dependant =
                add_relative(&mut transaction, accounts, caller, user_id, person).await?;
            search_text::refresh(&mut transaction, &[user_id]).await?;
            idempotency.commit(transaction, Warned::new(dependant, doubt)).await
        })
        .await
}

/// The transaction must hold the member's lock.
pub(crate) async fn add_relative(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    person: Person,
) -> Result<Dependant> {
    let relatives: i64 = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!"
           FROM dependants
           WHERE user_id = $1 AND active AND relationship <> 'self'"#,
        user_id as _
    )
    .fetch_one(&mut **transaction)
    .await?;
    if relatives + 1 >= MAX_FAMILY_SIZE as i64 {
        return Err(Code::Conflict.because(t!("family-full", count = MAX_FAMILY_SIZE)).into());
    }
    let dependant = insert(transaction, accounts, user_id, person).await?;

    let event = Event::new(SubjectKind::Dependant, dependant.id, AccountAction::Added)
        .changing(&(), &dependant.person);
    event.record(transaction, accounts, caller).await?;
    Ok(dependant)
}

pub async fn change(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    id: DependantId,
    input: &PersonInput,
) -> Result<Dependant> {
    caller.require_member_access(accounts, user_id).await?;
    let mut transaction = accounts.pool().begin().await?;
    lock_member(&mut transaction, user_id).await?;
    let before = load(&mut *transaction, user_id, id).await?;
    let person = input.applied_to(&before.person, accounts.clock().today())?;
    if person != before.person {
        rewrite(&mut transaction, accounts, caller, user_id, id, &before.person, &person).await?;
        search_text::refresh(&mut transaction, &[user_id]).await?;
        Event::new(SubjectKind::Dependant, id, GeneralAction::Changed)
            .changing(&before.person, &person)
            .record(&mut transaction, accounts, caller)
            .await?;
    }
    transaction.commit().await?;
    Ok(Dependant { person, ..before })
}

/// Deactivates the person. Past policies keep naming them.
pub async fn remove(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    id: DependantId,
) -> Result<()> {
    caller.require_member_access(accounts, user_id).await?;
    let mut transaction = accounts.pool().begin().await?;
    lock_member(&mut transaction, user_id).await?;
    let person = load(&mut *transaction, user_id, id).await?.person;
    if person.is_holder() {
        return Err(Code::Conflict.because(t!("family-holder-irremovable")).into());
    }
    if accounts.open_policies().involve(&mut transaction, user_id, id).await? {
        let detail = t!("family-on-open-policy", name = person.first_name);
        return Err(Code::Conflict.because(detail).into());
    }
    caller.confirm(t!("family-removal-hint"))?;
    sqlx::query!("UPDATE dependants SET active = false WHERE id = $1", id as _)
        .execute(&mut *transaction)
        .await?;
    Event::new(SubjectKind::Dependant, id, GeneralAction::Removed)
        .record(&mut transaction, accounts, caller)
        .await?;
    Ok(transaction.commit().await?)
}

pub(crate) async fn insert(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    user_id: UserId,
    person: Person,
) -> Result<Dependant> {
    person.check_place_in(
        &active(&mut **transaction, user_id).await?,
        None,
        accounts.clock().today(),
    )?;
    let dependant = Dependant {
        id: new_id(),
        user_id,
        person,
        active: true,
        created_at: accounts.clock().now(),
    };
    let person = &dependant.person;
    sqlx::query!(
        "INSERT INTO dependants (
             id, relationship, salutation, first_name, last_name, date_of_birth, gender, user_id,
             created_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)",
        dependant.id as _,
        person.relationship.as_str(),
        person.salutation.as_str(),
        person.first_name,
        person.last_name,
        person.date_of_birth,
        person.gender.as_str(),
        user_id as _,
        dependant.created_at
    )
    .execute(&mut **transaction)
    .await?;
    Ok(dependant)
}

pub(crate) async fn rewrite(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    id: DependantId,
    before: &Person,
    after: &Person,
) -> Result<()> {
    let name = &before.first_name;
    let priced_field = if before.date_of_birth != after.date_of_birth {
        Some(("date_of_birth", t!("family-birth-date-locked", name = name)))
    } else {
        (before.relationship != after.relationship)
            .then(|| ("relationship", t!("family-relationship-locked", name = name)))
    };
    if let Some((field, message)) = priced_field
        && !caller.is_admin()
        && accounts.open_policies().involve(transaction, user_id, id).await?
    {
        return Err(Code::Conflict.at(field, message).into());
    }
    after.check_place_in(
        &active(&mut **transaction, user_id).await?,
        Some(before),
        accounts.clock().today(),
    )?;
    sqlx::query!(
        "UPDATE dependants
         SET relationship = $2, salutation = $3, first_name = $4, last_name = $5,
             date_of_birth = $6, gender = $7
         WHERE id = $1",
        id as _,
        after.relationship.as_str(),
        after.salutation.as_str(),
        after.first_name,
        after.last_name,
        after.date_of_birth,
        after.gender.as_str()
    )
    .execute(&mut **transaction)
    .await?;
    accounts
        .open_policies()
        .follow(transaction, caller, PersonChange { user_id, id, before, after })
        .await
}
