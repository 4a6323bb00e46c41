//! What every import of a spreadsheet shares: its limits, its errors, and the questions that a clerk answers.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Code, Problem};

pub const MAX_IMPORT_BYTES: usize = 20 << 20;
pub const MAX_IMPORT_ROWS: usize = 100_000;
pub const IMPORT_TOO_LARGE: &str =
    "A file may be at most 20 MiB, with at most 100,000 rows. Split it, and upload each part.";
pub const HIDDEN_ROW: &str =
    "This row is hidden, so it may not be meant. Show it, by clearing any filter, or delete it.";

/// Where a row is in its file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Place {
    /// As a spreadsheet numbers it, from 1.
    pub row: u32,
    /// Left out on the sheet of the first table.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sheet: Option<Box<str>>,
}

impl Place {
    pub fn row(row: u32) -> Self {
        Self { row, sheet: None }
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Row {}", self.row)?;
        self.sheet.as_ref().map_or(Ok(()), |sheet| write!(formatter, " of “{sheet}”"))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RowError {
    #[serde(flatten)]
    pub place: Place,
    pub message: String,
}

/// The answer for a column that is not read.
pub const IGNORED: &str = "ignored";

/// A clerk's answers, by [`Question::key`].
pub type Choices = BTreeMap<String, String>;

/// What a column holds, or what a value means.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Question {
    /// A column's, or `heading=value`.
    pub key: String,
    /// The heading, or the value with its column.
    pub subject: String,
    pub examples: Vec<String>,
    /// Each possible answer, and the words for it.
    pub options: Vec<(String, String)>,
    pub answer: Option<String>,
}

impl Question {
    /// What its answer is sent under. It is the same in every form, whatever else is asked there.
    pub fn field(&self) -> String {
        self.key.bytes().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// What a form sends, by [`Question::field`].
pub type Answers = BTreeMap<String, String>;

/// How a file was read.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileLayout {
    /// Under which the answers are remembered. `None` if it is not known whose file it is.
    pub scope: Option<String>,
    pub questions: Vec<Question>,
    pub choices: Choices,
}

impl FileLayout {
    pub fn has_open_questions(&self) -> bool {
        self.questions.iter().any(|question| question.answer.is_none())
    }

    /// Whether rows of someone with these choices can be read so too. A column need only not
    /// contradict them, but a value's meaning must be theirs as well.
    pub fn also_suits(&self, theirs: &Choices) -> bool {
        self.questions.iter().all(|question| match (theirs.get(&question.key), &question.answer) {
            (_, None) => true,
            (Some(said), Some(ours)) => said == ours,
            (None, Some(_)) => !question.key.contains('='),
        })
    }

    /// Gives the choices, and the keys of those that are left blank.
    pub fn read_answers(&self, answers: &Answers) -> Result<(Choices, Vec<String>), Problem> {
        let (mut chosen, mut blank) = (Choices::new(), Vec::new());
        let misfit = || Code::Conflict.because("The questions have changed. Open this page again.");
        let by_field = BTreeMap::from_iter(self.questions.iter().map(|one| (one.field(), one)));
        for (field, answer) in answers {
            let question = by_field.get(field).ok_or_else(misfit)?;
            if answer.is_empty() {
                blank.push(question.key.clone());
            } else if question.options.iter().any(|(option, _)| option == answer) {
                chosen.insert(question.key.clone(), answer.clone());
            } else {
                return Err(misfit());
            }
        }
        Ok((chosen, blank))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_usual_heading_does_not_suit_an_insurer_who_means_something_else_by_it() {
        let question = Question {
            key: "policy no".to_owned(),
            subject: String::new(),
            examples: Vec::new(),
            options: Vec::new(),
            answer: Some("number".to_owned()),
        };
        let layout = FileLayout { questions: vec![question], ..FileLayout::default() };
        let said = |answer: &str| Choices::from([("policy no".to_owned(), answer.to_owned())]);
        assert!(layout.also_suits(&Choices::new()) && layout.also_suits(&said("number")));
        assert!(!layout.also_suits(&said(IGNORED)));
    }
}
