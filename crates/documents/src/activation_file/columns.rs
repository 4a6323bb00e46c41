//! What each column of a table holds.

use std::borrow::Cow;

use domain::TextEnum;
use domain::imports::Place;
use domain::policies::{ColumnRole, EXPORT_HEADINGS};
use domain::typed_date::{self, DateOrder};

use crate::table::mapping::{self, Field, Mapping};
use crate::table::{Cell, Row, words_of};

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
pub type Column = mapping::Column<ColumnRole>;

#[derive(Clone)]
pub struct Header<'a> {
    pub place: Place,
    columns: Vec<Column>,
    /// Of each column's dates.
    orders: Vec<DateOrder>,
    order: DateOrder,
    pub mapping: &'a Mapping,
    pub is_in_use: bool,
}

pub fn names_the_id(cell: &Cell) -> bool {
    cell.text().is_some_and(|text| text.len() < 30 && words_of(text).concat() == "policyid")
}

impl Field for ColumnRole {
    fn ours(key: &str) -> Option<Self> {
        let place = EXPORT_HEADINGS.iter().position(|ours| ours.replace('_', " ") == key)?;
        Some(Self::EXPORTED.get(place).copied().unwrap_or(Self::Ignored))
    }

    fn usual(heading: &str) -> Option<Self> {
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
            role => role,
        }
    }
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

impl<'a> Header<'a> {
    pub fn new(row: &Row, place: Place, order: DateOrder, mapping: &'a Mapping) -> Self {
        let headings = || row.cells.iter().map(|cell| cell.text().unwrap_or_default());
        // The order that one heading names holds for those that name none.
        let named = headings().find_map(DateOrder::named_in).unwrap_or(order);
        let orders =
            headings().map(|heading| DateOrder::named_in(heading).unwrap_or(named)).collect();
        let columns =
            headings().enumerate().map(|(index, heading)| mapping.column(index, heading)).collect();
        Self { place, columns, orders, order, mapping, is_in_use: false }
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// Also of a column beyond the last heading.
    pub fn column(&self, index: usize) -> Cow<'_, Column> {
        self.columns
            .get(index)
            .map_or_else(|| Cow::Owned(self.mapping.column(index, "")), Cow::Borrowed)
    }

    pub fn order_of(&self, index: usize) -> DateOrder {
        self.orders.get(index).copied().unwrap_or(self.order)
    }

    fn headed(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| column.has_heading())
    }

    fn has(&self, role: ColumnRole) -> bool {
        self.columns.iter().any(|column| column.field == Some(role))
    }

    pub fn gives_a_status(&self, row: &Row) -> bool {
        row.filled().any(|(index, _)| self.column(index).field == Some(ColumnRole::Status))
    }

    /// The order in which each of the row's dates is read, if the other would give another day.
    pub fn doubtful_orders(&self, row: &Row) -> impl Iterator<Item = DateOrder> {
        row.filled().filter_map(|(index, cell)| {
            let is_a_date =
                matches!(self.column(index).field, Some(ColumnRole::Start | ColumnRole::End));
            (is_a_date && cell.text().is_some_and(typed_date::depends_on_order))
                .then_some(self.order_of(index))
        })
    }

    pub fn is_sure(&self) -> bool {
        self.headed().any(|column| column.field == Some(ColumnRole::PolicyId))
            && self.headed().nth(1).is_some()
    }

    pub fn is_likelier_than(&self, other: &Self) -> bool {
        self.headed().count() > other.headed().count()
    }

    /// Whether it has the columns without which no row can be read.
    pub fn is_usable(&self) -> bool {
        self.missing().next().is_none()
    }

    fn missing(&self) -> impl Iterator<Item = &'static str> {
        let needed = ColumnRole::EXPORTED.into_iter().zip(EXPORT_HEADINGS).take(2);
        needed.filter(|(role, _)| !self.has(*role)).map(|(_, name)| name)
    }

    pub fn faults(&self) -> Vec<String> {
        let missing = self.missing().map(|name| format!("The header has no column {name}. Rename the column that holds it, or choose the columns in the console."));
        missing.chain(self.headed().filter_map(Column::fault)).collect()
    }

    /// `row` is a policy's, and gives the examples.
    pub fn offer_columns(&self, row: &Row) {
        for index in 0..self.width().max(row.cells.len()) {
            let (column, cell) = (self.column(index), row.cell(index));
            if column.has_heading() || cell.is_some() {
                self.mapping.offer(&column, cell);
            }
        }
    }

    /// How the columns that are not ours are read.
    pub fn remarks(&self) -> Vec<String> {
        let remark = |(column, order): (&Column, &DateOrder)| {
            let role = column.field.filter(|_| !column.is_ours && !column.is_ignored())?;
            if column.key == role.label().to_lowercase() {
                return None;
            }
            let read = format!("{} is read as the {}.", column.name(), role.label().to_lowercase());
            Some(match role {
                ColumnRole::Start | ColumnRole::End if *order != self.order => {
                    format!("{read} As the header says: {}.", order.label().to_lowercase())
                }
                _ => read,
            })
        };
        (self.columns.iter().zip(&self.orders).filter_map(remark))
            .chain(mapping::passed_over(self.columns.iter()))
            .collect()
    }
}
