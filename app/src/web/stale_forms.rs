//! A form carries a mark of each value that it was filled in with. If the page would now fill in
//! another, saving would undo someone else's change, so the visitor is asked first.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use domain::error::FieldError;
use domain::{Code, Problem};
use language::t;

use super::form_data::FormData;

pub const MARKS_FIELD: &str = "_was";

/// A field, as its page drew it.
#[derive(Clone)]
pub struct DrawnField {
    pub form_id: String,
    pub name: String,
    pub label: String,
    /// What the page fills in, and the words for that. `None` if it leaves the field to the visitor.
    pub given: Option<(Vec<String>, String)>,
}

/// Every field on the page that is being drawn.
#[derive(Clone, Default)]
pub struct DrawnFields {
    fields: Arc<Mutex<Vec<DrawnField>>>,
    has_returned_form: Arc<AtomicBool>,
}

/// The same for values that differ only as a browser changes them.
fn mark(values: &[String]) -> String {
    let mut plain: Vec<String> =
        values.iter().map(|value| value.trim().replace("\r\n", "\n")).collect();
    plain.retain(|value| !value.is_empty());
    plain.sort();
    platform::fingerprint(&plain.join("\0"))
}

/// The name without its suffix, as errors give it.
pub fn field_path(name: &str) -> &str {
    name.split([':', '[']).next().unwrap_or(name)
}

/// What a posted form had been filled in with.
pub struct Marks(BTreeMap<String, String>);

impl Marks {
    pub fn of(data: &FormData) -> Self {
        Self(
            form_urlencoded::parse(data.get(MARKS_FIELD).unwrap_or_default().as_bytes())
                .into_owned()
                .collect(),
        )
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, name: &str, values: &[String]) -> bool {
        self.0.get(name) == Some(&mark(values))
    }
}

impl DrawnFields {
    pub fn add(&self, field: DrawnField) {
        self.fields.lock().unwrap_or_else(PoisonError::into_inner).push(field);
    }

    pub fn note_returned_form(&self) {
        self.has_returned_form.store(true, Ordering::Relaxed);
    }

    /// Whether the form that has come back has been drawn yet.
    pub fn has_returned_form(&self) -> bool {
        self.has_returned_form.load(Ordering::Relaxed)
    }

    fn of_form(&self, form_id: &str) -> Vec<DrawnField> {
        let all = self.fields.lock().unwrap_or_else(PoisonError::into_inner);
        all.iter().filter(|field| field.form_id == form_id).cloned().collect()
    }

    pub fn has_form(&self, form_id: &str) -> bool {
        !self.of_form(form_id).is_empty()
    }

    /// The value of [`MARKS_FIELD`].
    pub fn marks(&self, form_id: &str) -> String {
        let marks = (self.of_form(form_id).into_iter())
            .filter_map(|field| Some((field.name, mark(&field.given?.0))));
        form_urlencoded::Serializer::new(String::new()).extend_pairs(marks).finish()
    }

    /// The id of the form with the most fields.
    pub fn main_form(&self) -> Option<String> {
        let all = self.fields.lock().unwrap_or_else(PoisonError::into_inner);
        let ids = all.iter().rev().map(|field| &field.form_id).filter(|id| !id.is_empty());
        ids.max_by_key(|id| all.iter().filter(|field| field.form_id == **id).count()).cloned()
    }

    /// Refuses a form that would overwrite what has changed since it was drawn.
    pub fn check(&self, data: &FormData) -> Result<(), Problem> {
        let (marks, mut errors) = (Marks::of(data), Vec::new());
        for DrawnField { name, label, given, .. } in
            self.of_form(data.get("_form").unwrap_or_default())
        {
            let Some((values, words)) = given.filter(|_| marks.0.contains_key(&name)) else {
                continue;
            };
            if !marks.has(&name, &values) && mark(&data.values(&name)) != mark(&values) {
                let message = match words.is_empty() {
                    true => t!("form-field-cleared", label = label),
                    false => t!("form-field-changed", label = label, value = words),
                };
                errors.push(FieldError { field: field_path(&name).to_owned(), message });
            }
        }
        if errors.is_empty() { Ok(()) } else { Err(Code::ChangedMeanwhile.with_errors(errors)) }
    }
}
