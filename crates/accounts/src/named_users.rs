//! The users whom a search names, or whose relative it names. They are found first, so that a list can use its indexes.

use domain::folding::Words;
use domain::ids::{DependantId, UserId};
use platform::db::{Planning, Search, Sql};
use platform::{Platform, Result};

/// In a sample of a thousandth, this stands for 50,000 rows.
pub const COMMON_IN_SAMPLE: i64 = 50;

/// A user's text has a line for them, and then one for each of the relatives.
#[derive(sqlx::FromRow)]
struct Family {
    id: UserId,
    search_text: String,
    searched_relatives: Vec<DependantId>,
}

#[derive(Clone, Copy)]
pub struct NamedPerson {
    pub user_id: UserId,
    /// `None` for the user.
    pub relative_id: Option<DependantId>,
    pub is_whole: bool,
}

impl Family {
    /// All the words must be one person's: a husband's first name with his wife's last is nobody.
    fn named_by(&self, words: &Words) -> impl Iterator<Item = NamedPerson> {
        let people = std::iter::once(None).chain(self.searched_relatives.iter().copied().map(Some));
        let named = self.search_text.lines().zip(people).filter(|(line, _)| words.are_in(line));
        named.map(|(line, relative_id)| NamedPerson {
            user_id: self.id,
            relative_id,
            is_whole: words.are_whole_in(line),
        })
    }
}

pub struct NamedUsers<'a> {
    pub search: &'a Search,
    people: Vec<NamedPerson>,
    ids: Vec<UserId>,
    is_complete: bool,
}

impl<'a> NamedUsers<'a> {
    /// Somewhat more than a list counts exactly, since not everyone has a row in the list.
    pub const MAX_IDS: usize = 12_000;
    /// More whole matches than this are not put first.
    const MAX_WHOLE: usize = 1000;

    pub async fn find(platform: &Platform, search: &'a Search) -> Result<Self> {
        let mut sql = Sql::new("SELECT id, search_text, searched_relatives FROM users WHERE true");
        push_patterns(&mut sql, search, "search_text");
        let mut planning = Planning::Afresh;
        if !search.has_trigram() && !is_common(platform, search).await? {
            planning = Planning::AfreshWithIndexes;
            for word in search.indexed_words() {
                sql.push(" AND pairs_of(search_text) @> pairs_of(").push_bind(word).push(")");
            }
        }
        sql.push(format_args!(" LIMIT {}", Self::MAX_IDS));
        let mut transaction = planning.begin(platform.pool()).await?;
        let families: Vec<Family> = sql.build_query_as().fetch_all(&mut *transaction).await?;
        transaction.commit().await?;
        let people: Vec<NamedPerson> =
            families.iter().flat_map(|family| family.named_by(&search.words)).collect();
        let mut ids: Vec<UserId> = people.iter().map(|person| person.user_id).collect();
        ids.dedup();
        Ok(Self { search, people, ids, is_complete: families.len() < Self::MAX_IDS })
    }

    /// All of them if it [`is_complete`](Self::is_complete), and otherwise some.
    pub fn ids(&self) -> &[UserId] {
        &self.ids
    }

    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The people who have each word whole, if they are few enough to put first.
    pub async fn whole(&self, platform: &Platform) -> Result<Vec<NamedPerson>> {
        let mut whole: Vec<NamedPerson> =
            self.people.iter().copied().filter(|person| person.is_whole).collect();
        if !self.is_complete && whole.len() <= Self::MAX_WHOLE {
            // Kept apart from the limit, which would tempt the planner to read the table in the hope of early matches.
            let families = sqlx::query_as!(
                Family,
                "WITH named AS MATERIALIZED (
                     SELECT id, search_text, searched_relatives
                     FROM users
                     WHERE string_to_array(search_text, ' ') @> (SELECT $1::text[]))
                 SELECT * FROM named LIMIT $2",
                &self.search.words.parts,
                Self::MAX_IDS as i64
            )
            .fetch_all(platform.pool())
            .await?;
            let named = families.iter().flat_map(|family| family.named_by(&self.search.words));
            whole = named.filter(|person| person.is_whole).collect();
        }
        Ok(if whole.len() <= Self::MAX_WHOLE { whole } else { Vec::new() })
    }

    /// Adds the condition that `column` is one of them.
    pub fn push(&self, sql: &mut Sql, column: &'static str) {
        if self.is_complete {
            return self.push_ids(sql, column);
        }
        // With so many, a page is full after a few rows have been tested.
        self.push_own_row(sql.push("(SELECT "), "u");
        sql.push(format_args!(" FROM users u WHERE u.id = {column})"));
    }

    /// Adds the condition that the row of `users` with this alias is one of them.
    pub fn push_own_row(&self, sql: &mut Sql, user: &'static str) {
        if self.is_complete {
            sql.push(user).push(".id = ANY (").push_bind(&self.ids).push(")");
            return;
        }
        push_patterns(sql.push("true"), self.search, &format!("{user}.search_text"));
        if self.search.words.parts.len() > 1 {
            sql.push(format_args!(
                r" AND EXISTS (SELECT FROM string_to_table({user}.search_text, E'\n') line WHERE true"
            ));
            push_patterns(sql, self.search, "line");
            sql.push(")");
        }
    }

    /// Adds the condition that `column` is in [`Self::ids`].
    pub fn push_ids(&self, sql: &mut Sql, column: &'static str) {
        sql.push(column).push(" = ANY (").push_bind(&self.ids).push(")");
    }

    /// Adds the condition that `column` is someone who is named in person, and not by a relative.
    pub fn push_in_person(&self, sql: &mut Sql, column: &'static str) {
        if self.is_complete {
            sql.push(column).push(" = ANY (").push_bind(self.named_in_person()).push(")");
        } else {
            sql.push(format_args!(
                r"(SELECT split_part(u.search_text, E'\n', 1) FROM users u WHERE u.id = {column})"
            ));
            sql.push(" LIKE ALL (").push_bind(self.search.word_patterns()).push(")");
        }
    }

    pub fn people(&self) -> &[NamedPerson] {
        &self.people
    }

    pub fn named_in_person(&self) -> Vec<UserId> {
        let users = self.people.iter().filter(|person| person.relative_id.is_none());
        users.map(|person| person.user_id).collect()
    }
}

/// Adds the condition that `column` has each word.
pub fn push_patterns(sql: &mut Sql, search: &Search, column: &str) {
    for pattern in search.word_patterns() {
        sql.push(format_args!(" AND {column} LIKE ")).push_bind(pattern);
    }
}

/// The table soon gives enough of a common text, while its index would first list every row.
async fn is_common(platform: &Platform, search: &Search) -> Result<bool> {
    let sampled = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!"
           FROM users TABLESAMPLE SYSTEM (0.1)
           WHERE search_text LIKE ALL ($1)"#,
        &search.word_patterns()
    );
    Ok(sampled.fetch_one(platform.pool()).await? >= COMMON_IN_SAMPLE)
}
