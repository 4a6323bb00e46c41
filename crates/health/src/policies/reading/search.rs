//! An admin's search over everyone's policies.

use domain::TextEnum;
use domain::paging::{Page, PageQuery};
use domain::policies::{Policy, PolicyFilter};
use domain::premiums::BalanceKind;
use uuid::Uuid;

use crate::rows::policies::{self, POLICIES};
use crate::{Health, access};
use platform::db::{
    Conditions, Filter, IndexedFilter, List, NamedUsers, Planning, Search, Sql, numbered_policies,
};
use platform::{Caller, Result};

/// A shorter policy number may well be the start of others that are wanted too.
const WHOLE_NUMBER_BYTES: usize = 8;
/// An agent's phone, or a common name, can be on thousands.
/// The queries below ask for one more than this.
const MAX_DIRECT_MATCHES: usize = 100;
/// As in the SQL function `pieces_of`.
const PIECE_LETTERS: usize = 5;

pub async fn search(
    health: &Health,
    caller: &Caller,
    filter: &PolicyFilter,
    query: &PageQuery,
) -> Result<Page<Policy>> {
    access::admin(health, caller).await?;
    let search = Search::parse(&filter.q)?;
    let status = filter.status.map(|status| IndexedFilter::Text("r.status", status.as_str()));
    let benefit = filter.benefit_id.map(|id| IndexedFilter::Id("r.benefit_id", id));
    let indexed: Vec<IndexedFilter> = status.into_iter().chain(benefit).collect();
    let planning = filter.standing.map(|_| Planning::Afresh);
    let list = List { indexed: &indexed, planning, ..POLICIES };
    let narrow = |sql: &mut Sql| {
        sql.and("r.primary_user_id =", filter.primary_user_id);
        if let Some(standing) = filter.standing {
            let amount = if standing == BalanceKind::Due { "due_amount" } else { "credit_amount" };
            sql.push(format_args!(
                " AND r.id IN (SELECT id FROM premium_accounts WHERE {amount} > 0)"
            ));
        }
    };
    let among = async |ids: &[Uuid]| {
        let is_among = |sql: &mut Sql| {
            sql.push(" AND r.id = ANY ((SELECT ").push_bind(ids).push(")::uuid[])");
            narrow(sql);
        };
        list.page_of_rows(health, query, is_among, policies::read).await
    };
    let totals = Some((&health.0.large_totals, format!("{filter:?}")));

    let Some(search) = &search else {
        return List { totals, ..list }.page_of_rows(health, query, narrow, policies::read).await;
    };

    if let named = whole_matches(health, search).await?
        && (1..=MAX_DIRECT_MATCHES).contains(&named.len())
        && let page = among(&named).await?
        && page.total > 0
    {
        return Ok(page);
    }
    if let Some(found) = long_part_matches(health, search).await?
        && found.len() <= MAX_DIRECT_MATCHES
    {
        return among(&found).await;
    }

    let holders = NamedUsers::find(health, search).await?;
    let numbered =
        if search.has_trigram() { None } else { Some(numbered_policies(health, search).await?) };
    let matches = |sql: &mut Sql| {
        narrow(sql);
        holders.push(sql.push(" AND ("), "r.primary_user_id");
        match numbered.as_ref().filter(|numbered| numbered.is_complete) {
            Some(all) => sql.push(" OR r.id = ANY (").push_bind(&all.ids).push("))"),
            None => sql.push(" OR r.external_policy_id ILIKE ").push_bind(&search.whole).push(")"),
        };
    };
    let some_matches = |sql: &mut Sql| {
        narrow(sql);
        holders.push_ids(sql.push(" AND "), "r.primary_user_id");
    };
    let sample = (!holders.is_complete()).then_some(&some_matches as &dyn Filter);
    List { totals, planning: Some(Planning::Afresh), sample, ..list }
        .page_of_rows(health, query, matches, policies::read)
        .await
}

/// The policies that the text names in whole: by id, number, phone number, or two or more words of
/// the holder's name. If any pass the filters, a search looks no further, since a search for parts grows with the table.
async fn whole_matches(health: &Health, search: &Search) -> Result<Vec<Uuid>> {
    let found = if search.typed.len() >= WHOLE_NUMBER_BYTES
        && search.typed.contains(|c: char| c.is_ascii_digit())
    {
        sqlx::query_scalar!(
            r#"SELECT id AS "id!"
               FROM insurance_policies
               WHERE id = $1
               UNION ALL SELECT id
               FROM insurance_policies
               WHERE lower(external_policy_id) = lower($2)
               UNION ALL SELECT unnest(
                   ARRAY(SELECT p.id FROM insurance_policies p WHERE p.primary_user_id = u.id))
               FROM users u
               WHERE right(u.phone, 10) = $3 LIMIT 101"#,
            search.id.unwrap_or_default(),
            &search.typed,
            search.phone.as_deref().unwrap_or_default()
        )
        .fetch_all(health.pool())
        .await?
    } else if search.words.len() > 1 {
        // Kept apart from the limit, which would tempt the planner to read the table in the hope of early matches.
        sqlx::query_scalar!(
            r#"WITH named AS MATERIALIZED (
                   SELECT id FROM users WHERE string_to_array(search_text, ' ') @> $1)
               SELECT unnest(
                   ARRAY(SELECT p.id FROM insurance_policies p WHERE p.primary_user_id = u.id)
               ) AS "id!"
               FROM named u LIMIT 101"#,
            &search.words
        )
        .fetch_all(health.pool())
        .await?
    } else {
        Vec::new()
    };
    Ok(found)
}

/// The same policies as the search for parts finds, if the text has five letters in a row. Few people
/// share such a piece, while the number who share a trigram grows with the table.
async fn long_part_matches(health: &Health, search: &Search) -> Result<Option<Vec<Uuid>>> {
    let text = search.words.join(" ");
    let mut runs = text.split(|c: char| !c.is_alphabetic());
    if !search.has_trigram() || !runs.any(|run| run.chars().count() >= PIECE_LETTERS) {
        return Ok(None);
    }
    // The subqueries hide the values, so that one plan serves every search.
    let found = sqlx::query_scalar!(
        r#"WITH found AS MATERIALIZED (
               SELECT id
               FROM users
               WHERE pieces_of(search_text) @> (SELECT pieces_of($1))
                   AND search_text LIKE ALL ((SELECT $3::text[])::text[])),
           numbered AS MATERIALIZED (
               SELECT id FROM insurance_policies WHERE external_policy_id ILIKE (SELECT $2::text))
           SELECT unnest(
               ARRAY(SELECT p.id FROM insurance_policies p WHERE p.primary_user_id = u.id)) AS "id!"
           FROM found u
           UNION ALL SELECT id
           FROM numbered LIMIT 101"#,
        text,
        search.whole,
        &search.word_patterns()
    );

    Ok(Some(found.fetch_all(health.pool()).await?))
}
