//! Ways to find a search's policies that take as long among millions as among thousands.

use std::collections::BTreeSet;

use domain::paging::DEFAULT_LIMIT;
use platform::Result;
use platform::db::{Family, NamedPerson, NamedUsers, Search, Sql};
use uuid::Uuid;

use crate::Health;

/// A shorter policy number may well be inside others that are wanted too.
const WHOLE_NUMBER_BYTES: usize = 8;
/// An agent's phone can be on thousands. The query asks for one more than this.
const MAX_WITH_A_NUMBER: usize = 100;
/// The same for a common name.
const MAX_WITH_A_PIECE: usize = 5000;
/// As in the SQL function `pieces_of`.
const PIECE_LETTERS: usize = 5;

#[derive(Default)]
pub(super) struct Matches {
    /// Every policy of theirs matches.
    holders: Vec<Uuid>,
    /// And so do these policies.
    ids: Vec<Uuid>,
    /// The policies that match in whole, unless all do.
    pub leading: Vec<Uuid>,
}

impl Matches {
    pub fn fit_on_a_page(&self) -> bool {
        self.holders.len() + self.ids.len() <= DEFAULT_LIMIT as usize
    }

    /// The subqueries hide the ids, so that one plan serves every search.
    pub fn push(&self, sql: &mut Sql) {
        sql.push(" AND (false");
        for (column, ids) in [("r.primary_user_id", &self.holders), ("r.id", &self.ids)] {
            if !ids.is_empty() {
                sql.push(format_args!(" OR {column} = ANY ((SELECT "))
                    .push_bind(ids)
                    .push(")::uuid[])");
            }
        }
        sql.push(")");
    }
}

/// If the text is a whole id, phone number or policy number: those, and the numbers that start with it.
pub(super) async fn by_whole_number(health: &Health, search: &Search) -> Result<Option<Matches>> {
    if search.typed.len() < WHOLE_NUMBER_BYTES
        || !search.typed.contains(|c: char| c.is_ascii_digit())
    {
        return Ok(None);
    }
    let rows = sqlx::query!(
        r#"SELECT id AS "id!", true AS "is_whole!"
           FROM insurance_policies
           WHERE id = $1
           UNION ALL (
               SELECT id, number_key(external_policy_id) = (SELECT number_key($2))
               FROM insurance_policies
               WHERE external_policy_id IS NOT NULL
                   AND number_key(external_policy_id) COLLATE "C"
                       BETWEEN (SELECT number_key($2)) AND (SELECT number_key($2) || chr(1114111))
               ORDER BY number_key(external_policy_id) COLLATE "C" LIMIT 101)
           UNION ALL SELECT unnest(
               ARRAY(SELECT p.id FROM insurance_policies p WHERE p.primary_user_id = u.id)), true
           FROM users u
           WHERE right(u.phone, 10) = $3 LIMIT 101"#,
        search.id.unwrap_or_default(),
        &search.typed,
        search.phone.as_deref()
    )
    .fetch_all(health.pool())
    .await?;
    let ids: BTreeSet<Uuid> = rows.iter().map(|row| row.id).collect();
    let whole: BTreeSet<Uuid> = rows.iter().filter(|row| row.is_whole).map(|row| row.id).collect();
    Ok((ids.len() <= MAX_WITH_A_NUMBER && !whole.is_empty()).then(|| Matches {
        leading: if whole == ids { Vec::new() } else { Vec::from_iter(whole) },
        ids: Vec::from_iter(ids),
        holders: Vec::new(),
    }))
}

/// Every match, if the text has five letters in a row and few have them. Few people share such a
/// piece, while the number who share a trigram grows with the table.
pub(super) async fn by_long_part(health: &Health, search: &Search) -> Result<Option<Matches>> {
    let text = search.words.parts.join(" ");
    let mut runs = text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic());
    if !search.has_trigram() || !runs.any(|run| run.chars().count() >= PIECE_LETTERS) {
        return Ok(None);
    }
    // The subqueries hide the values, so that one plan serves every search.
    let rows = sqlx::query!(
        r#"WITH found AS MATERIALIZED (
               SELECT id, search_text, searched_relatives
               FROM users
               WHERE pieces_of(search_text) @> (SELECT pieces_of($1))
                   AND search_text LIKE ALL ((SELECT $3::text[])::text[])),
           numbered AS MATERIALIZED (
               SELECT id, external_policy_id
               FROM insurance_policies
               WHERE external_policy_id ILIKE (SELECT $2::text))
           SELECT id AS "id!", search_text AS "text!", searched_relatives AS "relatives?"
           FROM found
           UNION ALL SELECT id, external_policy_id, NULL
           FROM numbered LIMIT 5001"#,
        text,
        search.whole,
        &search.word_patterns()
    )
    .fetch_all(health.pool())
    .await?;
    if rows.len() > MAX_WITH_A_PIECE {
        return Ok(None);
    }
    let (mut found, mut has_partial) = (Matches::default(), false);
    let (mut relatives, mut whole): (Vec<NamedPerson>, Vec<NamedPerson>) = Default::default();
    for row in rows {
        let Some(searched_relatives) = row.relatives else {
            let is_whole = row.text.eq_ignore_ascii_case(&search.typed);
            found.ids.push(row.id);
            found.leading.extend(is_whole.then_some(row.id));
            has_partial |= !is_whole;
            continue;
        };
        let family = Family { id: row.id, search_text: row.text, searched_relatives };
        let mut holder_is_whole: Option<bool> = None;
        for person in family.named_by(&search.words) {
            if person.relative_id.is_none() {
                holder_is_whole = Some(person.is_whole);
                found.holders.push(row.id);
            } else if Some(person.is_whole) <= holder_is_whole {
                continue;
            } else if holder_is_whole.is_none() {
                relatives.push(person);
            }
            whole.extend(person.is_whole.then_some(person));
            has_partial |= !person.is_whole;
        }
    }
    found.ids.extend(policies_of(health, &relatives).await?);
    if has_partial && whole.len() <= NamedUsers::MAX_WHOLE {
        found.leading.extend(policies_of(health, &whole).await?);
    } else if !has_partial {
        found.leading.clear();
    }
    Ok(Some(found))
}

/// A holder is on every policy of theirs, but a relative may not be.
async fn policies_of(health: &Health, people: &[NamedPerson]) -> Result<Vec<Uuid>> {
    if people.is_empty() {
        return Ok(Vec::new());
    }
    let (users, relatives): (Vec<Uuid>, Vec<Option<Uuid>>) =
        people.iter().map(|person| (person.user_id, person.relative_id)).unzip();
    let found = sqlx::query_scalar!(
        r#"SELECT p.id AS "id!"
           FROM unnest((SELECT $1::uuid[]), (SELECT $2::uuid[])) AS named (user_id, relative_id),
               LATERAL (
                   SELECT id FROM insurance_policies
                   WHERE primary_user_id = named.user_id OFFSET 0) p
           WHERE named.relative_id IS NULL OR named.relative_id IN (
               SELECT dependant_id FROM policy_members WHERE policy_id = p.id)"#,
        &users,
        &relatives as &[Option<Uuid>]
    );
    Ok(found.fetch_all(health.pool()).await?)
}

/// The policies with this very number, or with a person who has each word whole.
pub(super) async fn whole(
    health: &Health,
    search: &Search,
    people: &NamedUsers<'_>,
) -> Result<Vec<Uuid>> {
    let numbered = sqlx::query_scalar!(
        r#"SELECT id
           FROM insurance_policies
           WHERE external_policy_id IS NOT NULL
               AND number_key(external_policy_id) COLLATE "C" BETWEEN number_key($1)
               AND number_key($1)"#,
        &search.typed
    );
    let mut found = numbered.fetch_all(health.pool()).await?;
    found.extend(policies_of(health, &people.whole(health).await?).await?);
    Ok(found)
}
