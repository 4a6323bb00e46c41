use domain::folding::Words;
use domain::paging::Page;
use domain::{phone, text, typed};
use uuid::Uuid;

use crate::Result;

const MAX_INDEXED_WORDS: usize = 8;

/// The answer to a search for someone who is waiting, and can type more.
pub struct Found<T> {
    pub page: Page<T>,
    /// Parts of policy numbers were not searched, because the text is in too many of them.
    pub leaves_out_numbers: bool,
}

/// A search box's text.
pub struct Search {
    /// A `LIKE` pattern for all of it.
    pub whole: String,
    pub words: Words,
    pub id: Option<Uuid>,
    pub typed: String,
}

impl Search {
    pub fn parse(q: &Option<String>) -> Result<Option<Self>> {
        let typed =
            domain::validation::validate(|checks| Some(checks.optional("q", q, text::name)))?;
        Ok(typed.map(|raw| {
            let typed = typed::plain(&raw).into_owned();
            let as_phone = phone::without_punctuation(&typed);
            let is_phone = as_phone.contains(|c: char| c.is_ascii_digit())
                && as_phone.chars().all(|c| c.is_ascii_digit() || c == '+');
            let text = if is_phone { phone::national_digits(&as_phone) } else { raw };
            Self {
                whole: containing(&typed),
                words: Words::of(&text).without_title(),
                id: typed.parse().ok(),

                typed,
            }
        }))
    }

    /// Whether a trigram index can find it. If not, the indexes of `pairs_of` do.
    pub fn has_trigram(&self) -> bool {
        let runs =
            self.indexed_words().flat_map(|word| word.split(|c: char| !c.is_ascii_alphanumeric()));
        runs.map(str::len).any(|length| length >= 3)
    }

    pub fn word_patterns(&self) -> Vec<String> {
        self.indexed_words().map(containing).collect()
    }

    pub fn indexed_words(&self) -> impl Iterator<Item = &str> {
        self.words.parts.iter().take(MAX_INDEXED_WORDS).map(String::as_str)
    }
}

fn containing(text: &str) -> String {
    format!("%{}%", text.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_"))
}
