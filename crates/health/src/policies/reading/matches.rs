//! Ways to find a search's policies that take as long among millions as among thousands.

use platform::Result;
use platform::db::{Family, NamedPerson, NamedUsers, Search};
use uuid::Uuid;

use crate::Health;

/// A shorter policy number may well be inside others that are wanted too.
const WHOLE_NUMBER_BYTES: usize = 8;
/// An agent's phone, or a common name, can be on thousands. The queries ask for one more than this.
const MAX_MATCHES: usize = 100;
/// As in the SQL function `pieces_of`.
const PIECE_LETTERS: usize = 5;

#[derive(Default)]
pub(super) struct Matches {
    pub ids: Vec<Uuid>,
    /// Those of them that match in whole.
    pub whole: Vec<Uuid>,
}

impl Matches {
    fn add(&mut self, id: Uuid, is_whole: bool) {
        if !self.ids.contains(&id) {
            self.ids.push(id);
        }
        if is_whole && !self.whole.contains(&id) {
            self.whole.push(id);
        }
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
        search.phone.as_deref().unwrap_or_default()
    )
    .fetch_all(health.pool())
    .await?;
    let mut found = Matches::default();
    for row in rows {
        found.add(row.id, row.is_whole);
    }
    Ok((found.ids.len() <= MAX_MATCHES && !found.whole.is_empty()).then_some(found))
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
           SELECT p.id AS "id!", u.id AS user_id, u.search_text AS "text!",
               u.searched_relatives AS "relatives!"
           FROM found u,
               LATERAL (SELECT id FROM insurance_policies WHERE primary_user_id = u.id OFFSET 0) p
           UNION ALL SELECT id, NULL, external_policy_id, '{}'
           FROM numbered LIMIT 101"#,
        text,
        search.whole,
        &search.word_patterns()
    )
    .fetch_all(health.pool())
    .await?;
    if rows.len() > MAX_MATCHES {
        return Ok(None);
    }
    let mut found = Matches::default();
    let mut relatives: Vec<(Uuid, NamedPerson)> = Vec::new();
    for row in rows {
        let Some(id) = row.user_id else {
            found.add(row.id, row.text.eq_ignore_ascii_case(&search.typed));
            continue;
        };
        let family = Family { id, search_text: row.text, searched_relatives: row.relatives };
        let mut holder_is_whole: Option<bool> = None;
        for person in family.named_by(&search.words) {
            if person.relative_id.is_none() {
                holder_is_whole = Some(person.is_whole);
                found.add(row.id, person.is_whole);
            } else if Some(person.is_whole) > holder_is_whole {
                relatives.push((row.id, person));
            }
        }
    }
    add_if_covered(health, &relatives, &mut found).await?;
    Ok(Some(found))
}

/// A holder is on every policy of theirs, but a relative may not be.
async fn add_if_covered(
    health: &Health,
    relatives: &[(Uuid, NamedPerson)],
    found: &mut Matches,
) -> Result<()> {
    if relatives.is_empty() {
        return Ok(());
    }
    let policy_ids: Vec<Uuid> = relatives.iter().map(|(policy_id, _)| *policy_id).collect();
    let covered = sqlx::query!(
        "SELECT policy_id, dependant_id
         FROM policy_members
         WHERE policy_id = ANY ((SELECT $1::uuid[])::uuid[])",
        &policy_ids
    )
    .fetch_all(health.pool())
    .await?;
    for (policy_id, person) in relatives {
        let named = (*policy_id, person.relative_id);
        if covered.iter().any(|row| (row.policy_id, Some(row.dependant_id)) == named) {
            found.add(*policy_id, person.is_whole);
        }
    }
    Ok(())
}

/// The policies with this very number, or with a person who has each word whole.
pub(super) async fn whole(
    health: &Health,
    search: &Search,
    people: &NamedUsers<'_>,
) -> Result<Vec<Uuid>> {
    let (users, relatives): (Vec<Uuid>, Vec<Option<Uuid>>) = (people.whole(health).await?.iter())
        .map(|person| (person.user_id, person.relative_id))
        .unzip();
    let found = sqlx::query_scalar!(
        r#"SELECT id AS "id!"
           FROM insurance_policies
           WHERE external_policy_id IS NOT NULL
               AND number_key(external_policy_id) COLLATE "C" BETWEEN number_key($1)
               AND number_key($1)
           UNION ALL SELECT p.id
           FROM unnest($2::uuid[], $3::uuid[]) AS named (user_id, relative_id),
               LATERAL (
                   SELECT id FROM insurance_policies
                   WHERE primary_user_id = named.user_id OFFSET 0) p
           WHERE named.relative_id IS NULL OR named.relative_id IN (
               SELECT dependant_id FROM policy_members WHERE policy_id = p.id)"#,
        &search.typed,
        &users,
        &relatives as &[Option<Uuid>]
    );
    Ok(found.fetch_all(health.pool()).await?)
}
