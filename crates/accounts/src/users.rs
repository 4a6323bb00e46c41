//! Reading accounts.

use domain::accounts::{Role, User, UserFilter};
use domain::ids::{LocationId, UserId};
use domain::paging::{Page, PageQuery};
use domain::{Code, Problem, TextEnum};
use language::t;
use platform::db::{Conditions, List, Planning, Search, Sql};
use platform::{Caller, Platform, Result};
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};
use uuid::Uuid;

use crate::Accounts;
use crate::named_users::NamedUsers;

const USERS: List = List::new("users", "records.users");

pub async fn load(executor: impl PgExecutor<'_>, id: UserId) -> Result<User> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<User>" FROM records.users r WHERE id = $1"#,
        id as _
    );
    Ok(found
        .fetch_optional(executor)
        .await?
        .ok_or_else(|| Code::NotFound.because(t!("user-not-found")))?
        .0)
}

pub(crate) fn has_no_password() -> Problem {
    Code::Conflict.because(t!("user-without-password"))
}

pub async fn get(accounts: &Accounts, caller: &Caller, id: UserId) -> Result<User> {
    if !caller.is_admin() && caller.user_id() != Ok(id) {
        caller.require_member_manager(accounts, id).await?;
    }
    load(accounts.pool(), id).await
}

/// An agent gets their own members, and a clerk all members.
pub async fn list(
    platform: &Platform,
    caller: &Caller,
    filter: &UserFilter,
    query: &PageQuery,
) -> Result<Page<User>> {
    let agent_id = caller.agent_unless_office()?;
    let search = Search::parse(&filter.q)?;
    let id = search.as_ref().and_then(|search| search.id);
    let named = match &search {
        Some(search) if id.is_none() => Some(NamedUsers::find(platform, search).await?),
        _ => None,
    };
    let narrow = |sql: &mut Sql| {
        sql.and("r.role =", filter.role.map(Role::as_str))
            .and("r.id =", id)
            .and("r.agent_id =", agent_id);
        if !caller.is_admin() {
            sql.push(" AND r.erased_at IS NULL AND r.role = 'member'");
        }
    };
    let Some(named) = &named else {
        return USERS.page(platform, query, narrow).await;
    };
    let matches = |sql: &mut Sql| {
        narrow(sql);
        named.push_own_row(sql.push(" AND "), "r");
    };
    let whole = named.whole(platform).await?;
    let leading: Vec<Uuid> = whole.iter().map(|person| person.user_id.0).collect();
    List { planning: Some(Planning::Afresh), leading: &leading, ..USERS }
        .page(platform, query, matches)
        .await
}

pub(crate) async fn set_locations(
    transaction: &mut PgTransaction<'_>,
    id: UserId,
    location_ids: &Option<Vec<LocationId>>,
) -> Result<()> {
    let updated = sqlx::query!(
        "UPDATE users
         SET location_ids = $2
         WHERE id = $1 AND coalesce($2 <@ ARRAY(SELECT id FROM locations), true)",
        id as _,
        location_ids.as_deref() as _
    );
    if updated.execute(&mut **transaction).await?.rows_affected() == 0 {
        return Err(Code::Validation
            .at("location_ids", "One of these locations does not exist.")
            .into());
    }
    Ok(())
}
