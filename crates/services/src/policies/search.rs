//! An admin's search over everyone's policies.

use const_format::formatcp;
use domain::TextEnum;
use domain::paging::{Page, PageQuery};
use domain::policies::{Policy, PolicyFilter, PolicyStatus};
use uuid::Uuid;

use super::reading::POLICIES;
use super::rows;
use crate::records::{Conditions, List, Search, Sql};
use crate::{Caller, Result, Services};

/// A shorter policy number may well be the start of others that are wanted too.
const WHOLE_NUMBER_BYTES: usize = 8;
/// An agent's phone, or a common name, can be on thousands.
const MOST_NAMED: usize = 100;
const POLICIES_OF_USER: &str =
    "unnest(ARRAY(SELECT p.id FROM insurance_policies p WHERE p.primary_user_id = u.id))";

pub async fn search(
    services: &Services,
    caller: &Caller,
    filter: &PolicyFilter,
    query: &PageQuery,
) -> Result<Page<Policy>> {
    caller.require_admin()?;
    let search = Search::parse(&filter.q)?;
    let named = match &search {
        Some(search) => named_outright(services, search).await?,
        None => Vec::new(),
    };
    let filtered = |sql: &mut Sql| {
        sql.and("r.primary_user_id =", filter.primary_user_id)
            .and_is("r.benefit_id", filter.benefit_id)
            .and_is("r.status", filter.status.map(PolicyStatus::as_str));
    };
    if !named.is_empty() {
        let is_named = |sql: &mut Sql| {
            filtered(sql.push(" AND r.id = ANY ((SELECT ").push_bind(&named).push(")::uuid[])"))
        };
        let page = POLICIES.page(services.pool(), query, &is_named, rows::policy).await?;
        if page.total > 0 {
            return Ok(page);
        }
    }
    let matches = |sql: &mut Sql| {
        filtered(sql);
        if let Some(search) = &search {
            sql.push(" AND r.id IN (SELECT p.id FROM users u JOIN insurance_policies p ON p.primary_user_id = u.id WHERE true");
            search.push_words(sql, "u.search_text LIKE");
            sql.push(
                " UNION ALL SELECT id FROM insurance_policies WHERE external_policy_id ILIKE ",
            )
            .push_bind(search.whole.clone())
            .push(")");
        }
    };
    let totals = Some((services.large_totals(), format!("{filter:?}")));
    let led_by = filter.status.map(|_| "r.status").or(filter.benefit_id.map(|_| "r.benefit_id"));
    let led_by = led_by.filter(|_| search.is_none() && filter.primary_user_id.is_none());
    List { led_by, totals, ..POLICIES }.page(services.pool(), query, &matches, rows::policy).await
}

/// The policies that the text names in whole: by id, number, phone number, or two or more words of
/// the holder's name. If any pass the filters, a search looks no further, since a search for parts grows with the table.
async fn named_outright(services: &Services, search: &Search) -> Result<Vec<Uuid>> {
    let found = if search.typed.len() >= WHOLE_NUMBER_BYTES
        && search.typed.contains(|c: char| c.is_ascii_digit())
    {
        sqlx::query_scalar(formatcp!(
            "SELECT id FROM insurance_policies WHERE id = $1
             UNION ALL SELECT id FROM insurance_policies WHERE lower(external_policy_id) = lower($2)
             UNION ALL SELECT {POLICIES_OF_USER} FROM users u WHERE right(u.phone, 10) = $3
             LIMIT {MOST_NAMED} + 1"
        ))
        .bind(search.id.unwrap_or_default())
        .bind(&search.typed)
        .bind(search.phone.as_deref().unwrap_or_default())
    } else if search.words.len() > 1 {
        // Kept apart from the limit, which would tempt the planner to read the table in the hope of early matches.
        sqlx::query_scalar(formatcp!(
            "WITH named AS MATERIALIZED (SELECT id FROM users WHERE string_to_array(search_text, ' ') @> $1)
             SELECT {POLICIES_OF_USER} FROM named u LIMIT {MOST_NAMED} + 1"
        ))
        .bind(&search.words)
    } else {
        return Ok(Vec::new());
    };
    let ids: Vec<Uuid> = found.fetch_all(services.pool()).await?;
    Ok(if ids.len() > MOST_NAMED { Vec::new() } else { ids })
}
