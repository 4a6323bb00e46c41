//! The users whom a search names. They are found first, so that a list can use its indexes.

use uuid::Uuid;

use super::{Planning, Search, Sql};
use crate::{Platform, Result};

/// In a sample of a thousandth, this stands for 50,000 rows.
pub(super) const COMMON_IN_SAMPLE: i64 = 50;

pub struct NamedUsers {
    ids: Vec<Uuid>,
    patterns: Vec<String>,
}

impl NamedUsers {
    /// Somewhat more than a list counts exactly, since not everyone has a row in the list.
    pub const MAX_IDS: usize = 12_000;

    pub async fn find(platform: &Platform, search: &Search) -> Result<Self> {
        let mut sql = Sql::new("SELECT id FROM users WHERE true");
        search.push_words(&mut sql, "search_text LIKE");
        let mut planning = Planning::Afresh;
        if !search.has_trigram() && !is_common(platform, search).await? {
            planning = Planning::AfreshWithIndexes;
            for word in &search.words {
                sql.push(" AND pairs_of(search_text) @> pairs_of(").push_bind(word).push(")");
            }
        }
        sql.push(format_args!(" LIMIT {}", Self::MAX_IDS));
        let mut transaction = planning.begin(platform.pool()).await?;
        let ids = sql.build_query_scalar().fetch_all(&mut *transaction).await?;
        transaction.commit().await?;
        Ok(Self { ids, patterns: search.word_patterns() })
    }

    /// All of them if it [`is_complete`](Self::is_complete), and otherwise some.
    pub fn ids(&self) -> &[Uuid] {
        &self.ids
    }

    pub fn is_complete(&self) -> bool {
        self.ids.len() < Self::MAX_IDS
    }

    /// Adds the condition that `column` is one of them.
    pub fn push(&self, sql: &mut Sql, column: &'static str) {
        if self.is_complete() {
            return self.push_ids(sql, column);
        }
        // With so many, a page is full after a few rows have been tested.
        sql.push(format_args!("(SELECT u.search_text FROM users u WHERE u.id = {column})"));
        sql.push(" LIKE ALL (").push_bind(&self.patterns).push(")");
    }

    /// Adds the condition that `column` is in [`Self::ids`].
    pub fn push_ids(&self, sql: &mut Sql, column: &'static str) {
        sql.push(column).push(" = ANY (").push_bind(&self.ids).push(")");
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
