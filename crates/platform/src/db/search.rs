use domain::text;
use uuid::Uuid;

use super::{Conditions, Sql};
use crate::Result;

/// A search box's text.
pub struct Search {
    /// A `LIKE` pattern for all of it.
    pub whole: String,
    pub words: Vec<String>,
    pub id: Option<Uuid>,
    pub typed: String,
    /// Its last ten digits, if the text could be a whole phone number.
    pub phone: Option<String>,
}

impl Search {
    pub fn parse(q: &Option<String>) -> Result<Option<Self>> {
        let typed =
            domain::validation::validate(|checks| Some(checks.optional("q", q, text::name)))?;
        Ok(typed.map(|typed| {
            let as_phone = text::without_phone_punctuation(&typed);
            let is_phone = as_phone.contains(|c: char| c.is_ascii_digit())
                && as_phone.chars().all(|c| c.is_ascii_digit() || c == '+');
            let text =
                if is_phone { text::national_digits(&as_phone) } else { text::folded(&typed) };
            Self {
                whole: containing(&typed),
                words: text.split(' ').take(8).map(str::to_owned).collect(),
                id: typed.parse().ok(),
                phone: (is_phone && text.len() == 10).then_some(text),
                typed,
            }
        }))
    }

    /// Every word must be in the column, in any order.
    pub fn push_words(&self, sql: &mut Sql, comparison: &'static str) {
        for pattern in self.word_patterns() {
            sql.and(comparison, Some(pattern));
        }
    }

    /// Whether a trigram index can find it. If not, the indexes of `pairs_of` do.
    pub fn has_trigram(&self) -> bool {
        let runs =
            self.words.iter().flat_map(|word| word.split(|c: char| !c.is_ascii_alphanumeric()));
        runs.map(str::len).any(|length| length >= 3)
    }

    pub fn word_patterns(&self) -> Vec<String> {
        self.words.iter().map(|word| containing(word)).collect()
    }
}

fn containing(text: &str) -> String {
    format!("%{}%", text.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_"))
}
