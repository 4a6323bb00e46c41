//! Reading accounts.

use domain::accounts::{Role, User, UserFilter};
use domain::paging::{Page, PageQuery};
use domain::{Code, Problem, TextEnum, text};
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};
use uuid::Uuid;

use crate::Accounts;
use platform::db::{Conditions, List, NamedUsers, Planning, Search, Sql};
use platform::{Caller, Result};

const USERS: List = List::new("users", "records.users");

pub async fn load(executor: impl PgExecutor<'_>, id: Uuid) -> Result<User> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<User>" FROM records.users r WHERE id = $1"#,
        id
    );
    Ok(found
        .fetch_optional(executor)
        .await?
        .ok_or_else(|| Code::NotFound.because("There is no user with this id."))?
        .0)
}

pub(crate) fn has_no_password() -> Problem {
    Code::Conflict.because("This account signs in through another app, and has no password.")
}

pub(crate) fn search_text<'a>(parts: impl IntoIterator<Item = Option<&'a str>>) -> String {
    text::folded(&parts.into_iter().flatten().collect::<Vec<&str>>().join(" "))
}

pub async fn get(accounts: &Accounts, caller: &Caller, id: Uuid) -> Result<User> {
    if !caller.is_admin() && caller.user_id() != Ok(id) {
        caller.require_member_manager(accounts, id).await?;
    }
    load(accounts.pool(), id).await
}

pub async fn list(
    accounts: &Accounts,
    caller: &Caller,
    filter: &UserFilter,
    query: &PageQuery,
) -> Result<Page<User>> {
    caller.require_admin()?;
    let search = Search::parse(&filter.q)?;
    let mut named = None;
    if let Some(search) = search.as_ref().filter(|search| !search.has_trigram()) {
        named = Some(NamedUsers::find(accounts, search).await?).filter(NamedUsers::is_complete);
    }
    let matches = |sql: &mut Sql| {
        sql.and("r.role =", filter.role.map(Role::as_str));
        match (&search, &named) {
            (Some(Search { id: Some(id), .. }), _) => _ = sql.and("r.id =", Some(*id)),
            (_, Some(named)) => named.push_ids(sql.push(" AND "), "r.id"),
            (Some(search), None) => search.push_words(sql, "r.search_text LIKE"),
            (None, None) => {}
        }
    };
    List { planning: search.is_some().then_some(Planning::Afresh), ..USERS }
        .page(accounts, query, matches)
        .await
}

pub(crate) async fn refresh_search_text(
    transaction: &mut PgTransaction<'_>,
    user_id: Uuid,
) -> Result<User> {
    let user = load(&mut **transaction, user_id).await?;
    let text = search_text(
        [&user.name, &user.phone, &user.sign_in_email, &user.email].map(Option::as_deref),
    );
    sqlx::query!(
        "UPDATE users SET search_text = $2 WHERE id = $1 AND search_text <> $2",
        user_id,
        text
    )
    .execute(&mut **transaction)
    .await?;
    Ok(user)
}

pub(crate) async fn set_locations(
    transaction: &mut PgTransaction<'_>,
    id: Uuid,
    location_ids: &Option<Vec<Uuid>>,
) -> Result<()> {
    let updated = sqlx::query!(
        "UPDATE users
         SET location_ids = $2
         WHERE id = $1 AND coalesce($2 <@ ARRAY(SELECT id FROM locations), true)",
        id,
        location_ids.as_deref()
    );
    if updated.execute(&mut **transaction).await?.rows_affected() == 0 {
        return Err(Code::Validation
            .at("location_ids", "One of these locations does not exist.")
            .into());
    }
    Ok(())
}
