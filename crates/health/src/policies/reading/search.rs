//! An admin's search over everyone's policies.

use domain::TextEnum;
use domain::paging::{Page, PageQuery};
use domain::policies::{Policy, PolicyFilter, PolicyLine};
use domain::premiums::BalanceKind;
use sqlx::postgres::PgRow;

use super::matches::{self, Matches};
use crate::rows::policies::{self, POLICIES};
use crate::rows::policy_lines::{self, POLICY_LINES};
use crate::{Health, access};
use platform::db::{
    Conditions, Filter, Found, IndexedFilter, List, NamedUsers, Planning, Search, Sql,
    numbered_policies,
};
use platform::{Caller, Result};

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
    let benefit = filter.benefit_id.map(|id| IndexedFilter::Id("r.benefit_id", id));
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

    let among = async |found: Matches| {
        let is_among = |sql: &mut Sql| {
            found.push(sql);
            narrow(sql);
        };
        // A few are sorted in the view itself, which saves finding each of them twice.
        let are_few = found.fit_on_a_page();
        let table = if are_few { list.view } else { list.table };
        let (leading, counts_on_the_way) = (&found.leading, !are_few);
        let list = List { table, leading, counts_on_the_way, totals: None, ..list };
        list.page_of_rows(health, query, is_among, read).await
    };
    if let Some(found) = matches::by_whole_number(health, search).await?
        && let page = among(found).await?
        && page.total > 0
    {
        return Ok(all(page));
    }
    if let Some(found) = matches::by_long_part(health, search).await? {
        return among(found).await.map(all);
    }

    let people = NamedUsers::find(health, search).await?;
    let leading = matches::whole(health, search, &people).await?;
    let numbered = if is_exact && search.has_trigram() {
        None
    } else {
        Some(numbered_policies(health, search).await?)
    };
    let leaves_out_numbers =
        !is_exact && numbered.as_ref().is_some_and(|numbered| !numbered.is_complete);
    let matches = |sql: &mut Sql| {
        narrow(sql);
        people.push_policy(sql.push(" AND ("));
        match numbered.as_ref().filter(|numbered| numbered.is_complete) {
            Some(all) => sql.push(" OR r.id = ANY (").push_bind(&all.ids).push("))"),
            None if leaves_out_numbers => {
                sql.push(" OR r.id = ANY (").push_bind(&leading).push("))")
            }
            None => sql.push(" OR r.external_policy_id ILIKE ").push_bind(&search.whole).push(")"),
        };
    };
    let some_matches = |sql: &mut Sql| {
        narrow(sql);
        people.push_policy_by_ids(sql.push(" AND "));
    };
    let sample = (!people.is_complete()).then_some(&some_matches as &dyn Filter);
    let totals = totals.filter(|_| !leaves_out_numbers);
    let has_all_ids = people.is_complete()
        && (leaves_out_numbers || numbered.as_ref().is_some_and(|numbered| numbered.is_complete));
    let planning = Some(if has_all_ids { Planning::AfreshByIds } else { Planning::Afresh });
    let list = List { totals, planning, sample, leading: &leading, ..list };
    Ok(Found { page: list.page_of_rows(health, query, matches, read).await?, leaves_out_numbers })
}
