//! What the rows and sheets around a table say of its policies. It is weighed once all is read,
//! since a footnote comes after the rows that it is about.

use std::collections::HashSet;

use domain::imports::{Place, RowError};
use domain::policies::ImportRow;
use domain::typed_date::DateOrder;

use super::{other_rows, words};
use crate::table::{Cell, Row, quoted};

const MAX_FOOTNOTES: usize = 200;
/// A shorter number in a footnote is likelier a count.
const SHORTEST_NUMBER: usize = 3;

#[derive(Default)]
pub struct Around {
    /// A row that seems to give dates for all policies.
    dates: Option<Place>,
    is_under_labels: bool,
    named_order: Option<(Place, DateOrder)>,
    /// Those in which a date was read that could be read in both.
    used_orders: Vec<DateOrder>,
    refusing_footnotes: Vec<(Place, String)>,
    has_issued_sheet: bool,
    first_on_pending_sheet: Option<Place>,
}

impl Around {
    pub fn pass_over(&mut self, row: &Row, place: &Place, follows_policies: bool) {
        if self.dates.is_none() && other_rows::gives_dates(row, self.is_under_labels) {
            self.dates = Some(place.clone());
        }
        self.is_under_labels = other_rows::names_a_term(row);
        let line = Vec::from_iter(row.cells.iter().filter_map(Cell::text)).join(" ");
        if self.named_order.is_none() {
            self.named_order = DateOrder::named_in(&line).map(|order| (place.clone(), order));
        }
        if follows_policies
            && self.refusing_footnotes.len() < MAX_FOOTNOTES
            && words::refuses(&line)
            && !words::is_a_hint(&line)
        {
            self.refusing_footnotes.push((place.clone(), line));
        }
    }

    pub fn read_a_date_as(&mut self, order: DateOrder) {
        if !self.used_orders.contains(&order) {
            self.used_orders.push(order);
        }
    }

    /// For a row that gives a number and no status.
    pub fn take_as_issued(&mut self, sheet: &str, place: &Place) {
        if words::has_any(sheet, &["pending"]) {
            self.first_on_pending_sheet.get_or_insert_with(|| place.clone());
        } else if words::title_refuses(sheet) == Some(false) {
            self.has_issued_sheet = true;
        }
    }

    pub fn doubts(self, policies: &[ImportRow]) -> Vec<RowError> {
        let mut doubts: Vec<(Place, String)> = Vec::new();
        let lacks_dates = |row: &ImportRow| row.is_issued() && row.start_date.is_none();
        if let Some(place) = self.dates.filter(|_| policies.iter().any(lacks_dates)) {
            doubts.push((place, "This row is outside the table but seems to give dates, and some policies have none. Put the dates in their rows, or delete this one.".to_owned()));
        }
        if let Some((place, named)) = self.named_order
            && self.used_orders.iter().any(|used| *used != named)
        {
            doubts
                .push((place, format!("This row {}, or delete this row.", named.is_not_in_use())));
        }
        // Alone, a sheet of that name is our list of pending policies, filled in.
        if let Some(place) = self.first_on_pending_sheet.filter(|_| self.has_issued_sheet) {
            doubts.push((place, "Another sheet has the issued policies, so these may not have been issued. Give each the status Issued, Declined or Hold, in a column named status.".to_owned()));
        }
        if !self.refusing_footnotes.is_empty() {
            let issued: HashSet<&str> = policies.iter().filter_map(ImportRow::number).collect();
            let names_a_policy = |word: &str| {
                let word = word.trim_matches(|c: char| !c.is_alphanumeric());
                word.len() >= SHORTEST_NUMBER && issued.contains(word)
            };
            for (place, line) in self.refusing_footnotes {
                if (words::has_any(&line, &["above"]) && policies.iter().all(ImportRow::is_issued))
                    || line.split([' ', ',', ':']).any(names_a_policy)
                {
                    doubts.push((place, format!("This row says {}, so a policy above it may not have been issued. Give that policy a status, or delete this row.", quoted(&line))));
                }
            }
        }
        doubts.into_iter().map(|(place, message)| RowError { place, message }).collect()
    }
}
