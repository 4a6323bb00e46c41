//! A spreadsheet with a row for each person. docs/member-import.md says what is read.

mod columns;
mod rows;

use std::ops::ControlFlow;

use chrono::NaiveDate;
use domain::imports::{IMPORT_TOO_LARGE, MAX_IMPORT_ROWS, Place};
use domain::policies::member_import::{MemberImportReport, PersonRow};
use domain::typed_date::{self, DateOrder};
use domain::{Code, Problem, TextEnum};

use self::columns::{COLUMNS, Column, Header, is_header};
use self::rows::{Line, Read, says_not_covered};
use crate::Error;
use crate::activation_file::other_rows::start_of;
use crate::spreadsheet::{self, Kind};
use crate::table::mapping::Mapping;
use crate::table::{self, Cell, Row, quoted};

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
        &COLUMNS.map(|(column, _)| column.as_str()),
        &text_columns,
        std::iter::empty(),
    )
}

/// Only a file that is too large is refused as a whole. Every other fault goes in the report.
pub fn read(
    bytes: &[u8],
    order: DateOrder,
    today: NaiveDate,
    mapping: &Mapping,
) -> Result<(Vec<PersonRow>, MemberImportReport), Problem> {
    let mut reader = Reader {
        order,
        today,
        people: Vec::new(),
        report: MemberImportReport::default(),
        sheet: None,
        main_sheet: None,
        header: None,
        likely_header: None,
        mapping,
        passed_over: 0,
    };
    let is_split_rightly =
        |cells: &[Cell]| is_header(cells, mapping) || looks_like_a_person(cells, order, today);
    let outcome = table::for_each_row(bytes, is_split_rightly, |row| reader.visit(&row));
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

fn looks_like_a_person(cells: &[Cell], order: DateOrder, today: NaiveDate) -> bool {
    let filled = || cells.iter().filter(|cell| !cell.is_empty());
    filled().count() >= CELLS_OF_A_PERSON
        && filled().any(|cell| typed_date::parse_birth(&cell.shown(), order, today).is_ok())
}

struct Reader<'a> {
    mapping: &'a Mapping,
    order: DateOrder,
    today: NaiveDate,
    people: Vec<PersonRow>,
    report: MemberImportReport,
    sheet: Option<usize>,
    /// That of the first header. Rows on any other are named with their sheet.
    main_sheet: Option<usize>,
    header: Option<Header>,
    /// The last wide row above any header. It is the header if a person follows it.
    likely_header: Option<(Place, Vec<Cell>)>,
    passed_over: usize,
}

impl Reader<'_> {
    fn is_too_large(&self) -> bool {
        (self.people.len() + self.report.error_count).max(self.passed_over) > MAX_IMPORT_ROWS
    }

    fn visit(&mut self, row: &Row) -> ControlFlow<()> {
        let is_new_sheet = self.sheet.replace(row.sheet.index) != Some(row.sheet.index);
        if is_new_sheet {
            (self.header, self.likely_header) = (None, None);
        }
        let is_a_person = looks_like_a_person(row.cells, self.order, self.today);
        // Under a header, a person's row is not looked up cell by cell.
        let may_be_header = !row.sheet.is_hidden && (!is_a_person || self.header.is_none());
        let is_header = may_be_header && is_header(row.cells, self.mapping);
        let likely_header = self.likely_header.take_if(|_| is_a_person && !is_header);
        if is_header || likely_header.is_some() {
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
            if is_a_person {
                self.report
                    .refuse(&place, "A person has run into the header. A line break is missing.");
                return ControlFlow::Break(());
            }
            self.begin_table(row.cells, &row.sheet.name, &place);
        } else {
            if let Some((above, cells)) = likely_header {
                let above = Place { row: above.row, ..place.clone() };
                self.report.notes.retain(|note| note.place.row != above.row);
                self.begin_table(&cells, &row.sheet.name, &above);
            }
            self.read_row(row, place, is_a_person);
        }
        if self.is_too_large() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn begin_table(&mut self, cells: &[Cell], sheet_name: &str, place: &Place) {
        let header = Header::read(cells, self.mapping);
        for (_, column) in &header.columns {
            self.mapping.offer(column, None);
        }
        for fault in header.faults() {
            self.report.refuse(place, fault);
        }
        if says_not_covered(sheet_name) {
            self.report.refuse(place, format!("This sheet is named {}, so its people may not be meant. Delete it, or rename it.", quoted(sheet_name)));
        }
        for remark in header.remarks() {
            self.report.note(place, remark);
        }
        (self.header, self.likely_header) = (Some(header), None);
    }

    fn read_row(&mut self, row: &Row, place: Place, is_a_person: bool) {
        if let Some(header) = &self.header {
            for (index, column) in &header.columns {
                self.mapping.offer(column, row.cell(*index));
            }
            if !header.is_usable() {
                self.passed_over += 1;
                return;
            }
        } else if !is_a_person && row.filled().count() >= CELLS_OF_A_PERSON {
            self.likely_header = Some((place.clone(), row.cells.to_vec()));
        }
        let line = self.header.as_ref().map(|header| Line {
            header,
            row,
            mapping: self.mapping,
            order: header.order.unwrap_or(self.order),
            today: self.today,
        });
        let order = line.as_ref().map_or(self.order, |line| line.order);
        match line {
            Some(line) if !line.names_no_one() => match line.person(place.clone()) {
                Ok(Read::Person(person)) => self.people.push(*person),
                Ok(Read::LeftOut(why)) => {
                    self.report.left_out += 1;
                    self.passed_over += 1;
                    self.report.note(&place, why);
                }
                Err(fault) => self.report.refuse(&place, fault),
            },
            None if is_a_person => {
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
