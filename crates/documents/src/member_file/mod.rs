//! A spreadsheet with a row for each person. docs/member-import.md says what is read.

mod columns;
mod rows;

use std::ops::ControlFlow;

use chrono::NaiveDate;
use domain::member_import::{MemberImportReport, PersonRow};
use domain::policies::{IMPORT_TOO_LARGE, MAX_IMPORT_ROWS, Place};
use domain::typed_date::{self, DateOrder};
use domain::{Code, Problem};

use self::columns::{COLUMNS, Column, Header, is_header};
use self::rows::{Line, says_not_covered};
use crate::Error;
use crate::activation_file::other_rows::start_of;
use crate::activation_file::words::quoted;
use crate::spreadsheet::{self, Kind};
use crate::table::{self, Row};

const NO_HEADER: &str = "No header row was found. The file needs the columns family_id, relationship, first_name, last_name, date_of_birth, gender and phone.";
/// A title has fewer cells than this.
const CELLS_OF_A_PERSON: usize = 5;

/// Only the headings, so that no example can be imported by mistake.
pub fn template(kind: Kind) -> Result<Vec<u8>, Error> {
    let is_text =
        |column: &Column| matches!(column, Column::FamilyId | Column::Phone | Column::PolicyNumber);
    let text_columns: Vec<u16> = (0..)
        .zip(COLUMNS)
        .filter(|(_, (column, ..))| is_text(column))
        .map(|(place, _)| place)
        .collect();
    spreadsheet::write(
        kind,
        &COLUMNS.map(|(_, heading, _)| heading),
        &text_columns,
        std::iter::empty(),
    )
}

/// Only a file that is too large is refused as a whole. Every other fault goes in the report.
pub fn read(
    bytes: &[u8],
    order: DateOrder,
    today: NaiveDate,
) -> Result<(Vec<PersonRow>, MemberImportReport), Problem> {
    let mut reader = Reader {
        order,
        today,
        people: Vec::new(),
        report: MemberImportReport::default(),
        sheet: None,
        main_sheet: None,
        header: None,
        passed_over: 0,
    };
    let outcome = table::for_each_row(bytes, is_header, |row| reader.visit(&row));
    if reader.is_too_large() {
        return Err(Code::TooLarge.because(IMPORT_TOO_LARGE));
    }
    let Reader { people, mut report, main_sheet, .. } = reader;
    let fault = match outcome {
        Err(fault) => Some(fault),
        Ok(()) if main_sheet.is_none() => Some(table::at_the_top(NO_HEADER)),
        Ok(()) => (people.is_empty() && report.errors.is_empty())
            .then(|| table::at_the_top("There is no one under the header.")),
    };
    if let Some(fault) = fault {
        report = MemberImportReport::default();
        report.refuse(&fault.place, fault.message);
    }
    Ok((people, report))
}

struct Reader {
    order: DateOrder,
    today: NaiveDate,
    people: Vec<PersonRow>,
    report: MemberImportReport,
    sheet: Option<usize>,
    /// That of the first header. Rows on any other are named with their sheet.
    main_sheet: Option<usize>,
    header: Option<Header>,
    passed_over: usize,
}

impl Reader {
    fn is_too_large(&self) -> bool {
        (self.people.len() + self.report.error_count).max(self.passed_over) > MAX_IMPORT_ROWS
    }

    fn has_a_birth_date(&self, row: &Row) -> bool {
        row.filled()
            .any(|(_, cell)| typed_date::parse_birth(&cell.shown(), self.order, self.today).is_ok())
    }

    fn visit(&mut self, row: &Row) -> ControlFlow<()> {
        let is_new_sheet = self.sheet.replace(row.sheet.index) != Some(row.sheet.index);
        if is_new_sheet {
            self.header = None;
        }
        let is_header = !row.sheet.is_hidden && is_header(row.cells);
        if is_header {
            self.main_sheet.get_or_insert(row.sheet.index);
        }
        let is_elsewhere = !row.sheet.is_text && self.main_sheet != Some(row.sheet.index);
        let place =
            Place { row: row.number, sheet: is_elsewhere.then(|| row.sheet.name.as_str().into()) };
        if row.sheet.is_hidden {
            self.passed_over += 1;
            if is_new_sheet {
                self.report.note(&place, "This sheet is hidden, so it was passed over.");
            }
        } else if is_header {
            self.passed_over += 1;
            self.begin_table(row, &place)?;
        } else {
            self.read_row(row, place);
        }
        if self.is_too_large() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// A fault ends the reading, since every later row would have it too.
    fn begin_table(&mut self, row: &Row, place: &Place) -> ControlFlow<()> {
        let header = match Header::read(row) {
            Ok(_) if self.has_a_birth_date(row) => {
                Err("A person has run into the header. A line break is missing.".to_owned())
            }
            Ok(_) if says_not_covered(&row.sheet.name) => Err(format!(
                "This sheet is named {}, so its people may not be meant. Delete it, or rename it.",
                quoted(&row.sheet.name)
            )),
            header => header,
        };
        match header {
            Ok(header) => {
                for remark in &header.remarks {
                    self.report.note(place, remark);
                }
                self.header = Some(header);
                ControlFlow::Continue(())
            }
            Err(fault) => {
                self.report.refuse(place, fault);
                ControlFlow::Break(())
            }
        }
    }

    fn read_row(&mut self, row: &Row, place: Place) {
        let line = self.header.as_ref().map(|header| Line {
            header,
            row,
            order: header.order.unwrap_or(self.order),
            today: self.today,
        });
        let order = line.as_ref().map_or(self.order, |line| line.order);
        match line {
            Some(line) if !line.names_no_one() => match line.person(place.clone()) {
                Ok(person) => self.people.push(person),
                Err(fault) => self.report.refuse(&place, fault),
            },
            None if row.filled().count() >= CELLS_OF_A_PERSON && self.has_a_birth_date(row) => {
                self.report.refuse(&place, "This row looks like a person, but has no header above it. Copy the header there.");
            }
            _ => {
                if let Some(named) =
                    DateOrder::named_in(&start_of(row)).filter(|named| *named != order)
                {
                    self.report.refuse(
                        &place,
                        format!("This row {}, or delete this row.", named.is_not_in_use()),
                    );
                }
                self.passed_over += 1;
                self.report.note(
                    &place,
                    format!("Passed over, as it names no one: {}.", quoted(&start_of(row))),
                );
            }
        }
    }
}
