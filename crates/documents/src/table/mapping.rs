//! The step that every import shares: a heading or a value that is not known is never guessed at or
//! passed over. A clerk says once what it means.

use std::cell::RefCell;
use std::collections::HashMap;

use domain::TextEnum;
use domain::imports::{Choices, IGNORED, Question};

use super::{Cell, column_letters, quoted, words_of};

const MAX_HEADING_BYTES: usize = 200;
const MAX_QUESTIONS: usize = 100;
const MAX_EXAMPLES: usize = 4;

/// What a column can hold in one kind of file. One of them is named [`IGNORED`].
pub trait Field: TextEnum + PartialEq {
    /// For a heading of our own export or template, given as its key.
    fn ours(key: &str) -> Option<Self>;

    /// For a heading that others usually give it.
    fn usual(heading: &str) -> Option<Self>;
}

#[derive(Clone)]
pub struct Column<F> {
    /// The heading's words in lower case, or `#`, the column's letters and any signs if it has none.
    pub key: String,
    pub heading: String,
    letters: String,
    /// `None` if it is not known.
    pub field: Option<F>,
    pub is_ours: bool,
    /// Whether it is ignored by an answer that may have been given for another file.
    pub was_ignored_before: bool,
}

impl<F: Field> Column<F> {
    pub fn has_heading(&self) -> bool {
        !self.key.starts_with('#')
    }

    /// For a message.
    pub fn name(&self) -> String {
        match (self.is_ours, self.has_heading()) {
            (true, _) => self.key.replace(' ', "_"),
            (_, true) => quoted(&self.heading),
            (_, false) => self.heading.clone(),
        }
    }

    pub fn is_ignored(&self) -> bool {
        self.field.is_some_and(|field| field.as_str() == IGNORED)
    }

    /// The error, if it is not known.
    pub fn fault(&self) -> Option<String> {
        let letters = &self.letters;
        let name = if self.has_heading() {
            format!("Column {letters}, {},", self.name())
        } else {
            format!("Column {letters} has no heading, and")
        };
        self.field.is_none().then(|| format!("{name} is not known. Choose what it holds in the console. Over REST, pass over it with ignore_columns={letters}."))
    }
}

#[derive(Default)]
pub struct Mapping {
    choices: Choices,
    /// From `ignore_columns`, as keys.
    ignored: Vec<String>,
    asked: RefCell<Asked>,
}

#[derive(Default)]
struct Asked {
    questions: Vec<Question>,
    places: HashMap<String, usize>,
}

fn key_of(text: &str) -> String {
    words_of(&text[..text.floor_char_boundary(MAX_HEADING_BYTES)]).join(" ")
}

/// Signs count in a value: -1 is not 1.
fn spelling_of(text: &str) -> String {
    let start = text[..text.floor_char_boundary(MAX_HEADING_BYTES)].to_lowercase();
    Vec::from_iter(start.split_whitespace()).join(" ")
}

impl Mapping {
    pub fn new(choices: Choices, ignore_columns: Option<&str>) -> Self {
        let ignored =
            ignore_columns.into_iter().flat_map(|list| list.split(',')).map(key_of).collect();
        Self { choices, ignored, asked: RefCell::default() }
    }

    pub fn column<F: Field>(&self, index: usize, heading: &str) -> Column<F> {
        let (letters, words) = (column_letters(index), key_of(heading));
        let (key, heading) = match words.is_empty() {
            true => (format!("#{letters}{}", spelling_of(heading)), format!("Column {letters}")),
            false => (words, heading[..heading.floor_char_boundary(MAX_HEADING_BYTES)].to_owned()),
        };
        let is_skipped =
            [&key, &letters.to_lowercase()].into_iter().any(|name| self.ignored.contains(name));
        let ours = F::ours(&key);
        let given = if is_skipped { F::parse(IGNORED) } else { ours };
        let chosen = self.choices.get(&key).filter(|_| given.is_none());
        let field = given.or_else(|| F::parse(chosen?)).or_else(|| F::usual(&heading));
        Column {
            is_ours: ours.is_some() && ours == field,
            was_ignored_before: chosen.is_some_and(|answer| answer == IGNORED),
            key,
            heading,
            letters,
            field,
        }
    }

    /// Lets the clerk say, or change, what the column holds. They see its first different values.
    pub fn offer<F: Field>(&self, column: &Column<F>, cell: Option<&Cell>) {
        if !column.is_ours {
            self.ask(&column.key, || column.heading.clone(), column.field, cell);
        }
    }

    /// What the clerk has said that `text` means under `heading`, in any letter case.
    pub fn meaning<M: TextEnum>(&self, heading: &str, text: &str) -> Option<M> {
        let key = format!("{}={}", spelling_of(heading), spelling_of(text));
        let answer = self.choices.get(&key).and_then(|answer| M::parse(answer));
        self.ask(&key, || format!("{} under {heading}", quoted(text)), answer, None);
        answer
    }

    fn ask<A: TextEnum>(
        &self,
        key: &str,
        subject: impl FnOnce() -> String,
        answer: Option<A>,
        example: Option<&Cell>,
    ) {
        let Asked { questions, places } = &mut *self.asked.borrow_mut();
        // Those with an answer leave room for the others.
        let room = if answer.is_some() { MAX_QUESTIONS / 2 } else { MAX_QUESTIONS };
        if !places.contains_key(key) && questions.len() < room {
            places.insert(key.to_owned(), questions.len());
            questions.push(Question {
                key: key.to_owned(),
                subject: subject(),
                examples: Vec::new(),
                options: A::ALL
                    .iter()
                    .map(|one| (one.as_str().to_owned(), one.label().to_owned()))
                    .collect(),
                answer: answer.map(|answer| answer.as_str().to_owned()),
            });
        }
        let question = places.get(key).and_then(|place| questions.get_mut(*place));
        if let Some((question, cell)) =
            question.filter(|question| question.examples.len() < MAX_EXAMPLES).zip(example)
        {
            let shown = quoted(&cell.shown());
            if !question.examples.contains(&shown) {
                question.examples.push(shown);
            }
        }
    }

    pub fn into_questions(self) -> Vec<Question> {
        self.asked.into_inner().questions
    }
}

/// The note that lists the columns which are not read.
pub fn passed_over<'a, F: Field>(columns: impl Iterator<Item = &'a Column<F>>) -> Option<String> {
    let unread = columns.filter(|column| {
        column.is_ignored()
            && (column.has_heading() || column.was_ignored_before)
            && !column.is_ours
    });
    let names: Vec<String> = unread.map(Column::name).collect();
    (!names.is_empty()).then(|| format!("These columns were passed over: {}.", names.join(", ")))
}
