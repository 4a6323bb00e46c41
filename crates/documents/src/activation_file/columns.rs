//! What each column of a table holds.

use domain::TextEnum;
use domain::policies::{ColumnChoices, ColumnRole, EXPORT_HEADINGS, FileColumn, Place};
use domain::typed_date::{self, DateOrder};

use super::words::{self, quoted, words_of};
use super::{other_rows, unread};
use crate::table::{Cell, Row, column_letters};

const MAX_HEADING_BYTES: usize = 200;
/// These words do not tell one heading from another.
const FILLERS: [&str; 16] = [
    "policy",
    "risk",
    "cover",
    "coverage",
    "insurance",
    "period",
    "of",
    "the",
    "date",
    "dt",
    "dd",
    "mm",
    "mmm",
    "yy",
    "yyyy",
    "on",
];
const STARTS: [&str; 11] = [
    "rsd",
    "start",
    "from",
    "valid from",
    "effective",
    "effective from",
    "inception",
    "commencement",
    "begin",
    "doc",
    "validity from",
];
const ENDS: [&str; 13] = [
    "red",
    "end",
    "to",
    "valid to",
    "valid till",
    "valid until",
    "valid upto",
    "valid up to",
    "effective to",
    "expiry",
    "expiration",
    "expires",
    "validity to",
];
const NUMBER_OWNERS: [&str; 5] = ["external", "insurer", "insurers", "s", "issued"];
/// In a heading's brackets, any other word may make it another column, as in “Policy No (Previous)”.
const ADVICE: [&str; 18] = [
    "optional",
    "required",
    "mandatory",
    "format",
    "text",
    "in",
    "as",
    "to",
    "be",
    "filled",
    "fill",
    "by",
    "insurer",
    "new",
    "if",
    "any",
    "mon",
    "here",
];
/// A column with one of these in its heading is not read, unless that also speaks of a term or a decision.
const HARMLESS: [&str; 15] = [
    "payment",
    "name",
    "birth",
    "dob",
    "born",
    "age",
    "gender",
    "relationship",
    "premium",
    "amount",
    "sum",
    "mobile",
    "phone",
    "email",
    "address",
];

#[derive(Clone)]
pub struct Column {
    pub heading: String,
    key: String,
    /// `None` if it is not known what the column holds.
    pub role: Option<ColumnRole>,
    /// Whether the role comes from our own names, and so cannot be chosen.
    is_ours: bool,
    pub order: DateOrder,
}

#[derive(Clone)]
pub struct Header {
    pub place: Place,
    columns: Vec<Column>,
    order: DateOrder,
    /// What a clerk chose for the columns beyond the last heading.
    choices: ColumnChoices,
    pub is_in_use: bool,
}

pub fn names_the_id(cell: &Cell) -> bool {
    cell.text().is_some_and(|text| text.len() < 30 && words_of(text).concat() == "policyid")
}

fn role_by_name(heading: &str) -> Option<ColumnRole> {
    let (name, bracketed) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    let is_advice = |word: &String| {
        word.chars().all(|letter| "dmy".contains(letter))
            || FILLERS.contains(&word.as_str())
            || ADVICE.contains(&word.as_str())
    };
    match role_of(name) {
        Some(ColumnRole::Number | ColumnRole::Start | ColumnRole::End)
            if !words_of(bracketed).iter().all(is_advice) =>
        {
            None
        }
        None => is_harmless(heading).then_some(ColumnRole::Ignored),
        role => role,
    }
}

fn is_harmless(heading: &str) -> bool {
    let is_weighty = words::has_any(heading, &unread::OF_A_DECISION)
        || words::has_any(heading, &unread::OF_A_LENGTH)
        || other_rows::speaks_of_a_term(heading);
    words::has_any(heading, &["marital"]) || (words::has_any(heading, &HARMLESS) && !is_weighty)
}

fn role_of(name: &str) -> Option<ColumnRole> {
    let all = words_of(name);
    let without = |dropped: &[&str]| {
        Vec::from_iter(all.iter().map(String::as_str).filter(|word| !dropped.contains(word)))
            .join(" ")
    };
    let (joined, telling) = (all.concat(), without(&FILLERS));
    let number = without(&NUMBER_OWNERS).replace(' ', "");
    Some(match (joined.as_str(), telling.as_str()) {
        ("policyid", _) => ColumnRole::PolicyId,
        ("externalpolicyid", _) => ColumnRole::Number,
        _ if ["policynumber", "policyno", "policynum"].contains(&number.as_str()) => {
            ColumnRole::Number
        }
        ("startdate", _) => ColumnRole::Start,
        ("enddate", _) => ColumnRole::End,
        (_, name) if STARTS.contains(&name) => ColumnRole::Start,
        (_, name) if ENDS.contains(&name) => ColumnRole::End,
        (_, "status" | "decision") => ColumnRole::Status,
        (_, "reason" | "decline reason" | "rejection reason") => ColumnRole::Reason,
        _ => return None,
    })
}

impl Column {
    fn new(index: usize, heading: &str, order: DateOrder, choices: &ColumnChoices) -> Self {
        let heading = &heading[..heading.floor_char_boundary(MAX_HEADING_BYTES)];
        let (named, letters) = (words_of(heading), column_letters(index));
        let key = if named.is_empty() { format!("#{letters}") } else { named.join(" ") };
        let exported = EXPORT_HEADINGS.iter().position(|ours| ours.replace('_', " ") == key);
        let role = match exported {
            Some(place) => {
                Some(ColumnRole::EXPORTED.get(place).copied().unwrap_or(ColumnRole::Ignored))
            }
            None => choices.get(&key).copied().or_else(|| role_by_name(heading)),
        };
        let order = DateOrder::named_in(heading).unwrap_or(order);
        let heading =
            if named.is_empty() { format!("Column {letters}") } else { heading.to_owned() };
        Self { heading, key, role, is_ours: exported.is_some(), order }
    }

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
}

impl Header {
    pub fn new(row: &Row, place: Place, order: DateOrder, choices: &ColumnChoices) -> Self {
        // The order that one heading names holds for those that name none.
        let named = row.cells.iter().filter_map(Cell::text).find_map(DateOrder::named_in);
        let column = |(index, cell): (usize, &Cell)| {
            Column::new(index, cell.text().unwrap_or_default(), named.unwrap_or(order), choices)
        };
        let columns = row.cells.iter().enumerate().map(column).collect();
        Self { place, columns, order, choices: choices.clone(), is_in_use: false }
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// Also of a column beyond the last heading.
    pub fn column(&self, index: usize) -> std::borrow::Cow<'_, Column> {
        use std::borrow::Cow::{Borrowed, Owned};
        self.columns
            .get(index)
            .map_or_else(|| Owned(Column::new(index, "", self.order, &self.choices)), Borrowed)
    }

    fn headed(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| column.has_heading())
    }

    fn has(&self, role: ColumnRole) -> bool {
        self.columns.iter().any(|column| column.role == Some(role))
    }

    pub fn gives_a_status(&self, row: &Row) -> bool {
        row.filled().any(|(index, _)| self.column(index).role == Some(ColumnRole::Status))
    }

    /// The order in which each of the row's dates is read, if the other would give another day.
    pub fn doubtful_orders(&self, row: &Row) -> impl Iterator<Item = DateOrder> {
        self.columns.iter().zip(row.cells).filter_map(|(column, cell)| {
            let is_a_date = matches!(column.role, Some(ColumnRole::Start | ColumnRole::End));
            (is_a_date && cell.text().is_some_and(typed_date::depends_on_order))
                .then_some(column.order)
        })
    }

    pub fn is_sure(&self) -> bool {
        self.headed().any(|column| column.role == Some(ColumnRole::PolicyId))
            && self.headed().nth(1).is_some()
    }

    pub fn is_likelier_than(&self, other: &Self) -> bool {
        self.headed().count() > other.headed().count()
    }

    pub fn check(&self) -> Result<(), String> {
        // Dates may be left out only where no other column could be holding them.
        let has_unknown = self.headed().any(|column| column.role.is_none());
        let needed =
            ColumnRole::EXPORTED.iter().zip(EXPORT_HEADINGS).take(if has_unknown { 4 } else { 2 });
        match needed.into_iter().find(|(role, _)| !self.has(**role)) {
            Some((_, name)) => {
                let unknown: Vec<String> = self
                    .headed()
                    .filter(|column| column.role.is_none())
                    .take(5)
                    .map(Column::name)
                    .collect();
                let listed =
                    has_unknown.then(|| format!(" Not understood: {}.", unknown.join(", ")));
                Err(format!(
                    "The header has no column {name}. Rename the column that holds it, or choose the columns in the console.{}",
                    listed.unwrap_or_default()
                ))
            }
            None => Ok(()),
        }
    }

    /// With an example from `first`, the table's first policy.
    pub fn to_choose(&self, first: &Row) -> Vec<FileColumn> {
        let offered = |index: usize| {
            let (column, example) = (self.column(index), first.cell(index));
            let is_offered = !column.is_ours && (column.has_heading() || example.is_some());
            is_offered.then(|| FileColumn {
                key: column.key.clone(),
                heading: column.heading.clone(),
                role: column.role,
                example: example.map(|cell| quoted(&cell.shown())),
            })
        };
        (0..self.width().max(first.cells.len())).filter_map(offered).collect()
    }

    /// How the columns that are not ours are read.
    pub fn remarks(&self) -> Vec<String> {
        let (mut remarks, mut unread) = (Vec::new(), Vec::new());
        for column in self.columns.iter().filter(|column| !column.is_ours) {
            match column.role {
                None | Some(ColumnRole::Ignored) => {
                    unread.extend(column.has_heading().then(|| column.name()))
                }
                Some(role @ (ColumnRole::Start | ColumnRole::End))
                    if column.order != self.order =>
                {
                    remarks.push(format!(
                        "{} is read as the {}. As the header says: {}.",
                        column.name(),
                        role.label().to_lowercase(),
                        column.order.label().to_lowercase()
                    ))
                }
                Some(role) => remarks.push(format!(
                    "{} is read as the {}.",
                    column.name(),
                    role.label().to_lowercase()
                )),
            }
        }
        remarks.extend(
            (!unread.is_empty())
                .then(|| format!("These columns were passed over: {}.", unread.join(", "))),
        );
        remarks
    }
}
