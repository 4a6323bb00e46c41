//! An admin's search over everyone's policies.

use accounts::named_users::NamedUsers;
use domain::TextEnum;
use domain::ids::{DependantId, UserId};
use domain::paging::{Page, PageQuery};
use domain::policies::{Policy, PolicyFilter, PolicyLine};
use domain::premiums::BalanceKind;
use platform::db::{Conditions, Filter, Found, IndexedFilter, List, Planning, Search, Sql};
use platform::{Caller, Result};
use sqlx::postgres::PgRow;
use uuid::Uuid;

use super::matches::{numbered_policies, push_policy, push_policy_by_ids};
use crate::policies::rows::policies::POLICIES;
use crate::policies::rows::policy_lines::POLICY_LINES;
use crate::policies::rows::{policies, policy_lines};
use crate::{Health, access};

/// Exact, however long that takes.
pub async fn search(
    health: &Health,
    caller: &Caller,
    filter: &PolicyFilter,
    query: &PageQuery,
) -> Result<Page<Policy>> {
    Ok(find(health, caller, filter, query, true, (POLICIES, policies::read)).await?.page)
}

/// For someone who is waiting, and can type more.
pub async fn search_quickly(
    health: &Health,
    caller: &Caller,
    filter: &PolicyFilter,
    query: &PageQuery,
) -> Result<Found<PolicyLine>> {
    find(health, caller, filter, query, false, (POLICY_LINES, policy_lines::read)).await
}

async fn find<T>(
    health: &Health,
    caller: &Caller,
    filter: &PolicyFilter,
    query: &PageQuery,
    is_exact: bool,
    (rows, read): (List<'_>, fn(&PgRow) -> Result<T>),
) -> Result<Found<T>> {
    access::admin(health, caller).await?;
    let all = |page: Page<T>| Found { page, leaves_out_numbers: false };
    let search = Search::parse(&filter.q)?;
    let status = filter.status.map(|status| IndexedFilter::Text("r.status", status.as_str()));
    let benefit = filter.benefit_id.map(|id| IndexedFilter::Id("r.benefit_id", id.0));
    let indexed: Vec<IndexedFilter> = status.into_iter().chain(benefit).collect();
    let planning = filter.standing.map(|_| Planning::Afresh);
    let list = List { indexed: &indexed, planning, ..rows };
    let narrow = |sql: &mut Sql| {
        sql.and("r.primary_user_id =", filter.primary_user_id)
            .and("r.primary_user_id =", filter.user_id);
        if let Some(standing) = filter.standing {
            let amount = if standing == BalanceKind::Due { "due_amount" } else { "credit_amount" };
            sql.push(format_args!(
                " AND r.id IN (SELECT id FROM premium_accounts WHERE {amount} > 0)"
            ));
        }
    };
    let totals = Some((&health.0.large_totals, format!("{filter:?}")));

    let Some(search) = &search else {
        return List { totals, ..list }.page_of_rows(health, query, narrow, read).await.map(all);
    };

    let people = NamedUsers::find(health, search).await?;
    let leading = whole_matches(health, search, &people).await?;
    let numbered = numbered_policies(health, search).await?;
    let leaves_out_numbers = !is_exact && !numbered.is_complete;
    let matches = |sql: &mut Sql| {
        narrow(sql);
        push_policy(&people, sql.push(" AND (r.id = ANY (").push_bind(&leading).push(") OR "));
        if numbered.is_complete {
            sql.push(" OR r.id = ANY (").push_bind(&numbered.ids).push(")");
        } else if is_exact {
            sql.push(" OR r.external_policy_id ILIKE ").push_bind(&search.whole);
        }
        sql.push(")");
    };
    let some_matches = |sql: &mut Sql| {
        narrow(sql);
        push_policy_by_ids(&people, sql.push(" AND "));
    };
    let sample = (!people.is_complete()).then_some(&some_matches as &dyn Filter);
    let totals = totals.filter(|_| !leaves_out_numbers);
    let has_all_ids = people.is_complete() && (leaves_out_numbers || numbered.is_complete);
    let planning = Some(if has_all_ids { Planning::AfreshByIds } else { Planning::Afresh });
    let list = List { totals, planning, sample, leading: &leading, ..list };
    Ok(Found { page: list.page_of_rows(health, query, matches, read).await?, leaves_out_numbers })
}

/// The policies with this very id or number, or with a person who has each word whole.
async fn whole_matches(
    health: &Health,
    search: &Search,
    people: &NamedUsers<'_>,
) -> Result<Vec<Uuid>> {
    let (users, relatives): (Vec<UserId>, Vec<Option<DependantId>>) = people
        .whole(health)
        .await?
        .iter()
        .map(|person| (person.user_id, person.relative_id))
        .unzip();
    // A holder is on every policy of theirs, but a relative may not be.
    let found = sqlx::query_scalar!(
        r#"SELECT id AS "id!" FROM insurance_policies WHERE id = $1
           UNION ALL
           SELECT id FROM insurance_policies
           WHERE external_policy_id IS NOT NULL
               AND number_key(external_policy_id) COLLATE "C" BETWEEN number_key($2) AND number_key($2)
           UNION ALL
           SELECT p.id
           FROM unnest((SELECT $3::uuid[]), (SELECT $4::uuid[])) AS named (user_id, relative_id),
           LATERAL (
               SELECT id FROM insurance_policies WHERE primary_user_id = named.user_id OFFSET 0) p
           WHERE named.relative_id IS NULL OR named.relative_id IN (
               SELECT dependant_id FROM policy_members WHERE policy_id = p.id)"#,
        search.id,
        &search.typed,
        &users as _,
        &relatives as _
    );
    Ok(found.fetch_all(health.pool()).await?)
}
