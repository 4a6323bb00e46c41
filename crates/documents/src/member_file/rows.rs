//! Reads one person from the cells of their row.

use std::borrow::Cow;

use chrono::NaiveDate;
use domain::accounts::{Gender, PersonInput, Relationship, Salutation};
use domain::imports::{HIDDEN_ROW, Place};
use domain::money::{Money, parse_rupees};
use domain::policies::member_import::{
    HeldPolicy, Inclusion, PersonRow, gender_in, mark_of_death, person_in_row, relationship_in,
    salutation_in,
};
use domain::typed_date::{self, DateOrder};
use domain::validation::Fault;
use domain::{TextEnum, text};

use super::columns::{Column, Header};
use crate::activation_file::{numbers, words};
use crate::table::mapping::Mapping;
use crate::table::{Cell, Row, column_letters, quoted};

const MAX_FAMILY_ID_CHARS: usize = 100;
const OF_A_PERSON: [Column; 7] = [
    Column::Relationship,
    Column::FirstName,
    Column::LastName,
    Column::DateOfBirth,
    Column::Gender,
    Column::Phone,
    Column::PolicyNumber,
];

/// What programs write for an empty cell.
const NO_NAME: [&str; 8] = ["-", "N/A", "n/a", "nan", "NaN", "NULL", "null", "None"];
const GONE: [&str; 7] = ["died", "expired", "dead", "deceased", "exited", "resigned", "inactive"];

pub enum Read {
    Person(Box<PersonRow>),
    LeftOut(String),
}

pub struct Line<'a> {
    pub mapping: &'a Mapping,
    pub header: &'a Header,
    pub row: &'a Row<'a>,
    pub order: DateOrder,
    pub today: NaiveDate,
}

impl Line<'_> {
    /// As a title or a total does.
    pub fn names_no_one(&self) -> bool {
        OF_A_PERSON.iter().all(|column| self.cell(*column).is_none())
            && !self.row.cells.iter().filter_map(Cell::text).any(holds_a_row)
    }

    pub fn person(&self, place: Place) -> Result<Read, String> {
        self.check_shape()?;
        // All three are looked at before any fault ends the row, so that the clerk is asked everything at once.
        let relationship =
            self.word::<Relationship>(Column::Relationship, |text| relationship_in(text).is_ok());
        let gender = self.word::<Gender>(Column::Gender, |text| gender_in(text).is_ok());
        let salutation =
            self.word::<Salutation>(Column::Salutation, |text| salutation_in(text).is_some());
        if let Some(why) = self.reason_to_leave_out()? {
            return Ok(Read::LeftOut(why));
        }
        let family_id =
            self.value(Column::FamilyId, |cell| text::code(&cell.shown(), MAX_FAMILY_ID_CHARS))?;
        let (first_name, last_name) = self.names()?;
        let typed = PersonInput {
            salutation: salutation?
                .as_deref()
                .and_then(salutation_in)
                .map(|title| title.as_str().to_owned()),
            first_name,
            last_name,
            date_of_birth: self
                .value(Column::DateOfBirth, |cell| self.birth_date(cell))?
                .map(|day| day.to_string()),
            gender: gender?,
            relationship: relationship?,
        };
        Ok(Read::Person(Box::new(PersonRow {
            place,
            family_id: family_id.ok_or("The family_id is missing. Every person’s row needs it.")?,
            person: person_in_row(typed, self.today)
                .map_err(|problem| problem.message().to_owned())?,
            phone: self.text(Column::Phone)?,
            email: self.text(Column::Email)?,
            address: self.text(Column::Address)?,
            policy: HeldPolicy {
                number: self.value(Column::PolicyNumber, numbers::read)?,
                start_date: self.value(Column::StartDate, |cell| self.date(cell))?,
                end_date: self.value(Column::EndDate, |cell| self.date(cell))?,
                paid: self.value(Column::Paid, |cell| paid(&cell.shown()))?.unwrap_or(Money::ZERO),
            },
        })))
    }

    fn check_shape(&self) -> Result<(), String> {
        if self.row.is_hidden {
            return Err(HIDDEN_ROW.to_owned());
        }
        if self.row.lacks_closing_quote() {
            return Err("A quotation mark in this row is never closed.".to_owned());
        }
        match self
            .row
            .filled()
            .find(|(place, _)| self.header.columns.iter().all(|(headed, _)| headed != place))
        {
            Some((place, cell)) => Err(format!(
                "Column {} has {} but no heading. The row may have slipped, as after a comma in an amount.",
                column_letters(place),
                quoted(&cell.shown())
            )),
            None => Ok(()),
        }
    }

    /// The cell's text if it is known, and otherwise our word for what the clerk says it means.
    fn word<M: TextEnum>(
        &self,
        column: Column,
        is_known: fn(&str) -> bool,
    ) -> Result<Option<String>, String> {
        let text = match self.text(column)? {
            Some(text) if !is_known(&text) => text,
            known => return Ok(known),
        };
        let meaning = self.mapping.meaning::<M>(column.as_str(), &text).ok_or_else(|| {
            format!(
                "{} must be one of {}. {} is not known: say what it means in the console.",
                column.label(),
                M::names(),
                quoted(&text)
            )
        })?;
        Ok(Some(meaning.as_str().to_owned()))
    }

    fn reason_to_leave_out(&self) -> Result<Option<String>, String> {
        let mut signs: Vec<(String, Option<Inclusion>)> = Vec::new();
        for (place, column) in &self.header.columns {
            let Some(cell) = self.row.cell(*place) else { continue };
            let asked = |heading: &str, text: Cow<'_, str>| {
                (quoted(&text), self.mapping.meaning(heading, &text))
            };
            let (text, meaning) = match column.field {
                Some(Column::Departure) if self.date(cell).is_ok_and(|day| day <= self.today) => {
                    (quoted(&cell.shown()), Some(Inclusion::LeaveOut))
                }
                Some(Column::Departure | Column::Standing) => asked(&column.heading, cell.shown()),
                Some(field @ (Column::FirstName | Column::LastName | Column::Salutation)) => {
                    let Some(mark) = cell.text().and_then(mark_of_death) else { continue };
                    // Late is a surname too.
                    asked(if field == Column::LastName { "last_name" } else { "name" }, mark.into())
                }
                // A column that held nothing of note in one file may do so in the next.
                _ if column.was_ignored_before && cell.text().is_some_and(says_not_covered) => {
                    asked(&column.heading, cell.shown())
                }
                _ => continue,
            };
            signs.push((format!("{} has {text}", column.name()), meaning));
        }
        let with = |meaning: Option<Inclusion>| {
            signs.iter().find(|sign| sign.1 == meaning).map(|sign| &sign.0)
        };
        match (with(Some(Inclusion::LeaveOut)), with(None)) {
            (Some(sign), _) => Ok(Some(format!("Left out, as {sign}."))),
            (None, Some(sign)) => Err(format!(
                "{sign}, and it is not known whether such a person is to be imported. Choose that in the console, or delete the row."
            )),
            (None, None) => Ok(None),
        }
    }

    fn names(&self) -> Result<(Option<String>, Option<String>), String> {
        let first = self.text(Column::FirstName)?;
        let last = self.text(Column::LastName)?.filter(|last| !NO_NAME.contains(&last.as_str()));
        if last.as_deref() == Some("NA") {
            return Err("The last_name “NA” may mean that there is none. Leave it blank, or write it as Na.".to_owned());
        }
        let given = (first.as_deref().zip(last.as_deref()))
            .filter(|_| self.header.has_full_names)
            .and_then(|(full, last)| full.strip_suffix(last)?.strip_suffix(' '))
            .map(str::to_owned);
        Ok((given.or(first), last))
    }

    fn cell(&self, column: Column) -> Option<&Cell> {
        self.row.cell(self.header.place_of(column)?)
    }

    fn value<T>(
        &self,
        column: Column,
        parse: impl FnOnce(&Cell) -> Result<T, Fault>,
    ) -> Result<Option<T>, String> {
        let read = |cell: &Cell| match cell {
            Cell::Doubtful(doubt) => Err(format!("The {} {doubt}.", column.as_str())),
            _ => parse(cell).map_err(|fault| {
                format!("The {} {} {fault}.", column.as_str(), quoted(&cell.shown()))
            }),
        };
        self.cell(column).map(read).transpose()
    }

    fn text(&self, column: Column) -> Result<Option<String>, String> {
        let is_a_name = matches!(column, Column::FirstName | Column::LastName);
        self.value(column, |cell| match cell.text() {
            None => Err("is a date. The row may have slipped to one side".into()),
            Some(text) if text.contains('\u{FFFD}') || (is_a_name && text.contains('?')) => {
                Err("has a character that could not be read. Save the file as UTF-8".into())
            }
            Some(text) if text.starts_with(['=', '#']) && column != Column::Address => {
                Err("is a formula or a spreadsheet’s error".into())
            }
            // The apostrophe with which a spreadsheet is told that +91… is text.
            Some(text) if column == Column::Phone => Ok(text.trim_start_matches('\'').to_owned()),
            Some(text) => Ok(text.to_owned()),
        })
    }

    fn date(&self, cell: &Cell) -> Result<NaiveDate, Fault> {
        typed_date::parse(&self.date_text(cell)?, self.order)
    }

    fn birth_date(&self, cell: &Cell) -> Result<NaiveDate, Fault> {
        typed_date::parse_birth(&self.date_text(cell)?, self.order, self.today)
    }

    fn date_text<'c>(&self, cell: &'c Cell) -> Result<Cow<'c, str>, Fault> {
        if self.row.sheet.counts_days_from_1904 && cell.text().is_some_and(|text| text.len() == 5) {
            return Err(
                "is a day number whose year is not certain. Format the column as dates".into()
            );
        }
        Ok(cell.shown())
    }
}

pub fn says_not_covered(text: &str) -> bool {
    words::turns_down(text) || words::has_any(text, &GONE)
}

fn paid(text: &str) -> Result<Money, Fault> {
    if text == "-" || text.eq_ignore_ascii_case("nil") {
        Ok(Money::ZERO)
    } else {
        parse_rupees(text)
    }
}

/// A whole row in one cell, as when its separator is not the file's.
fn holds_a_row(text: &str) -> bool {
    [',', ';', '\t', '|'].iter().any(|separator| text.matches(*separator).nth(4).is_some())
}
